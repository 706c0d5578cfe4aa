"""Wald tests in a quantile autoregression: χ² at one τ, and their supremum over several."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import chdtrc

from mcsim.array_types import Bools, Floats
from mcsim.inference.autoregression.model import QARData, QARModel, brownian_bridges
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.pvalues import ChiSquared, NullLaw, Simulated, failure_notes
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wald import WaldResult, wald_statistics


def qar_wald(
    data: QARData, matrix: Floats, values: Floats, taus: Floats, sampling: Sampling
) -> WaldResult:
    series, model = data.series, data.model
    # The series was rescaled, and so was the intercept.
    matrices = [matrix * [scale, *[1] * model.order] for scale in data.scale[:, 0]]
    params, cov, codes = model.estimate(series.rows, taus, sampling.workers)
    process = np.array(
        [wald_statistics(*one, values) for one in zip(params, cov, matrices, strict=True)]
    )
    notes = raise_or_warn_on_status(codes, taus, series)
    is_valid = np.isfinite(process)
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
        law = _suprema([draws] * len(process), is_valid)
    return wald_result(data, taus, process, len(matrix), law, sampling, notes)


def wald_result(
    data: QARData,
    taus: Floats,
    process: Floats,
    count: int,
    law: NullLaw,
    sampling: Sampling,
    notes: tuple[str, ...],
    volatility: Any = None,
) -> WaldResult:
    """`law` is that of the largest of `process`, which tests `count` restrictions at each τ."""
    series, model, stat = data.series, data.model, np.fmax.reduce(process, axis=1)[:, None]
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
        process_pvalues=each.per_tau(chdtrc(count, process)),
        restrictions=count,
        is_supremum=taus.size > 1,
        method=sampling.method,
        mcse=shape.each(error),
        volatility=volatility,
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
    return (brownian_bridges(taus, count, rng, reps) ** 2).sum(axis=1) / (taus * (1 - taus))
