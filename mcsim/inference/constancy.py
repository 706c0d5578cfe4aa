"""Koenker and Xiao's (2006) test for asymmetric dynamics: are the slopes the same at every τ?"""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from mcsim._errors import InputError
from mcsim._types import Floats
from mcsim.engine.draws import collect
from mcsim.estimators.khmaladze import transformed_processes
from mcsim.inference.qar_model import QARData, QARModel
from mcsim.inference.result import Shaper, TestResult, cautions, described, explain
from mcsim.inference.simulated import MonteCarloError, Sampling, failure_notes, from_draws, stacked
from mcsim.processes._quantile_process import trapezoid_weights

CONSTANCY_TAUS = tuple(np.arange(2, 19) / 20)


@dataclass(frozen=True, eq=False, repr=False)
class ConstancyResult(TestResult):
    """`stat` and `pvalue` are the joint test's; `coefficient_stats` and `_pvalues` each slope's.

    "ks" is the largest L1 norm of the transformed `process`, shaped (τ, slope), and "cm" is the
    integral of its squared Euclidean norm.
    """

    _COLUMNS: ClassVar = ("statistic", "stat", "pvalue", "pvalue_is_bound", "critical_values")

    tau: Floats
    process: Floats
    names: tuple[str, ...]
    coefficient_stats: Floats
    coefficient_pvalues: Floats
    statistic: str
    method: str
    mcse: MonteCarloError


def constancy_test(
    data: QARData, names: tuple[str, ...], taus: Floats, statistic: str, sampling: Sampling
) -> ConstancyResult:
    series, model = data.series, data.model
    if taus.size < 3:
        raise InputError("tau must hold at least three levels")
    processes = _processes(model, taus, series.rows)
    notes: tuple[str, ...] = ()
    if np.isnan(processes).any():
        codes = model.estimate(series.rows, _extended(taus))[2]
        # The extra level is ours, so its fault is reported at the last of the user's.
        codes[:, -2] = np.where(codes[:, -2], codes[:, -2], codes[:, -1])
        notes = explain(codes[:, :-1], taus, series)
    stats = _statistics(statistic, taus, processes)
    if sampling.method == "bootstrap" and not np.isnan(stats).all():
        nulls: Any = data.bootstrap(lambda _: partial(_resampled, statistic, model, taus), sampling)
    else:
        draw = partial(_limit, statistic, model.order, taus)
        nulls = [
            collect(draw, sampling.draws, 2000, "constancy", sampling.seed, sampling.workers)
        ] * len(stats)
    verdict, error = stacked(
        [from_draws(*pair, "greater") for pair in zip(stats, nulls, strict=True)]
    )
    shape = Shaper(series.is_batch, is_scalar_tau=True)
    return ConstancyResult(
        stat=shape.per_tau(stats),
        **vars(shape.each(verdict)),
        **described(series, "c", model.order, len(series) - model.order),
        null_hypothesis="The slopes are the same at every quantile.",
        alternative_hypothesis="They vary with the quantile: the dynamics are asymmetric.",
        notes=notes + cautions(*failure_notes(error), stacklevel=4),
        tau=taus,
        process=shape.per_series(processes[:, 0].swapaxes(1, 2)),
        names=names,
        coefficient_stats=shape.per_series(stats[:, 1:]),
        coefficient_pvalues=shape.per_series(verdict.pvalue[:, 1:]),
        statistic=statistic,
        method=sampling.method,
        mcse=shape.each(error),
    )


def _extended(taus: Floats) -> Floats:
    """The transform at a τ needs the process at a later one."""
    return np.append(taus, min(2 * taus[-1] - taus[-2], taus[-1] + (1 - taus[-1]) / 4))


def _processes(model: QARModel, taus: Floats, ys: Floats) -> Floats:
    return transformed_processes(ys, model.order, model.is_adf, model.levels(_extended(taus)))


def _statistics(statistic: str, taus: Floats, processes: Floats) -> Floats:
    """The joint statistic and then each slope's, shaped (series, 1 + slopes)."""
    sizes = np.abs(processes) if statistic == "ks" else processes**2
    paths = np.concatenate([sizes[:, 0].sum(axis=1, keepdims=True), sizes[:, 1]], axis=1)
    return paths.max(axis=-1) if statistic == "ks" else paths @ trapezoid_weights(taus)


def _resampled(statistic: str, model: QARModel, taus: Floats, ys: Floats, *_: Floats) -> Floats:
    return _statistics(statistic, taus, _processes(model, taus, ys))


def _limit(statistic: str, order: int, taus: Floats, rng: np.random.Generator, reps: int) -> Floats:
    steps = rng.standard_normal((reps, 1, order, taus.size)) * np.sqrt(np.diff(taus, prepend=0))
    return _statistics(statistic, taus, np.repeat(steps.cumsum(axis=-1), 2, axis=1))
