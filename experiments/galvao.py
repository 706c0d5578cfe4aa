"""Galvao (2009), "Unit root quantile autoregression testing using covariates"."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import integrate, stats

import cvtables
import mcsim
from experiments.framework import (
    READING,
    Experiment,
    Outcome,
    Reading,
    Run,
    beside,
    curves,
    published,
    rates_with_z,
    tidy,
    under_reading,
    with_reading,
    with_z,
)

PAPER_REPS, SAMPLE_SIZE = 2000, 100

_DESIGN = ["sigma21", "a12", "a21", "alpha", "errors"]
_MODEL: dict[str, Any] = {"trend": "ct", "lags": 1}
_QUANTILE_MODEL: dict[str, Any] = _MODEL | {"bandwidth": "bofinger"}
_HALL_SHEATHER = Reading("Hall and Sheather's bandwidth, where he names Bofinger's", tried=620)
_REREAD_TESTS = ("cqar", "qar")


def _generate(
    rng: np.random.Generator,
    reps: int,
    sigma21: float,
    a12: float,
    a21: float,
    alpha: float,
    errors: str,
) -> Any:
    return mcsim.processes.covariate_system(
        SAMPLE_SIZE,
        alpha,
        var=[[0, a12], [a21, 0]],
        correlation=sigma21,
        innovations=errors,
        rng=rng,
        reps=reps,
    )


def _analyse(tests: list[str], data: Any, **_: Any) -> dict[str, Any]:
    y, x = data
    covariates: dict[str, Any] = {"covariates": x, "covariate_lags": 1}
    calls: dict[str, Any] = {
        "cadf": partial(mcsim.cadf, **_MODEL | covariates),
        "cqar": partial(mcsim.quantile_unit_root, **_QUANTILE_MODEL | covariates),
        "qar": partial(mcsim.quantile_unit_root, **_QUANTILE_MODEL),
        "qks": partial(
            mcsim.quantile_ks, method="independent", draws=5000, **_QUANTILE_MODEL | covariates
        ),
    }
    results = {test: calls[test](y) for test in tests}
    for test in filter(_REREAD_TESTS.__contains__, tests):
        results[READING + test] = calls[test](y, bandwidth="hall-sheather")
    return {name: mcsim.rejects(result.pvalue) for name, result in results.items()}


def _size_and_power(table: str, run: Run) -> Outcome:
    paper = published("galvao2009_size_power", table)
    tests, design = (
        list(paper["test"].unique()),
        paper[_DESIGN].drop_duplicates().to_dict("records"),
    )
    result = run.study(f"galvao-{table}", _generate, partial(_analyse, tests), design)
    across = {"3": "test", "4": "alpha"}.get(table, "errors")
    rows = [name for name in (*_DESIGN, "test") if name != across and paper[name].nunique() > 1]

    def compared(outcomes: xr.Dataset) -> pd.DataFrame:
        ours = tidy(outcomes, [*rows, across], [test for test in tests if test in outcomes])
        return rates_with_z(beside(ours, paper, "rejection_rate"), run.reps, PAPER_REPS, 0.001)

    cells, second = compared(result), under_reading(result)
    return Outcome(with_reading(cells, compared(second)) if second else cells)


def _critical_values(_: Run) -> Outcome:
    paper, table = published("hansen1995_critical_values"), cvtables.load("limit_t")
    where = {"trend": paper["trend"], "c": 0, "delta": np.sqrt(paper["delta_squared"])}
    cells = paper.rename(columns={"quantile": "paper"}).assign(
        ours=table.quantile(paper["prob"], **where),
        ours_mcse=table.standard_error(paper["prob"], **where),
    )
    # The reprint gives no replications, so only its rounding is allowed for.
    return Outcome(with_z(cells.set_index(["trend", "delta_squared", "prob"]), 0, 0.01))


def _nuisance(errors: str) -> dict[str, tuple[float, float]]:
    """δ and the drift of each test at the median, for e = x + u with x and u iid."""
    law = stats.norm() if errors == "normal" else stats.t(3)
    sd_e = np.sqrt(2) * law.std()
    mean_size = law.expect(np.abs)
    # The density of x + u at 0, and E|x + u| as Gini's mean difference.
    density_e = law.expect(law.pdf)
    mean_size_e = 2 * integrate.quad(lambda u: law.cdf(u) * law.sf(u), -np.inf, np.inf)[0]
    return {
        "CADF": (law.std() / sd_e, sd_e / law.std()),
        "CQAR": (mean_size / sd_e, 2 * sd_e * law.pdf(0)),
        "QAR": (mean_size_e / sd_e, 2 * sd_e * density_e),
    }


def _local_power(errors: str, run: Run) -> Outcome:
    c, parts = -np.arange(0, 81, 2), []
    for test, (delta, drift) in _nuisance(errors).items():
        power, mcse = mcsim.local_power(c, delta, drift, trend="ct", draws=run.reps, rng=run.seed)
        parts.append(
            pd.DataFrame({"errors": errors, "test": test, "c": c, "ours": power, "ours_mcse": mcse})
        )
    cells = pd.concat(parts).set_index(["errors", "test", "c"])
    figure = curves(cells, "Local power at the 5% level, with a trend", "power")
    return Outcome(cells.swaplevel(), figure)


_TITLES = {
    "1": "Size of CADF and the covariate quantile test",
    "2": "Their power at a root of 0.95",
    "3": "Power with and without the covariate",
    "4": "Size and power of the KS test",
}
_REMARKS = {
    "1": "On average our CADF rejects 6.0% against his 4.6%, and t_n(½) 3.4% against 4.1%.",
    "2": "His quantile test has [more power](#galvaos-power). The bandwidth explains part of it.",
    "3": "As `galvao-2`. Its first row also contradicts four others.",
    "4": "The design as printed [cannot give his power](#galvaos-power). No reading fits.",
    "A": "The z-scores allow only for rounding, and not for his noise. The largest gap is 0.026.",
}

EXPERIMENTS = (
    *(
        Experiment(
            f"galvao-{table}",
            title,
            partial(_size_and_power, table),
            PAPER_REPS,
            remark=_REMARKS[table],
            reading=None if table == "4" else _HALL_SHEATHER,
        )
        for table, title in _TITLES.items()
    ),
    Experiment("galvao-A", "Hansen's critical values", _critical_values, remark=_REMARKS["A"]),
    *(
        Experiment(
            f"galvao-figure-{number}",
            f"Local power, {errors} errors",
            partial(_local_power, errors),
            50_000,
        )
        for number, errors in enumerate(("normal", "t3"), start=1)
    ),
)
