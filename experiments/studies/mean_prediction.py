"""The tests for the mean: Campbell and Yogo's (2006) tables, and IVX under changing volatility."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

import cvtables
import mcsim
from experiments.framework import Experiment, Outcome, Run, estimates, keys_of, rates_with_z, tidy
from experiments.studies import laws
from experiments.studies.joint_prediction import system

# A few of the paper's figures: from Table 2 by (end, δ), from Table 3 by (test, δ, c, n), and the
# intervals for 1926–2002 of Table 5.
_LEVELS = {("lower", -0.95): 0.055, ("upper", -0.95): 0.1, ("lower", -0.5): 0.08}
_LEVELS |= {("upper", -0.5): 0.28}
_SIZES = {("t", -0.95, 0, 100): 0.418, ("Q", -0.95, 0, 100): 0.062}
_SIZES |= {("Q", -0.95, -20, 50): 0.117, ("Q", -0.75, -2, 250): 0.048}
_INTERVALS = {("ldp", "1926-2002", "from"): 0.014, ("ldp", "1926-2002", "to"): 0.188}
_INTERVALS |= {("lep", "1926-2002", "from"): 0.042, ("lep", "1926-2002", "to"): 0.277}


def _levels(run: Run) -> Outcome:
    table = cvtables.load("campbell_yogo_levels")
    cells = [(end, delta) for end in ("lower", "upper") for delta in (-0.95, -0.75, -0.5, -0.25)]
    ours = {(end, d): float(table.quantile(0.05, end=end, delta=d)) for end, d in cells}
    errors = [float(table.standard_error(0.05, end=end, delta=d)) for end, d in cells]
    return Outcome(estimates(ours, _LEVELS, ["end", "delta"]).assign(ours_mcse=errors))


def _generate(rng: np.random.Generator, reps: int, delta: float, c: float, n: int) -> Any:
    return mcsim.processes.predictive_system(n, c, delta, rng=rng, reps=reps)


def _right_tails(data: Any, **_: Any) -> dict[str, Any]:
    result = mcsim.campbell_yogo(data[0], data[1], lags=0)
    return {"t": result.t_ratio > ndtri(0.95), "Q": result.slope_interval[:, 0] > 0}


def _size(run: Run) -> Outcome:
    design = {"delta": [-0.95, -0.75], "c": [0, -2, -20], "n": [50, 100, 250]}
    result = run.study("cy-3", _generate, _right_tails, design)
    cells = tidy(result, ["test", *design], keys_of(result))
    cells["paper"] = pd.Series(_SIZES).reindex(cells.index)
    # The z-scores assume that the paper made 10,000 replications.
    return Outcome(rates_with_z(cells, run.reps, 10_000, 0.001))


def _annual(run: Run) -> Outcome:
    data = pd.read_csv(run.files["campbell-yogo"], index_col="time")
    ours = {}
    for name in ("ldp", "lep"):
        for start, end in ((1926, 2002), (1926, 1994), (1952, 2002)):
            result = mcsim.campbell_yogo(data["ret"], data[name].loc[start:end], lags=0)
            for side, value in zip(("from", "to"), result.slope_interval, strict=True):
                ours[name, f"{start}-{end}", side] = value * result.scale
    return Outcome(estimates(ours, _INTERVALS, ["predictor", "years", "end"]))


def _null(rng: np.random.Generator, reps: int, law: str, predictors: int, c: float) -> Any:
    return system(rng, reps, law, 400, [c] * predictors)


def _both_ivx(data: Any, **_: Any) -> dict[str, Any]:
    result = mcsim.ivx(data[0], data[1])
    pvalues = {"standard": result.pvalue, "robust": result.robust.pvalue}
    return {name: mcsim.rejects(pvalue, 0.10) for name, pvalue in pvalues.items()}


def _ivx_size(run: Run) -> Outcome:
    design = {"law": laws.ORDINARY, "predictors": [1, 3], "c": [0, -20]}
    result = run.study("size-ivx", _null, _both_ivx, design)
    return Outcome(tidy(result, ["law", "predictors", "test", "c"], keys_of(result)))


EXPERIMENTS = (
    Experiment("cy-2", "Campbell and Yogo's first-stage levels", _levels),
    Experiment("cy-3", "Size of their Q-test's right tail, at 5%", _size, 10_000),
    Experiment("cy-5", "Their intervals for annual returns", _annual, files=["campbell-yogo"]),
    Experiment("size-ivx", "Size of the IVX test at 10%, with n = 400", _ivx_size, 2000),
)
