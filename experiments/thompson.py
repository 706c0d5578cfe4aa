"""Thompson (2001), "Robust confidence intervals for autoregressive coefficients near one".

These are his simulations at T = 100. `thompson_limits` has the rest.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import mcsim
from experiments.framework import (
    READING,
    Experiment,
    Outcome,
    Reading,
    Run,
    beside,
    curves,
    keys_of,
    published,
    rates_with_z,
    tidy,
    under_reading,
    with_reading,
)
from experiments.readings import thompson_steps

T, PAPER_REPS = 100, 2000
SCORES: tuple[Any, ...] = (
    "least_squares",
    "lad",
    "huber",
    "t3",
    "wilcoxon",
    "normal_ranks",
    "sign_ranks",
)
ERRORS = ("normal", "laplace", "lognormal", "mixture")

_DYNAMICS: dict[str, dict[str, Any]] = {"iid": {}, "ar": {"ar": [0.3]}, "ma": {"ma": [-0.3]}}
_TABLE_4 = {"c": [0, -30], "errors": ERRORS, "dynamics": list(_DYNAMICS)}
_INDEX = ["c", "errors", "dynamics", "test"]
_HIS_WAY: dict[str, Any] = {"algorithm": "thompson", "method": "cornish-fisher"}
# His text gives the outliers a variance of 36, but every mixture entry of Table 2 needs 100.
_MIXTURE = mcsim.processes.NormalMixture((0.95, 0.05), (1, 10))


def _series(
    rng: np.random.Generator, c: float, errors: str, dynamics: str = "iid", reps: int | None = None
) -> Any:
    law = _MIXTURE if errors == "mixture" else errors
    return mcsim.processes.autoregression(
        T, c, innovations=law, rng=rng, reps=reps, **_DYNAMICS[dynamics]
    )


def _covers(options: dict[str, Any], y: Any, c: float, **_: Any) -> dict[str, Any]:
    pvalues = {
        score: mcsim.root_pvalues(y, c, score=score, trend="ct", **options) for score in SCORES
    }
    if "lags" not in options:
        pvalues["p_t"] = mcsim.root_pvalues(y, c, score="p_t", trend="ct")
    return {score: 1 - mcsim.rejects(pvalue) for score, pvalue in pvalues.items()}


def _our_coverage(run: Run) -> Outcome:
    result = run.study("coverage-root-sets", _series, partial(_covers, {}), _TABLE_4)
    return Outcome(tidy(result, _INDEX, keys_of(result)))


def _covers_his_way(y: Any, c: float, **_: Any) -> dict[str, Any]:
    pvalues = {
        score: mcsim.root_pvalues(y, c, score=score, trend="ct", **_HIS_WAY) for score in SCORES
    }
    # The library's P_T has a long-run variance of its own, whatever the algorithm.
    nuisance = thompson_steps.estimate_nuisance(y, c)
    pvalues["p_t"] = thompson_steps.point_optimal_pvalues(y, c, nuisance)
    reread = thompson_steps.aligned_pvalues(y, c, nuisance, extra_lags=1)
    pvalues |= {READING + score: pvalue for score, pvalue in reread.items()}
    return {name: 1 - mcsim.rejects(pvalue) for name, pvalue in pvalues.items()}


def _table_4(run: Run) -> Outcome:
    result = run.study("thompson-4", _series, _covers_his_way, _TABLE_4)

    def compared(outcomes: xr.Dataset) -> pd.DataFrame:
        ours = tidy(outcomes, _INDEX, [test for test in ("p_t", *SCORES) if test in outcomes])
        cells = beside(ours, published("thompson2001_coverage"), "coverage")
        return rates_with_z(cells, run.reps, PAPER_REPS, 0.01)

    return Outcome(with_reading(compared(result), compared(under_reading(result))))


def _figure_4(run: Run) -> Outcome:
    design = {"errors": ERRORS, "c": range(-100, 21, 10)}
    result = run.study(
        "thompson-figure-4", _series, partial(_covers, _HIS_WAY | {"lags": 0}), design
    )
    cells = tidy(result, ["errors", "test", "c"], SCORES)
    return Outcome(cells, curves(cells, "Coverage at a nominal 95%, T = 100, no lags", "coverage"))


def _widths(y: Any, **_: Any) -> dict[str, float]:
    """Of the part of each set that has a root above zero."""
    sets = {score: mcsim.root_confidence_set(y, score=score, trend="ct") for score in SCORES}
    return {
        score: np.diff(np.clip(found.pieces, -T, 30)).sum() if found.pieces else 0.0
        for score, found in sets.items()
    }


def _median_widths(run: Run) -> Outcome:
    result = run.study("width-root-sets", _series, _widths, _TABLE_4, batch=False, keep=SCORES)
    return Outcome(quantile_cells(result, _INDEX, SCORES, 0.5), decimals=1)


def quantile_cells(result: Any, index: list[str], keys: Any, prob: Any) -> pd.DataFrame:
    parts = [
        mcsim.quantiles(result, k, prob).rename(quantile=k, quantile_mcse=f"{k}_mcse") for k in keys
    ]
    return pd.concat(tidy(part, index, [key]) for part, key in zip(parts, keys, strict=True))


EXPERIMENTS = (
    Experiment(
        "thompson-4",
        "Coverage with his algorithm",
        _table_4,
        PAPER_REPS,
        remark="His undercoverage reappears, but it [turns on the lags](#thompsons-coverage).",
        reading=Reading("the test regression has one more lag than MAIC chose", tried=430),
    ),
    Experiment("thompson-figure-4", "Coverage with no lags", _figure_4, PAPER_REPS),
)
OUR_STUDIES = (
    Experiment(
        "coverage-root-sets",
        "Coverage of our default sets",
        _our_coverage,
        PAPER_REPS,
    ),
    Experiment("width-root-sets", "Their median widths", _median_widths, 100),
)
