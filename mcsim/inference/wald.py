"""Wald tests of linear restrictions: χ² at one τ, and their supremum over several."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, chdtri

from mcsim._checks import real_array
from mcsim._errors import InputError
from mcsim._types import Floats, PerTau
from mcsim.engine.draws import collect
from mcsim.estimators.linear import inverses
from mcsim.inference.lookup import Verdict
from mcsim.inference.qar_model import QARData, QARModel
from mcsim.inference.result import LEVELS, Shaper, TestResult, cautions, described, explain
from mcsim.inference.simulated import MonteCarloError, Sampling, failure_notes, from_draws, stacked


@dataclass(frozen=True, eq=False, repr=False)
class WaldResult(TestResult):
    """`process` is the Wald statistic at each τ, and `process_pvalues` its χ² p-value.

    With `is_supremum`, `stat` is the largest of them. Otherwise each τ is tested by itself.
    """

    tau: PerTau
    process: PerTau
    process_pvalues: PerTau
    restrictions: int
    is_supremum: bool
    method: str
    mcse: MonteCarloError | None

    def _columns(self) -> tuple[str, ...]:
        return self._COLUMNS if self.is_supremum else ("tau", *self._COLUMNS)


def restrictions(R: ArrayLike, r: ArrayLike, names: int) -> tuple[Floats, Floats]:
    matrix, values = np.atleast_2d(real_array(R, "R")), real_array(r, "r")
    if matrix.ndim != 2 or matrix.shape[1] != names or len(matrix) == 0:
        raise InputError(
            f"R needs a row per restriction and {names} columns, one per coefficient with the "
            f"intercept; its shape is {matrix.shape}"
        )
    if values.shape not in ((), (len(matrix),), (len(matrix), 1)):
        raise InputError(f"r needs one number per row of R, so {len(matrix)}, not {values.size}")
    if not (np.isfinite(matrix).all() and np.isfinite(values).all()):
        raise InputError("R and r must be finite")
    sizes = np.abs(matrix).max(axis=1, keepdims=True)
    if (rank := np.linalg.matrix_rank(matrix / np.where(sizes, sizes, 1))) < len(matrix):
        raise InputError(
            f"R has {len(matrix)} rows but rank {rank}; drop the redundant restrictions"
        )
    return matrix, np.broadcast_to(values.reshape(-1), len(matrix))


def wald_statistics(params: Floats, cov: Floats, matrix: Floats, values: Floats) -> Floats:
    """Over any leading axes of the coefficients and their covariances."""
    gaps = params @ matrix.T - values
    return np.einsum("...a,...ab,...b->...", gaps, inverses(matrix @ cov @ matrix.T), gaps)


def chi_squared(stat: Floats, count: int) -> Verdict:
    critical = {key: np.full(stat.shape, chdtri(count, level)) for key, level in LEVELS.items()}
    return Verdict(chdtrc(count, stat), np.zeros(stat.shape, dtype=bool), critical)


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
    notes, error = explain(codes, taus, series), None
    stat, is_valid = np.fmax.reduce(process, axis=1)[:, None], np.isfinite(process)
    if sampling.method == "bootstrap":
        # A restriction on the intercept cannot be imposed, but the draws are centred either way.
        imposed = None if matrix[:, 0].any() else (matrix[:, 1:], values)
        nulls: Any = data.bootstrap(
            lambda i: partial(_resampled, model, taus, matrices[i]), sampling, imposed
        )
    elif taus.size > 1:
        draw = partial(_limit_process, taus, len(matrix))
        nulls = [
            collect(draw, sampling.draws, 2000, "wald", sampling.seed, sampling.workers)
        ] * len(stat)
    if sampling.method == "limit" and taus.size == 1:
        verdict = chi_squared(stat, len(matrix))
    else:
        suprema = (
            null[:, valid].max(axis=1, initial=0)[:, None]
            for null, valid in zip(nulls, is_valid, strict=True)
        )
        verdict, error = stacked(
            [from_draws(*pair, "greater") for pair in zip(stat, suprema, strict=True)]
        )
    shape, each = Shaper(series.is_batch, True), Shaper(series.is_batch, taus.size == 1)
    return WaldResult(
        stat=shape.per_tau(stat),
        **vars(shape.each(verdict)),
        **described(series, "c", model.order, len(series) - model.order),
        null_hypothesis="The restrictions hold" + (" at every tau." if taus.size > 1 else "."),
        alternative_hypothesis="They do not.",
        notes=notes + cautions(*failure_notes(error)),
        tau=each.tau(taus),
        process=each.per_tau(process),
        process_pvalues=each.per_tau(chdtrc(len(matrix), process)),
        restrictions=len(matrix),
        is_supremum=taus.size > 1,
        method=sampling.method,
        mcse=shape.each(error),
    )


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
