"""Compile every kernel ahead of use, by running each procedure and each table on a tiny job."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import mcsim
from mcsim import processes
from mcsim.array_types import Floats
from mcsim.engine.jobs import chunk_rng
from mcsim.engine.workers import choose_workers, map_on_workers
from mcsim.tables.build import find_recipe
from mcsim.tables.recipes import RECIPES

_TAUS, _FEW = [0.25, 0.5, 0.75], 19


def compile_everything(jobs: int | None) -> Iterator[str]:
    """Yield the name of each part once its code is stored."""
    workers = min(int(choose_workers(jobs, None)), len(PARTS))
    return map_on_workers(_compile, [(name,) for name in PARTS], workers)


def _compile(name: str) -> str:
    with warnings.catch_warnings(action="ignore"):
        for result in PARTS[name]() or ():
            result.summary()  # which computes the robust form too
    return name


def _walks(count: int, size: int = 120) -> Floats:
    return np.asarray(processes.autoregression(size, rng=0, reps=count))


def _unit_roots() -> Iterator[Any]:
    y, other = _walks(2)
    ks = partial(mcsim.quantile_ks, y, _TAUS, draws=_FEW)
    yield mcsim.quantile_unit_root(y, draws=_FEW)
    yield ks(covariates=np.diff(other, prepend=0))
    for method in ("limit", "bootstrap", "fast-bootstrap"):
        yield ks(method=method, criterion="machado")
        yield ks(method=method, fourier="auto", nonlinear=True)


def _classical_tests() -> Iterator[Any]:
    y, other = _walks(2)
    yield mcsim.adf(y, draws=_FEW)
    yield mcsim.adf(y, statistic="gls", draws=_FEW)
    yield mcsim.adf(y, fourier="auto", draws=_FEW)
    yield mcsim.cadf(y, np.diff(other, prepend=0), draws=_FEW)
    yield mcsim.phillips_perron(y, draws=_FEW)
    yield mcsim.rank_unit_root(y, draws=_FEW)
    mcsim.local_power(-5, 0.8, 0.8, draws=1000)


def _prediction() -> Iterator[Any]:
    walk, x, other = _walks(3)
    y, both = np.diff(walk, prepend=0), np.column_stack([x, other])
    yield mcsim.predictive_quantile(y, x, _TAUS, draws=_FEW)
    yield mcsim.predictive_quantile(y, x, _TAUS, first_stage="adf", draws=_FEW)
    yield mcsim.predictive_joint(y, both, _TAUS, horizon=2, draws=_FEW)
    yield mcsim.ivx(y, both)
    yield mcsim.campbell_yogo(y, x)


def _root_sets() -> Iterator[Any]:
    root_set = partial(mcsim.root_confidence_set, _walks(1)[0], draws=99)
    yield root_set()
    yield root_set(score="huber", algorithm="thompson")
    yield root_set(score="p_t")
    yield root_set(score="adf")


def _autoregression() -> Iterator[Any]:
    fit = mcsim.qar(_walks(1)[0], None, _TAUS, draws=_FEW)
    yield fit
    yield fit.constancy_test(draws=_FEW)
    yield fit.wald(np.eye(len(fit.names))[1], 1, _TAUS, draws=_FEW)
    fit.simulate(10, rng=0)


def _cointegration() -> Iterator[Any]:
    other, x = _walks(2)
    fit = partial(mcsim.quantile_cointegration, x + np.diff(other, prepend=0), x, _TAUS)
    yield from (fit(breaks=count) for count in range(4))
    yield fit().cusum_test(draws=_FEW)


def _regression() -> Iterator[Any]:
    for size in (100, 6000):  # which have a solver each
        y, x = np.diff(_walks(2, size))
        for covariance in ("nid", "ker"):
            yield mcsim.quantreg(y, x, _TAUS, covariance=covariance)


def _processes() -> None:
    processes.autoregression(9, ar=[0.5], ma=[0.5], innovations="garch", rng=0)
    processes.asymmetric_autoregression(9, "phi1", rng=0)
    processes.covariate_system(9, rng=0)
    processes.cointegration(9, ar=[0.5], rng=0)
    processes.ornstein_uhlenbeck(9, -1.0, rng=0)
    processes.predictive_system(9, rng=0)


def _tables() -> None:
    for recipe in map(find_recipe, RECIPES):
        for preset in recipe.presets.values():
            nodes = {
                axis.name: axis.axis(preset.axes[axis.name]).nodes for axis in recipe.parameters
            }
            blocks = (preset.plan or recipe.plan)(nodes, 1)
            for block in (blocks[0], blocks[-1]):
                block.draw(chunk_rng(0, "", 0), 1)
    mcsim.build_table("limit_t", reps=1000, jobs=1, c=[0], delta=[0.5])


# Neighbours share little code, so that two workers seldom compile the same kernel.
PARTS: dict[str, Callable[[], Iterator[Any] | None]] = {
    "unit roots": _unit_roots,
    "tables": _tables,
    "processes": _processes,
    "regression": _regression,
    "prediction": _prediction,
    "cointegration": _cointegration,
    "root sets": _root_sets,
    "quantile autoregression": _autoregression,
    "classical tests": _classical_tests,
}
