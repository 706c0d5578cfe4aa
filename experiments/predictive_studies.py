"""The size and power of our predictive test at a nominal 10%, with everything estimated."""

from functools import partial
from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, curves, keys_of, tidy

TAUS = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)

_DEPARTURES: dict[str, dict[str, Any]] = {
    "none": {},
    "t3": {"innovations": "t3"},
    "garch": {"innovations": "garch"},
    "ar2": {"ar": [0.5]},
    "stationary start": {"initial": "stationary"},
}
_POWER_N, _POWER_DELTA = 200, -0.95


def _generate(
    rng: np.random.Generator, reps: int, n: int, c: float, delta: float, departure: str = "none"
) -> Any:
    return mcsim.processes.predictive_system(
        n, c, delta, rng=rng, reps=reps, **_DEPARTURES[departure]
    )


def _default_test(data: Any, **_: Any) -> dict[str, Any]:
    return {"reject": mcsim.rejects(mcsim.predictive_quantile(data[0], data[1], TAUS).pvalue, 0.10)}


def _size(run: Run) -> Outcome:
    design = [
        {"n": n, "delta": delta, "c": c}
        for n in (100, 200, 1000)
        for delta in (-0.95, -0.5, 0, 0.5, 0.95)
        for c in (0, -2, -5, -20, -n)
    ]
    result = run.study("size-predictive", _generate, _default_test, design, axes={"tau": TAUS})
    return Outcome(tidy(result, ["n", "delta", "c", "tau"], ["reject"]))


def _robustness(run: Run) -> Outcome:
    design = [
        {"departure": departure, "n": n, "delta": delta, "c": c}
        for departure in list(_DEPARTURES)[1:]
        for n in (200, 1000)
        for delta in (-0.95, 0)
        for c in (-1 if departure == "stationary start" else 0, -5, -20, -n)
    ]
    result = run.study(
        "size-predictive-robust", _generate, _default_test, design, axes={"tau": TAUS}
    )
    return Outcome(tidy(result, ["departure", "n", "delta", "c", "tau"], ["reject"]))


def _each_stage(data: Any, **_: Any) -> dict[str, Any]:
    """Each tail of the 10% test apart, since their errors can cancel."""
    found = {}
    for stage in ("dfgls", "adf"):
        result = mcsim.predictive_quantile(data[0], data[1], first_stage=stage)
        found[f"{stage} lower"] = result.stat < result.bounds[:, 0]
        found[f"{stage} upper"] = result.stat > result.bounds[:, 1]
    return found


def _first_stages(run: Run) -> Outcome:
    design = [
        {"departure": departure, "n": 200, "delta": -0.95, "c": c}
        for departure in ("none", "stationary start")
        for c in (0, -2, -5, -10, -20, -50, -200)
        if c or departure == "none"
    ]
    result = run.study("first-stage", _generate, _each_stage, design)
    keys = keys_of(result)
    return Outcome(tidy(result, ["departure", "c", "tail"], keys, "tail"))


def _alternative(rng: np.random.Generator, reps: int, c: float, n_slope: float) -> Any:
    return mcsim.processes.predictive_system(
        _POWER_N, c, _POWER_DELTA, slope=n_slope / _POWER_N, rng=rng, reps=reps
    )


def _each_rule(data: Any, c: float, n_slope: float) -> dict[str, Any]:
    test = partial(mcsim.predictive_quantile, data[0], data[1])
    results = {
        "known c": test(c=c),
        "calibrated": test(),
        "calibrated, ADF": test(first_stage="adf"),
        "thesis": test(rule="thesis"),
        "strict": test(rule="strict"),
    }
    return {name: mcsim.rejects(result.pvalue, 0.10) for name, result in results.items()}


def _power(run: Run) -> Outcome:
    design = {"c": [0, -5, -20], "n_slope": [-30, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30]}
    result = run.study("power-predictive", _alternative, _each_rule, design, paired=["n_slope"])
    keys = keys_of(result)
    cells = tidy(result, ["c", "rule", "n_slope"], keys, "rule")
    return Outcome(
        cells, curves(cells, "Power at the median: n = 200, δ = −0.95, 10% level", level=0.1)
    )


EXPERIMENTS = (
    Experiment("size-predictive", "Size of the predictive test", _size, 20_000),
    Experiment("size-predictive-robust", "The same, off its assumptions", _robustness, 4000),
    Experiment("first-stage", "Each tail's size with DF-GLS and with ADF", _first_stages, 10_000),
    Experiment("power-predictive", "Power curves of each rule", _power, 4000),
)
