"""The size and power of the unit-root tests with a Fourier trend or a cubed level, at 5%.

A bootstrap's size depends little on its draws if (draws + 1)·level is whole, so these make few.
"""

from functools import partial
from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, curves, tidy
from experiments.studies import laws

_FORMS: dict[str, dict[str, Any]] = {
    "plain": {},
    "k=1": {"fourier": 1},
    "k=2.5": {"fourier": 2.5},
    "auto": {"fourier": "auto"},
    "nonlinear": {"nonlinear": True},
    "auto+nonlinear": {"fourier": "auto", "nonlinear": True},
}
_VARIANTS = list(_FORMS)[1:]
_EACH_TAU = [f"t({tau})" for tau in laws.TAUS]
_POWER_N = 200
_DRAWS = 399  # fresh for each chunk of replications, so their error averages out


def _walks(rng: np.random.Generator, reps: int, errors: str, n: int, **_: Any) -> Any:
    law = laws.innovations(errors, n)
    return mcsim.processes.autoregression(n, innovations=law, rng=rng, reps=reps), rng


def _at_each_tau(data: Any, form: str, trend: Any, lags: Any = None, **_: Any) -> dict[str, Any]:
    y, rng = data
    options = {"trend": trend, "lags": lags, "draws": 199, "rng": rng, **_FORMS[form]}
    return {"reject": mcsim.rejects(mcsim.quantile_unit_root(y, laws.TAUS, **options).pvalue)}


def _size(name: str, varied: dict[str, Any], run: Run) -> Outcome:
    design = {"form": _VARIANTS, **varied, "trend": ["c", "ct"]}
    axes = {"test": _EACH_TAU}
    result = run.study(name, _walks, _at_each_tau, design, axes=axes, chunk_reps=250)
    return Outcome(tidy(result, [*design, "test"], ["reject"], "kind"))


def _other_tests(data: Any, form: str, **_: Any) -> dict[str, Any]:
    y, rng = data
    options: dict[str, Any] = {"trend": "ct", "rng": rng, **_FORMS[form]}
    ks = mcsim.quantile_ks(y, draws=199, **options)
    sieve = mcsim.quantile_unit_root(y, laws.TAUS, draws=19, method="bootstrap", **options)
    return {
        "reject": mcsim.rejects(np.column_stack([ks.pvalue, sieve.pvalue, sieve.robust.pvalue]))
    }


def _other_sizes(run: Run) -> Outcome:
    design = {
        "form": ["k=1", "auto", "nonlinear"],
        "errors": ["normal", "t3", "halving"],
        "n": [100],
    }
    axes = {"test": ["KS", *(f"{kind} {t}" for kind in ("bootstrap", "robust") for t in _EACH_TAU)]}
    result = run.study("fourier-robust", _walks, _other_tests, design, axes=axes, chunk_reps=100)
    return Outcome(tidy(result, ["form", "errors", "test"], ["reject"], "kind"))


def _around_a_break(rng: np.random.Generator, reps: int, errors: str, height: float) -> Any:
    """A root of 0.8 around a mean that moves by `height` along a logistic curve at mid-sample."""
    time = np.arange(1, _POWER_N + 1) / _POWER_N
    y = mcsim.processes.autoregression(_POWER_N, root=0.8, innovations=errors, rng=rng, reps=reps)
    return mcsim.Replications(np.asarray(y) + height / (1 + np.exp(-20 * (time - 0.5)))), rng


def _smooth_transition(rng: np.random.Generator, reps: int, errors: str, speed: float) -> Any:
    """Kapetanios, Shin and Snell's Δy_t = −y_{t−1}·(1 − exp(−speed·y_{t−1}²)) + e_t."""
    y = np.array(
        mcsim.processes.autoregression(_POWER_N, root=0, innovations=errors, rng=rng, reps=reps)
    )
    for t in range(1, _POWER_N):
        y[:, t] += y[:, t - 1] * np.exp(-speed * y[:, t - 1] ** 2)
    return mcsim.Replications(y), rng


def _at_the_median(forms: list[str], data: Any, **_: Any) -> dict[str, Any]:
    y, rng = data
    test = partial(mcsim.quantile_unit_root, y, draws=_DRAWS, rng=rng)
    return {form: mcsim.rejects(test(**_FORMS[form]).pvalue) for form in forms}


def _power(name: str, generate: Any, forms: list[str], along: dict[str, Any], run: Run) -> Outcome:
    design, analyse = {"errors": ["normal", "t3"], **along}, partial(_at_the_median, forms)
    result = run.study(name, generate, analyse, design, chunk_reps=250)
    cells = tidy(result, ["errors", "test", *along], forms)
    return Outcome(cells, curves(cells, f"Power of t(0.5) at 5%, n = {_POWER_N}"))


def _power_study(name: str, title: str, *design: Any) -> Experiment:
    return Experiment(name, title, partial(_power, name, *design), 1000)


EXPERIMENTS = (
    Experiment(
        "fourier-size",
        "Size of the Fourier and nonlinear t_n(τ)",
        partial(_size, "fourier-size", {"errors": ["normal", "t3"], "n": [100, 300]}),
        6000,
    ),
    Experiment(
        "fourier-fixed-lags",
        "The same, with the lags given",
        partial(_size, "fourier-fixed-lags", {"errors": ["normal"], "n": [100], "lags": [0, 2]}),
        3000,
    ),
    Experiment("fourier-robust", "Their KS, bootstrap and robust forms", _other_sizes, 2000),
    _power_study(
        "fourier-power",
        "Power around a smooth break",
        _around_a_break,
        ["plain", "auto"],
        {"height": [0, 4, 8, 12, 16, 24]},
    ),
    _power_study(
        "nonlinear-power",
        "Power against exponential smooth transition",
        _smooth_transition,
        ["plain", "nonlinear"],
        {"speed": [0, 0.0005, 0.001, 0.002, 0.004, 0.008]},
    ),
)
