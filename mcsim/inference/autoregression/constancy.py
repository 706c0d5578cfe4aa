"""Koenker and Xiao's (2006) test for asymmetric dynamics: are the slopes the same at every τ?"""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from mcsim.array_types import Floats
from mcsim.inference.autoregression import report
from mcsim.inference.autoregression.khmaladze import transformed_processes
from mcsim.inference.autoregression.model import QARData, QARModel
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.pvalues import MonteCarloError, NullLaw, Simulated, failure_notes
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.processes.quantile_process import trapezoid_weights
from mcsim.reports.layout import Report

CONSTANCY_TAUS = tuple(np.arange(2, 19) / 20)


@dataclass(frozen=True, eq=False, repr=False)
class ConstancyResult(TestResult):
    """What ``constancy_test`` returns. Its `stat` and `pvalue` are for all slopes together.

    Attributes
    ----------
    tau : ndarray
        The quantile levels.
    process : ndarray
        The transformed process, shaped (τ, slope). In a robust result it is that of the scores.
    names : tuple of str
        The slopes' names.
    coefficient_stats, coefficient_pvalues : ndarray
        The test of each slope by itself.
    statistic : str
        "ks" is the largest L1 norm of `process`, and "cm" the integral of its squared Euclidean
        norm.
    method : str
        Where the p-values come from.
    mcse : MonteCarloError
        The Monte Carlo errors of the joint test.

    Examples
    --------
    >>> import mcsim
    >>> test = mcsim.qar(mcsim.load_example()["inflation"], lags=2).constancy_test(draws=99)
    >>> test.names, test.coefficient_pvalues.shape, test.process.shape
    (('L1', 'L2'), (2,), (17, 2))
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

    def _report(self) -> Report:
        return report.describe_constancy(self)


def constancy_test(
    data: QARData, names: tuple[str, ...], taus: Floats, statistic: str, sampling: Sampling
) -> ConstancyResult:
    series, model = data.series, data.model
    processes = _processes(model, taus, series.rows)
    notes: tuple[str, ...] = ()
    if np.isnan(processes).any():
        codes = model.estimate(series.rows, _extended(taus))[2]
        # The extra level is ours, so its fault is reported at the last of the user's.
        codes[:, -2] = np.where(codes[:, -2], codes[:, -2], codes[:, -1])
        notes = raise_or_warn_on_status(codes[:, :-1], taus, series)
    is_any_tested = not np.isnan(constancy_statistics(statistic, taus, processes)).all()
    if sampling.method == "bootstrap" and is_any_tested:
        law = Simulated(
            data.bootstrap(lambda _: partial(_resampled, statistic, model, taus), sampling)
        )
    else:
        draws = sampling.simulate(partial(_limit, statistic, model.order, taus), "constancy")
        law = Simulated([draws] * len(processes))
    return constancy_result(data, names, taus, processes, statistic, law, sampling, notes)


def constancy_result(
    data: QARData,
    names: tuple[str, ...],
    taus: Floats,
    processes: Floats,
    statistic: str,
    law: NullLaw,
    sampling: Sampling,
    notes: tuple[str, ...],
    volatility: Any = None,
) -> ConstancyResult:
    series, model, stats = data.series, data.model, constancy_statistics(statistic, taus, processes)
    verdict, error = law.judge(stats, "greater")
    shape = OutputShape(series.has_many, is_scalar_tau=True)
    return ConstancyResult(
        stat=shape.per_tau(stats),
        **vars(shape.each(verdict)),
        **sample_fields(series, "c", model.order, len(series) - model.order),
        null_hypothesis="The slopes are the same at every quantile.",
        alternative_hypothesis="They vary with the quantile: the dynamics are asymmetric.",
        notes=notes + warn_and_record(*failure_notes(error)),
        tau=taus,
        process=shape.per_series(processes[:, 0].swapaxes(1, 2)),
        names=names,
        coefficient_stats=shape.per_series(stats[:, 1:]),
        coefficient_pvalues=shape.per_series(verdict.pvalue[:, 1:]),
        statistic=statistic,
        method=sampling.method,
        mcse=shape.each(error),
        volatility=volatility,
    )


def _extended(taus: Floats) -> Floats:
    """The transform at a τ needs the process at a later one."""
    return np.append(taus, min(2 * taus[-1] - taus[-2], taus[-1] + (1 - taus[-1]) / 4))


def _processes(model: QARModel, taus: Floats, ys: Floats) -> Floats:
    return transformed_processes(ys, model.order, model.is_adf, model.levels(_extended(taus)))


def constancy_statistics(statistic: str, taus: Floats, processes: Floats) -> Floats:
    """The joint statistic and then each slope's, from processes by (…, 2, slope, τ)."""
    sizes = np.abs(processes) if statistic == "ks" else processes**2
    paths = np.concatenate(
        [sizes[..., 0, :, :].sum(axis=-2, keepdims=True), sizes[..., 1, :, :]], axis=-2
    )
    return paths.max(axis=-1) if statistic == "ks" else paths @ trapezoid_weights(taus)


def _resampled(statistic: str, model: QARModel, taus: Floats, ys: Floats, *_: Floats) -> Floats:
    return constancy_statistics(statistic, taus, _processes(model, taus, ys))


def _limit(statistic: str, order: int, taus: Floats, rng: np.random.Generator, reps: int) -> Floats:
    steps = rng.standard_normal((reps, 1, order, taus.size)) * np.sqrt(np.diff(taus, prepend=0))
    return constancy_statistics(statistic, taus, np.repeat(steps.cumsum(axis=-1), 2, axis=1))
