"""The size of our unit-root tests with their defaults, at a nominal 5% and n = 200."""

from functools import partial
from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, tidy

N, TAUS = 200, (0.1, 0.5, 0.9)

_DESIGN = {"errors": ["normal", "t3", "ar1"], "trend": ["c", "ct"]}
_FORMS = [f"{kind}_{form}" for form in ("t", "coef") for kind in ("qks", "qcm")]


def _walks(rng: np.random.Generator, reps: int, errors: str, trend: str) -> Any:
    law: dict[str, Any] = {"ar": [0.5]} if errors == "ar1" else {"innovations": errors}
    return mcsim.processes.autoregression(N, rng=rng, reps=reps, **law), None, rng


def _with_covariate(rng: np.random.Generator, reps: int, errors: str, trend: str) -> Any:
    """Galvao's system. With "ar1" the errors also depend on their own past."""
    var = [[0.5 * (errors == "ar1"), 0.3], [0.3, 0]]
    law = "normal" if errors == "ar1" else errors
    y, x = mcsim.processes.covariate_system(
        N, var=var, correlation=0.4, innovations=law, rng=rng, reps=reps
    )
    return y, x, rng


def _at_each_tau(data: Any, errors: str, trend: Any) -> dict[str, Any]:
    return {"reject": mcsim.rejects(mcsim.quantile_unit_root(data[0], TAUS, trend=trend).pvalue)}


def _t_size(run: Run) -> Outcome:
    result = run.study("size-t", _walks, _at_each_tau, _DESIGN, axes={"tau": TAUS})
    return Outcome(tidy(result, ["errors", "trend", "tau"], ["reject"]), decimals=4)


def _every_test(method: str, draws: int, data: Any, errors: str, trend: str) -> dict[str, Any]:
    y, x, rng = data
    options: dict[str, Any] = {"trend": trend, "method": method, "draws": draws, "rng": rng}
    options |= {} if x is None else {"covariates": x, "covariate_lags": 1}
    tests: dict[str, Any] = {}
    for form in ("t", "coef"):
        ks: Any = f"qks_{form}"
        tests[ks] = mcsim.quantile_ks(y, statistic=ks, **options)
        tests[f"qcm_{form}"] = tests[ks].companion
        tests[form] = mcsim.quantile_unit_root(y, statistic=form, **options)
    return {name: mcsim.rejects(test.pvalue) for name, test in tests.items()}


def _family_size(name: str, generate: Any, method: str, draws: int, run: Run) -> Outcome:
    result = run.study(name, generate, partial(_every_test, method, draws), _DESIGN, chunk_reps=100)
    return Outcome(tidy(result, ["errors", "trend", "test"], [*_FORMS, "t", "coef"]), decimals=4)


def _family(name: str, title: str, generate: Any, method: str, draws: int, reps: int) -> Experiment:
    return Experiment(name, title, partial(_family_size, name, generate, method, draws), reps)


# A simulated test with (draws + 1)·5% whole has much the same size for any number of draws.
EXPERIMENTS = (
    Experiment("size-t", "Size of t_n(τ)", _t_size, 20_000),
    _family("size-ks", "Size with the limit law", _walks, "limit", 499, 6000),
    _family("size-covariates", "The same, with a covariate", _with_covariate, "limit", 499, 6000),
    _family("size-bootstrap", "Size with the sieve bootstrap", _walks, "bootstrap", 19, 6000),
    _family(
        "size-fast-bootstrap", "Size with its fast variant", _walks, "fast-bootstrap", 19, 6000
    ),
)
