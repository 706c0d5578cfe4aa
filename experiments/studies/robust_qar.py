"""The size and power of the robust quantile autoregression's tests and intervals.

A bootstrap test has much the same size with 19 draws as with 999. The standard tests refit every
draw, so their figures are mostly left to `size-qar` and `power-qar`.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, keys_of, tidy
from experiments.studies import laws
from experiments.studies.robust_cointegration import both_rejections

# How far a false null is from the root of 0.6, times √n, which gives a power near one half.
_GAP = 2.4


def _series(
    rng: np.random.Generator, reps: int, errors: str, n: int, root: Any, lags: str = "iid"
) -> Any:
    common: dict[str, Any] = {"rng": rng, "reps": reps}
    if isinstance(root, str):
        return mcsim.processes.asymmetric_autoregression(n, root, **common), rng
    common |= {"ar": laws.DYNAMICS[lags], "innovations": laws.innovations(errors, n)}
    return mcsim.processes.autoregression(n, root=root, **common), rng


def _size(data: Any, root: float, lags: str, **_: Any) -> dict[str, Any]:
    """In ADF form the first slope is the sum of the autoregressive coefficients."""
    ar, options = laws.DYNAMICS[lags], {"draws": 19, "rng": data[1]}
    fit = mcsim.qar(data[0], 1 + len(ar), laws.TAUS, form="adf", **options).robust
    first, truth = np.eye(len(fit.names))[1], 1 - (1 - root) * (1 - sum(ar))
    tests: dict[str, Any] = {"constancy": fit.constancy_test(**options)}
    tests["sup-Wald"] = fit.wald(first, truth, **options)
    tests |= {f"Wald({tau})": fit.wald(first, truth, tau, **options) for tau in laws.TAUS}
    low, high = fit.conf_int()[:, :, 1].T
    misses = np.where(np.isnan(low), np.nan, (truth < low) | (high < truth))
    return {name: mcsim.rejects(test.pvalue) for name, test in tests.items()} | {
        f"interval({tau})": miss for tau, miss in zip(laws.TAUS, misses, strict=True)
    }


def _wald_power(data: Any, n: int, root: float, **_: Any) -> dict[str, Any]:
    fit, false = mcsim.qar(data[0], 1, laws.TAUS), root + _GAP / np.sqrt(n)
    wald = partial(fit.wald, [0, 1], false, draws=99, rng=data[1])
    return both_rejections({"sup-Wald": wald()} | {f"Wald({tau})": wald(tau) for tau in laws.TAUS})


def _constancy_power(data: Any, **_: Any) -> dict[str, Any]:
    test = mcsim.qar(data[0], 1, 0.5).robust.constancy_test(draws=99, rng=data[1])
    return {"constancy": mcsim.rejects(test.pvalue)}


def _run(name: str, analyse: Any, design: dict[str, Any], run: Run) -> Outcome:
    result = run.study(name, _series, analyse, design, chunk_reps=200)
    return Outcome(tidy(result, [*design, "test"], keys_of(result)))


def _design(errors: Sequence[str], sizes: Sequence[int], **changes: Any) -> dict[str, Any]:
    return {"errors": errors, "n": sizes, "root": [0.9], "lags": list(laws.DYNAMICS)} | changes


EXPERIMENTS = tuple(
    Experiment(name, title, partial(_run, name, analyse, design), reps)
    for name, title, analyse, design, reps in (
        (
            "robust-qar",
            "Size of the robust QAR tests under changing volatility",
            _size,
            _design(laws.ORDINARY + laws.HARD, laws.SIZES),
            4000,
        ),
        (
            "robust-qar-held-out",
            "The same, on other laws",
            _size,
            _design(laws.HELD_OUT, [laws.HELD_OUT_N]),
            4000,
        ),
        (
            "robust-qar-wald-power",
            "Power of the QAR Wald tests",
            _wald_power,
            _design(["normal"], laws.SIZES, root=[0.6], lags=["iid"]),
            500,
        ),
        (
            "robust-qar-power",
            "Power of the robust constancy test",
            _constancy_power,
            {"errors": ["normal"], "n": [100, 300], "root": ["phi1", "phi2", "phi3", "phi4"]},
            500,
        ),
    )
)
