"""The unit-root tests at 5% without their corrections, and on data that strain them."""

from functools import partial
from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, keys_of, tidy
from experiments.studies import laws

_TRENDS = ["c", "ct"]
_ZEROS = 20


def _walks(
    rng: np.random.Generator,
    reps: int,
    n: int,
    errors: str = "normal",
    covariates: int = 0,
    **_: Any,
) -> Any:
    """With a covariate, this is the system of `size-covariates`."""
    common: dict[str, Any] = {"innovations": errors, "rng": rng, "reps": reps}
    if not covariates:
        return mcsim.processes.autoregression(n, **common), {"rng": rng}
    y, x = mcsim.processes.covariate_system(n, var=[[0, 0.3], [0.3, 0]], correlation=0.4, **common)
    return y, {"rng": rng, "covariates": x, "covariate_lags": 1}


def _uncorrected_ks(data: Any, trend: Any, **_: Any) -> dict[str, Any]:
    test = mcsim.quantile_ks(data[0], trend=trend, method="asymptotic", draws=199, **data[1])
    return {"KS": mcsim.rejects(test.pvalue)}


def _lag_choices(data: Any, trend: Any, **_: Any) -> dict[str, Any]:
    test = partial(mcsim.quantile_unit_root, data[0], trend=trend, **data[1])
    chosen = test()
    return {
        "BIC": mcsim.rejects(chosen.pvalue),
        "one lag": mcsim.rejects(test(lags=1).pvalue),
        "BIC takes no lag": np.asarray(chosen.lags) == 0,
    }


def _lowest_decile(data: Any, trend: Any, **_: Any) -> dict[str, Any]:
    return {"t(0.1)": mcsim.rejects(mcsim.quantile_unit_root(data[0], 0.1, trend=trend).pvalue)}


def _after_zeros(data: Any, **_: Any) -> dict[str, Any]:
    steps = np.diff(data[0], prepend=0)
    steps[:, : _ZEROS + 1] = 0
    test = mcsim.quantile_ks(mcsim.Replications(steps.cumsum(axis=1)), draws=19, **data[1])
    return {"KS": mcsim.rejects(test.robust.pvalue)}


def _fourier_shortcuts(data: Any, n: int, trend: Any, **_: Any) -> dict[str, Any]:
    """The Fourier test without its fitted correction, and two ways to improvise one."""
    y, angle = np.asarray(data[0]), 2 * np.pi * np.arange(1, n + 1) / n
    wave = np.c_[np.sin(angle), np.cos(angle)]
    basis = np.linalg.qr(np.c_[np.vander(angle, len(trend)), wave])[0]
    options: dict[str, Any] = {"tau": laws.TAUS, "trend": trend, "draws": 199, **data[1]}
    test: Any = partial(mcsim.quantile_unit_root, **options)
    results = {
        "uncorrected k=1": test(data[0], fourier=1, method="asymptotic"),
        "uncorrected auto": test(data[0], fourier="auto", method="asymptotic"),
        "covariate": test(data[0], covariates=mcsim.Replications(np.tile(wave, (len(y), 1, 1)))),
        "removed first": test(mcsim.Replications(y - y @ basis @ basis.T)),
    }
    return {name: mcsim.rejects(result.pvalue) for name, result in results.items()}


def _run(name: str, analyse: Any, design: dict[str, Any], run: Run) -> Outcome:
    axes = {"tau": laws.TAUS} if analyse is _fourier_shortcuts else {}
    result = run.study(name, _walks, analyse, design, axes=axes, chunk_reps=100)
    return Outcome(tidy(result, [*design, *axes, "test"], keys_of(result)))


EXPERIMENTS = tuple(
    Experiment(name, title, partial(_run, name, analyse, design), reps)
    for name, title, analyse, design, reps in (
        (
            "size-asymptotic",
            "Size of the KS test with the uncorrected limit law",
            _uncorrected_ks,
            {"n": [200], "covariates": [0, 1], "trend": _TRENDS},
            4000,
        ),
        (
            "size-covariate-lags",
            "Size of t_n(½) with a covariate and a trend, by the choice of lags",
            _lag_choices,
            {"n": [200], "covariates": [1], "trend": ["ct"]},
            20_000,
        ),
        (
            "size-short",
            "Size of t_n(0.1) in short samples",
            _lowest_decile,
            {"n": [50, 75, 100], "errors": ["normal", "t3"], "trend": _TRENDS},
            4000,
        ),
        (
            "robust-zeros",
            f"Size of the robust KS test after {_ZEROS} zero changes",
            _after_zeros,
            {"n": [100, 200]},
            4000,
        ),
        (
            "fourier-shortcuts",
            "Size of the Fourier test uncorrected, and improvised",
            _fourier_shortcuts,
            {"n": [100], "trend": _TRENDS},
            4000,
        ),
    )
)
