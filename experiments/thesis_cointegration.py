"""Chapters 2 and 4 of the thesis: quantile cointegration, with breaks and with the CUSUM test."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.stats import norm

import mcsim
from experiments.framework import (
    READING,
    Experiment,
    Outcome,
    Reading,
    Run,
    beside,
    estimates,
    published,
    tidy,
    under_reading,
    with_reading,
    with_tolerance,
    with_z,
)
from experiments.readings.thesis_slopes import reread_slopes

PAPER_REPS = 10_000
DECILES = np.arange(1, 10) / 10

_CORRELATIONS = [0, 0.5, 0.9]
_MATURITIES = {"3": "dgs3mo", "6": "dgs6mo", "12": "dgs1"}
_OTHER_ERRORS = Reading(
    "the density comes from least-squares residuals, and τ(1−τ) becomes a long-run variance",
    tried=110,
)
_CORRECTED_CUSUM = Reading("our corrected CUSUM statistic, in place of (4.14)", tried=2)


def _generate(
    rng: np.random.Generator, reps: int, n: int, fraction: float, known: int, corr_uv: float
) -> Any:
    return mcsim.processes.cointegration(
        n, [[1, 1], [2, 2]], [fraction], correlation=corr_uv, rng=rng, reps=reps
    )


def _analyse(data: Any, n: int, fraction: float, known: int, corr_uv: float) -> dict[str, Any]:
    last = int(fraction * n) - 1
    modified = mcsim.quantile_cointegration(
        data[0], data[1], DECILES, breaks=[last] if known else 1, formula="printed"
    )
    assert modified.plain is not None
    found = {} if known else _moments("break", (modified.break_dates[..., 0] - last) / n)
    reread = reread_slopes(data[0], data[1], modified)
    for suffix, fit, second in zip(("", "_fm"), (modified.plain, modified), reread, strict=True):
        found |= _slopes("", suffix, fit.params[..., 1::2], fit.standard_errors[..., 1::2])
        found |= _slopes(READING, suffix, *second)
        if not known:
            low, high = np.moveaxis(fit.break_intervals[..., 0, :], -1, 0)
            found[f"break{suffix} coverage"] = (low <= last) & (last <= high)
    return found


def _slopes(prefix: str, suffix: str, slopes: Any, standard_errors: Any) -> dict[str, Any]:
    """The arrays have the regime last. The true slope is 1 in the first and 2 in the second."""
    found: dict[str, Any] = {}
    for regime in (1, 2):
        name, error = f"{prefix}beta{regime}{suffix}", slopes[..., regime - 1] - regime
        margin = norm.ppf(0.975) * standard_errors[..., regime - 1]
        is_covered = np.where(np.isnan(margin), np.nan, np.abs(error) <= margin)
        found |= _moments(name, error) | {f"{name} coverage": is_covered}
    return found


def _moments(name: str, error: Any) -> dict[str, Any]:
    return {f"{name} bias": error, f"{name} rmse": error**2}


def _table(table: str, run: Run) -> Outcome:
    paper = published("thesis_cointegration", table)
    n, fraction, known = (
        paper[name].iloc[0].item() for name in ("n", "break_fraction", "break_known")
    )
    design = {"n": [n], "fraction": [fraction], "known": [known], "corr_uv": _CORRELATIONS}
    # A table of biases and one of coverage rates share each study.
    name = f"thesis-2-{n}-{fraction}-{known}"
    result = run.study(name, _generate, _analyse, design, axes={"tau": DECILES}, chunk_reps=250)
    paper["statistic"] = paper["estimator"] + " " + paper["measure"]
    literal, second = (_compared(each, paper, run.reps) for each in (result, under_reading(result)))
    return Outcome(with_reading(literal, second), decimals=4)


def _compared(result: xr.Dataset, paper: pd.DataFrame, reps: int) -> pd.DataFrame:
    keys = [key for key in paper["statistic"].unique() if key in result]
    cells = tidy(result, ["corr_uv", "statistic", "tau"], keys, "statistic")
    is_square = cells.index.get_level_values("statistic").str.endswith("rmse")
    cells.loc[is_square, "ours"] **= 0.5
    cells.loc[is_square, "ours_mcse"] /= 2 * cells.loc[is_square, "ours"]
    cells = beside(cells, paper, "value")
    return with_z(cells, cells["ours_mcse"] ** 2 * reps / PAPER_REPS, 0.0001)


def _treasury_yields(run: Run) -> Outcome:
    rates = {
        months: mcsim.read_series(run.files[name], start="1982-01-04", end="2012-04-30")
        for months, name in _MATURITIES.items()
    }
    paper = published("thesis_table_4.3").set_index(["pair", "tau"])
    literal: dict[tuple[str, str, float], float] = {}
    second: dict[tuple[str, str, float], float] = {}
    for pair in paper.index.unique("pair"):
        y, x = (rates[months] for months in pair.split("-"))
        window: dict[str, Any] = {"kernel": "bartlett", "kernel_bandwidth": 2 * len(y) ** (1 / 3)}
        fit = mcsim.quantile_cointegration(y, x, DECILES, **window)
        for ours, measure, values in (
            (literal, "slope", fit.params[:, 1]),
            (literal, "cusum", fit.cusum_test(formula="printed", **window).stat),
            (second, "cusum", fit.cusum_test(**window).stat),
        ):
            ours |= {
                (pair, measure, tau): value
                for tau, value in zip(DECILES, np.ravel(values), strict=True)
            }
    printed, names = paper.stack().swaplevel().to_dict(), ["pair", "measure", "tau"]
    cells = with_tolerance(estimates(literal, printed, names))
    return Outcome(with_reading(cells, estimates(second, printed, names)))


def _no_break(rng: np.random.Generator, reps: int, errors: str, corr_uv: float, n: int) -> Any:
    ar = {"iid": [], "ar1": [0.5], "random walk": [1.0]}[errors]
    slope = 0 if errors == "random walk" else 1
    return mcsim.processes.cointegration(
        n, [1, slope], correlation=corr_uv, ar=ar, rng=rng, reps=reps
    )


def _our_tests(data: Any, errors: str, corr_uv: float, n: int) -> dict[str, Any]:
    fit = mcsim.quantile_cointegration(data[0], data[1], [0.25, 0.5, 0.75])
    if n == 240:
        return {"rate": 1 - mcsim.rejects(fit.wald([0, 1], 1).pvalue)}
    return {"rate": mcsim.rejects(fit.cusum_test().pvalue)}


def _our_study(name: str, n: int, run: Run) -> Outcome:
    design = [
        {"errors": e, "corr_uv": corr, "n": n} for e in ("iid", "ar1") for corr in _CORRELATIONS
    ]
    design += [{"errors": "random walk", "corr_uv": 0, "n": n}] * (n != 240)
    result = run.study(name, _no_break, _our_tests, design, axes={"tau": [0.25, 0.5, 0.75]})
    return Outcome(tidy(result, ["errors", "corr_uv", "tau"], ["rate"]))


def _title(table: str, paper: pd.DataFrame) -> str:
    row = paper[paper["table"] == table].iloc[0]
    subject = "Coverage" if row["measure"] == "coverage" else "Bias and RMSE"
    kind = "known" if row["break_known"] else "estimated"
    return f"{subject}, T = {row['n']}, {kind} break at {row['break_fraction']}"


_PAPER = published("thesis_cointegration")
_REMARKS = {
    **{f"2.{k}": "As `thesis-2.5`." for k in (6, 7, 8, 11, 12)},
    "2.5": "Our intervals for the slopes [cover a little less](#the-thesiss-coverage-rates).",
    "4.3": (
        "Slopes are within 0.003. The median gap in CUSUM is 0.33 with the printed formula, and "
        "0.08 with the corrected one."
    ),
}

EXPERIMENTS = (
    *(
        Experiment(
            f"thesis-{t}",
            _title(t, _PAPER),
            partial(_table, t),
            PAPER_REPS,
            remark=_REMARKS.get(t, ""),
            reading=_OTHER_ERRORS,
        )
        for t in _PAPER["table"].unique()
    ),
    Experiment(
        "thesis-4.3",
        "Cointegration of Treasury yields",
        _treasury_yields,
        files=list(_MATURITIES.values()),
        remark=_REMARKS["4.3"],
        reading=_CORRECTED_CUSUM,
    ),
)
OUR_STUDIES = (
    Experiment(
        "coverage-coint",
        "Coverage of fully modified intervals",
        partial(_our_study, "coverage-coint", 240),
        10_000,
    ),
    Experiment(
        "size-cusum",
        "Size and power of the CUSUM test",
        partial(_our_study, "size-cusum", 500),
        10_000,
    ),
)
