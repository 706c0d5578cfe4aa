"""The size and power of the robust cointegration tests and intervals, beside the standard ones.

The robust intervals hold what the robust Wald test does not reject, so one figure serves both. A
simulated test has much the same size with 19 draws as with 999.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, keys_of, tidy
from experiments.studies import laws

_ERRORS = laws.DYNAMICS | {"walk": (1.0,)}
# The slope's distance from the null, times n, which gives a power near one half.
_GAPS = {"c": 10, "ct": 15}
# The trend, the errors' dynamics and their correlation with Δx. Any two meet in all four ways.
_MODELS = (("c", "iid", 0.0), ("ct", "iid", 0.9), ("ct", "ar1", 0.0), ("c", "ar1", 0.9))
_FOR_POWER = (*product(["c", "ct"], ["iid", "walk"], [0.0]), ("ct", "iid", 0.9))


def _series(
    rng: np.random.Generator, reps: int, errors: str, n: int, lags: str, corr: float, **_: Any
) -> Any:
    law, ar = laws.innovations(errors, n), _ERRORS[lags]
    process = partial(mcsim.processes.cointegration, correlation=corr, ar=ar, innovations=law)
    return *process(n, rng=rng, reps=reps), rng


def both_rejections(tests: dict[str, Any]) -> dict[str, Any]:
    return {
        f"{kind} {name}": mcsim.rejects(result.pvalue)
        for name, test in tests.items()
        for kind, result in (("standard", test), ("robust", test.robust))
    }


def _size(data: Any, trend: Any, **_: Any) -> dict[str, Any]:
    fit = mcsim.quantile_cointegration(data[0], data[1], laws.TAUS, trend=trend)
    slope = np.eye(len(fit.names))[-1]
    return both_rejections(
        {"Wald": fit.wald(slope, 1), "CUSUM": fit.cusum_test(draws=19, rng=data[2])}
    )


def _power(data: Any, trend: Any, n: int, lags: str, **_: Any) -> dict[str, Any]:
    fit = mcsim.quantile_cointegration(data[0], data[1], laws.TAUS, trend=trend)
    if lags == "walk":
        return both_rejections({"test": fit.cusum_test(draws=199, rng=data[2])})
    return both_rejections({"test": fit.wald(np.eye(len(fit.names))[-1], 1 + _GAPS[trend] / n)})


def _with_break(data: Any, trend: Any, n: int, **_: Any) -> dict[str, Any]:
    y, x, _rng = data
    fit = mcsim.quantile_cointegration(y, x, laws.TAUS, trend=trend, breaks=[int(0.4 * n)])
    slope = np.eye(len(fit.names) // 2)[-1]
    return both_rejections({"Wald": fit.wald(np.concatenate([slope, -slope]))})


def _run(name: str, analyse: Any, design: list[dict[str, Any]], run: Run) -> Outcome:
    result = run.study(name, _series, analyse, design, axes={"tau": laws.TAUS}, chunk_reps=100)
    return Outcome(tidy(result, ["test", *design[0], "tau"], keys_of(result)))


def _design(
    errors: Sequence[str], sizes: Sequence[int], models: Sequence[tuple[str, str, float]] = _MODELS
) -> list[dict[str, Any]]:
    return [
        {"errors": law, "n": n, "trend": trend, "lags": lags, "corr": corr}
        for law, n, (trend, lags, corr) in product(errors, sizes, models)
    ]


EXPERIMENTS = tuple(
    Experiment(name, title, partial(_run, name, analyse, design), reps)
    for name, title, analyse, design, reps in (
        (
            "robust-coint",
            "Size of the cointegration tests under changing volatility",
            _size,
            _design(laws.ORDINARY + laws.HARD, laws.SIZES),
            4000,
        ),
        (
            "robust-coint-held-out",
            "The same, on other laws",
            _size,
            _design(laws.HELD_OUT, [laws.HELD_OUT_N]),
            4000,
        ),
        (
            "robust-coint-break",
            "Size of the test of equal slopes around a known date",
            _with_break,
            _design(["normal", "garch-t5", "halving"], laws.SIZES, _MODELS[::3]),
            2000,
        ),
        (
            "robust-coint-power",
            "Power of the Wald test (iid errors) and of the CUSUM test (errors that walk)",
            _power,
            _design(["normal"], laws.SIZES, _FOR_POWER),
            2000,
        ),
    )
)
