"""Wald tests in a quantile autoregression: χ² at one τ, and their supremum over several."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from mcsim.array_types import Bools, Floats
from mcsim.inference.autoregression.model import QARData, QARModel
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.pvalues import ChiSquared, NullLaw, Simulated, failure_notes
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wald import WaldResult, restrictions, wald_statistics


def qar_wald(
    data: QARData, R: ArrayLike, r: ArrayLike, taus: Floats, sampling: Sampling
) -> WaldResult:
    series, model = data.series, data.model
    matrix, values = restrictions(R, r, model.order + 1)
    # The series was rescaled, and so was the intercept.
    matrices = [matrix * [scale, *[1] * model.order] for scale in data.scale[:, 0]]
    params, cov, codes = model.estimate(series.rows, taus)
    process = np.array(
        [wald_statistics(*one, values) for one in zip(params, cov, matrices, strict=True)]
    )
    notes = raise_or_warn_on_status(codes, taus, series)
    stat, is_valid = np.fmax.reduce(process, axis=1)[:, None], np.isfinite(process)
    law: NullLaw = ChiSquared(len(matrix))
    if sampling.method == "bootstrap":
        # A restriction on the intercept cannot be imposed, but the draws are centred either way.
        imposed = None if matrix[:, 0].any() else (matrix[:, 1:], values)
        nulls = data.bootstrap(
            lambda i: partial(_resampled, model, taus, matrices[i]), sampling, imposed
        )
        law = _suprema(nulls, is_valid)
    elif taus.size > 1:
        draws = sampling.simulate(partial(_limit_process, taus, len(matrix)), "wald")
        law = _suprema([draws] * len(stat), is_valid)
    verdict, error = law.judge(stat, "greater")
    shape, each = OutputShape(series.has_many, True), OutputShape(series.has_many, taus.size == 1)
    return WaldResult(
        stat=shape.per_tau(stat),
        **vars(shape.each(verdict)),
        **sample_fields(series, "c", model.order, len(series) - model.order),
        null_hypothesis="The restrictions hold" + (" at every tau." if taus.size > 1 else "."),
        alternative_hypothesis="They do not.",
        notes=notes + warn_and_record(*failure_notes(error)),
        tau=each.tau(taus),
        process=each.per_tau(process),
        process_pvalues=each.per_tau(chdtrc(len(matrix), process)),
        restrictions=len(matrix),
        is_supremum=taus.size > 1,
        method=sampling.method,
        mcse=shape.each(error),
    )


def _suprema(nulls: Iterable[Floats], is_valid: Bools) -> Simulated:
    pairs = zip(nulls, is_valid, strict=True)
    return Simulated(null[:, valid].max(axis=1, initial=0)[:, None] for null, valid in pairs)


def _resampled(
    model: QARModel, taus: Floats, matrix: Floats, ys: Floats, slopes: Floats, errors: Floats
) -> Floats:
    truth = np.column_stack([np.quantile(errors, taus), np.tile(slopes, (taus.size, 1))])
    params, cov, _ = model.estimate(ys, taus)
    process = wald_statistics(params - truth, cov, matrix, np.zeros(len(matrix)))
    # As in the sample, a τ with no density is left out; a draw with none left has failed.
    return np.where(np.isnan(process).all(axis=1, keepdims=True), np.nan, np.nan_to_num(process))


def _limit_process(taus: Floats, count: int, rng: np.random.Generator, reps: int) -> Floats:
    """‖B(τ)‖² / (τ(1−τ)), from B(τ) = (1−τ)·W(τ/(1−τ))."""
    times = taus / (1 - taus)
    steps = rng.standard_normal((reps, count, taus.size)) * np.sqrt(np.diff(times, prepend=0))
    return (steps.cumsum(axis=-1) ** 2).sum(axis=1) / times
