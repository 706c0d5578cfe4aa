"""The CUSUM and Wald tests of a weighted cointegrating regression."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.fft import dst, next_fast_len
from scipy.special import fdtrc, fdtri

from mcsim.array_types import Floats
from mcsim.estimators.long_run import Window
from mcsim.estimators.score_fits import orthonormal_designs
from mcsim.inference.cointegration.cusum import HYPOTHESES, CusumResult
from mcsim.inference.cointegration.weighted import WeightedFit, cosine_count, low_frequencies
from mcsim.inference.common.pvalues import Simulated, Verdict, critical_values
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.robust import robust_fields
from mcsim.inference.common.shape import sample_fields
from mcsim.inference.common.wald import WaldResult

if TYPE_CHECKING:
    from mcsim.inference.cointegration.result import CointegrationResult

_FEWEST_DEGREES = 4
# Of the cosines that match the bandwidth. More would reject autocorrelated errors too often.
_SHARE = 0.85
_POINTS_PER_COSINE = 6  # a finer grid would hardly raise a path's maximum
_POINTS_PER_CHUNK = 200_000


def robust_wald(matrix: Floats, values: Floats, fit: "CointegrationResult") -> WaldResult:
    weighted, count = _weighted(fit), len(matrix)
    stat = weighted.score_statistics(matrix, values)
    degrees = weighted.by_series(weighted.long_run.degrees)
    verdict = Verdict(
        fdtrc(count, degrees, stat / count),
        np.zeros(stat.shape, dtype=bool),
        critical_values(lambda prob: count * fdtri(count, degrees, prob), "greater"),
    )
    return fit._wald_result(stat, verdict, count, "cosines")


def robust_cusum(window: Window, plan: Sampling, fit: "CointegrationResult") -> CusumResult:
    """The scores' lowest cosines, less their fit on the design and on Δx, cumulated.

    Under the null those cosines are independent and normal, so the statistic's law given the
    design is simulated without any fit.
    """
    weighted, data, shape = _weighted(fit), fit._data, fit._shape()
    q, n = weighted.regression.q, len(data.outcome)
    rows = np.concatenate([data.steps / weighted.scales[:, None], q], axis=1)
    size = int(min(max(_SHARE * cosine_count(n, window), rows.shape[1] + _FEWEST_DEGREES), n))
    rows /= np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), np.finfo(float).tiny)
    bases = orthonormal_designs(low_frequencies(rows, size).copy())[0]
    path = _paths(bases, low_frequencies(weighted.scores, size), n)
    stat = np.abs(path).max(axis=-1)
    law = Simulated(_cusum_draws(bases, stat.shape[1], n, plan))
    fields: dict[str, Any] = robust_fields(stat, *law.judge(stat, "greater"), shape, fit.volatility)
    return CusumResult(
        **fields | {"notes": fit.notes + fields["notes"]},
        **sample_fields(data.outcome, data.trend, 0, n),
        **HYPOTHESES,
        tau=fit.tau,
        path=shape.per_tau(path),
        formula="corrected",
        _dates=data.outcome.index,
    )


def _weighted(fit: "CointegrationResult") -> WeightedFit:
    assert fit._weighted is not None
    return fit._weighted


def _cusum_draws(bases: Floats, levels: int, n: int, plan: Sampling) -> Iterator[Floats]:
    """Every series gets the same normal draws, and all its τ share one law."""
    points = next_fast_len(min(_POINTS_PER_COSINE * bases.shape[-1], n), real=True)
    chunk = max(_POINTS_PER_CHUNK // points, 1)
    step = max(chunk // plan.draws, 1)
    for start in range(0, len(bases), step):
        draw = partial(_null_statistics, bases[start : start + step], points)
        yield np.repeat(plan.simulate(draw, "cusum", chunk)[..., None], levels, axis=-1)


def _null_statistics(bases: Floats, points: int, rng: np.random.Generator, reps: int) -> Floats:
    cosines = rng.standard_normal((1, reps, bases.shape[-1]))
    return np.abs(_paths(bases, cosines, points)).max(axis=-1).T


def _paths(bases: Floats, cosines: Floats, points: int) -> Floats:
    """The integral of the residual cosines up to 1/points, 2/points, …, 1, in their own scale."""
    size = cosines.shape[-1]
    residuals = cosines - cosines @ bases.swapaxes(1, 2) @ bases
    degrees = size - bases.any(axis=-1).sum(axis=-1)[:, None, None]
    residuals /= np.sqrt((residuals**2).sum(axis=-1, keepdims=True) / degrees)
    path = residuals[..., :1] * (np.arange(1, points + 1) / points)
    heights = residuals[..., 1:] / (np.sqrt(2) * np.pi * np.arange(1, size))
    path[..., :-1] += dst(heights, type=1, n=points - 1)
    return path
