"""The coverage of break dates' intervals, and the CUSUM test at 5% on data that strain it."""

from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, keys_of, tidy
from experiments.studies import laws
from experiments.studies.robust_cointegration import both_rejections

_BREAK_N = 300
# The intercept and the slope after the break. Before it they are 0 and 1.
_AFTER = {"intercept": [1, 1], "slope": [0, 2]}
_CUSUM_TAUS = (0.25, 0.5, 0.75)
_DRIFT = 0.5


def _with_break(rng: np.random.Generator, reps: int, change: str, errors: str) -> Any:
    law, regimes = laws.innovations(errors, _BREAK_N), [[0, 1], _AFTER[change]]
    return mcsim.processes.cointegration(
        _BREAK_N, regimes, [0.4], correlation=0.9, innovations=law, rng=rng, reps=reps
    )


def _date_is_covered(data: Any, **_: Any) -> dict[str, Any]:
    fit = mcsim.quantile_cointegration(data[0], data[1], laws.TAUS, breaks=1)
    last = round(0.4 * _BREAK_N) - 1
    ends = {"standard": fit.break_intervals, "robust": fit.robust.break_intervals}
    return {kind: (at[..., 0, 0] <= last) & (last <= at[..., 0, 1]) for kind, at in ends.items()}


def _break_coverage(run: Run) -> Outcome:
    design = {"change": list(_AFTER), "errors": ["normal", "t3", "garch-t5", "halving"]}
    result = run.study(
        "coverage-break-dates",
        _with_break,
        _date_is_covered,
        design,
        axes={"tau": laws.TAUS},
        chunk_reps=100,
    )
    return Outcome(tidy(result, [*design, "kind", "tau"], keys_of(result), "kind"))


def _strained(rng: np.random.Generator, reps: int, case: str, n: int) -> Any:
    correlation = 0.9 if case in ("trend", "printed") else 0
    y, x = mcsim.processes.cointegration(n, correlation=correlation, rng=rng, reps=reps)
    for series in (y, x):
        if case == "drift":
            series += _DRIFT * np.arange(n)
        elif case == "still":
            series[:, : n // 10] = series[:, n // 10, None]
    return y, x, rng


def _cusum(data: Any, case: str, **_: Any) -> dict[str, Any]:
    y, x, rng = data
    fit = mcsim.quantile_cointegration(y, x, _CUSUM_TAUS, trend="ct" if case == "trend" else "c")
    formula: Any = {"formula": "printed"} if case == "printed" else {}
    return both_rejections({"CUSUM": fit.cusum_test(draws=19, rng=rng, **formula)})


def _cusum_limits(run: Run) -> Outcome:
    cases = (("trend", 500), ("trend", 2000), ("drift", 500), ("still", 200), ("printed", 500))
    design = [{"case": case, "n": n} for case, n in cases]
    axes = {"tau": _CUSUM_TAUS}
    result = run.study("cusum-limits", _strained, _cusum, design, axes=axes, chunk_reps=100)
    return Outcome(tidy(result, ["case", "n", "test", "tau"], keys_of(result)))


EXPERIMENTS = (
    Experiment(
        "coverage-break-dates", "Coverage of a break date's interval", _break_coverage, 1000
    ),
    Experiment("cusum-limits", "Size of the CUSUM test in four hard cases", _cusum_limits, 4000),
)
