"""Chapter 3 of the thesis: predictive quantile regression."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import mcsim
from experiments.data import excess_return, goyal_welch
from experiments.framework import (
    Experiment,
    Outcome,
    Reading,
    Run,
    beside,
    estimates,
    published,
    rates_with_z,
    tidy,
    with_reading,
    with_tolerance,
)

TAUS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
PAPER_REPS = 2000

_NO_DIVIDENDS = Reading(
    "returns leave out dividends and are in excess of `tbl`/12, `e10/p` is not in logarithms, and "
    "BIC stops at order 8",
    tried=31,
)


def _generate(rng: np.random.Generator, reps: int, n: int, delta: float, c: float) -> Any:
    return mcsim.processes.predictive_system(n, c, delta, rng=rng, reps=reps)


def _analyse(test: str, data: Any, n: int, delta: float, c: float) -> dict[str, Any]:
    settings: dict[str, dict[str, Any]] = {
        "conventional": {"c": c},
        "known c": {"c": c, "correlation": delta, "table_n": 1000},
        "known c, own n": {"c": c, "correlation": delta},
        "bonferroni": {"rule": "thesis", "correlation": delta, "table_n": 1000},
        "estimated": {"rule": "thesis", "correlation": "estimate", "table_n": 1000},
    }
    result = mcsim.predictive_quantile(data[0], data[1], TAUS, lags=0, **settings[test])
    if test == "conventional":
        return {"reject": np.abs(result.stat) > 1.65}
    return {"reject": mcsim.rejects(result.pvalue, 0.10)}


def _size(table: str, test: str, run: Run) -> Outcome:
    paper = published("thesis_predictive_size", table.removesuffix("n"))
    design = paper[["n", "delta", "c"]].drop_duplicates().to_dict("records")
    analyse = partial(_analyse, test)
    result = run.study(f"thesis-{table}", _generate, analyse, design, axes={"tau": TAUS})
    cells = beside(tidy(result, ["delta", "c", "tau"], ["reject"]), paper, "rejection_rate")
    return Outcome(
        cells if table.endswith("n") else rates_with_z(cells, run.reps, PAPER_REPS, 0.0001)
    )


def _without_dividends(data: pd.DataFrame) -> pd.DataFrame:
    """The text says that returns include dividends, but these series give its slopes."""
    returns = excess_return(data, "tbl", has_dividends=False)
    return data.assign(**{"return": returns, "e10/p": np.exp(data["e10/p"])})


def _both_readings(cells_of: Callable[[dict[str, Any]], pd.DataFrame], run: Run) -> Outcome:
    data = goyal_welch(run.files["goyal-welch"])
    with warnings.catch_warnings():
        # Every fit would advise the robust test, which is not the thesis's.
        warnings.filterwarnings("ignore", ".*(changes over time|cluster in time)")
        literal, second = cells_of(_fits(data, 12)), cells_of(_fits(_without_dividends(data), 8))
    return Outcome(with_reading(with_tolerance(literal), second), decimals=2)


def _fits(data: pd.DataFrame, highest_order: int) -> dict[str, Any]:
    return {
        row.predictor: mcsim.predictive_quantile(
            data["return"],
            data[row.predictor][row.start : row.end],
            TAUS,
            max_lags=highest_order - 1,  # of differences
            rule="thesis",
            correlation="estimate",
            table_n=1000,
        )
        for row in published("thesis_table_3.9").itertuples()
    }


def _predictors(fits: dict[str, Any]) -> pd.DataFrame:
    paper = published("thesis_table_3.9").set_index("predictor").drop(columns=["start", "end"])
    ours = {
        (name, column): value
        for name, fit in fits.items()
        for column, value in zip(
            paper, (fit.lags + 1, *fit.c_interval, fit.correlation), strict=True
        )
    }
    return estimates(ours, paper.stack().to_dict(), ["predictor", "measure"])


def _predictability(fits: dict[str, Any]) -> pd.DataFrame:
    paper: pd.DataFrame = published("thesis_table_3.10").set_index(["predictor", "tau"])
    ours = {
        (name, measure, tau): value
        for name, fit in fits.items()
        for measure, values in (("t_ratio", fit.stat), ("reject", fit.reject))
        for tau, value in zip(TAUS, values, strict=True)
    }
    printed = paper.stack().swaplevel().to_dict()
    return estimates(ours, printed, ["predictor", "measure", "tau"])


def _table(
    table: str, title: str, test: str, reps: int = PAPER_REPS, remark: str = ""
) -> Experiment:
    return Experiment(f"thesis-{table}", title, partial(_size, table, test), reps, remark=remark)


EXPERIMENTS = (
    _table("3.1", "Size with normal critical values, n = 1,000", "conventional"),
    _table("3.2", "Size with normal critical values, n = 200", "conventional"),
    _table("3.3", "Size with c known, n = 1,000", "known c"),
    _table("3.4", "Size with c known, n = 200, critical values for n = 1,000", "known c"),
    _table(
        "3.4n",
        "Size with c known, n = 200, critical values for n = 200",
        "known c, own n",
        20_000,
        "Not in the thesis. Every cell is within 9.4–10.5%.",
    ),
    _table("3.5", "Bonferroni size, n = 1,000", "bonferroni"),
    _table("3.6", "Bonferroni size, n = 200", "bonferroni"),
    _table("3.7", "Bonferroni size with δ estimated, n = 1,000", "estimated"),
    _table("3.8", "Bonferroni size with δ estimated, n = 200", "estimated"),
    Experiment(
        "thesis-3.9",
        "Persistence of 16 predictors",
        partial(_both_readings, _predictors),
        files=["goyal-welch"],
        remark=(
            "BIC picks other orders for six predictors, which moves their intervals for c. Under "
            "the reading, `tbl`, `d/e` and `ntis` still differ."
        ),
        reading=_NO_DIVIDENDS,
    ),
    Experiment(
        "thesis-3.10",
        "Predictability of stock returns",
        partial(_both_readings, _predictability),
        files=["goyal-welch"],
        remark="Its returns [leave out dividends](#the-thesiss-stock-returns), against its text.",
        reading=_NO_DIVIDENDS,
    ),
)
