"""The quantile score of a slope, and the slope at which it takes a given value."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.jit import in_place, kernel

# Closer errors differ by rounding alone. Their standard deviation is near 1.
_TIE = 1e-9
_HALVINGS, _DOUBLINGS = 12, 60


class Score(NamedTuple):
    """S(b) = Σ w_t·ψ_τ(z_t − b·x_t − q) over its standard deviation, for the sample quantile q.

    The weights sum to 0 and their squares to 1. Points tied at q share what is left of τ.
    """

    z: Floats
    x: Floats
    weights: Floats
    tau: float


@kernel
def score_at(score: Score, slope: float) -> float:
    return _evaluate(score, slope, 0.0, np.inf, np.empty((2, score.z.size)))[0]


@kernel
def hits_at(score: Score, slope: float) -> Floats:
    """ψ_τ at each date, with mean 0 and variance 1."""
    return hits_of(score.z - slope * score.x, np.full(1, score.tau))[0]


@kernel
def hits_of(errors: Floats, taus: Floats) -> Floats:
    """ψ_τ of the errors less their quantile, shaped (τ, t), with mean 0 and variance 1."""
    n = errors.size
    hits, work = np.empty((taus.size, n)), errors.copy().reshape(1, n)
    for k, tau in enumerate(taus):
        quantile, below, tied = _select(work, n, _rank(n, tau)), 0, 0
        for t in range(n):
            below += errors[t] - quantile < -_TIE
            tied += abs(errors[t] - quantile) <= _TIE
        share = (n * tau - below) / tied
        unit = 1 / np.sqrt(tau * (1 - tau) - tied / n * share * (1 - share))
        for t in range(n):
            gap = errors[t] - quantile
            hits[k, t] = unit * (tau - (1.0 if gap < -_TIE else share if gap <= _TIE else 0.0))
    return hits


@kernel
def slope_at(score: Score, target: float, step: float) -> float:
    """Where the falling score crosses `target`, to within step/4096 or so; infinite if never.

    The search starts from 0, so the answer is on the side of 0 that S(0) says it is.
    """
    if not np.isfinite(target):
        return -target
    work, widest = np.empty((2, score.z.size)), np.abs(score.x).max()
    value, quantile = _evaluate(score, 0.0, 0.0, np.inf, work)
    side, near, far, last = (1.0 if value > target else -1.0), 0.0, np.nan, 0.0
    step *= max(abs(value - target), 1.0)
    halvings = doublings = 0
    while halvings < _HALVINGS:
        if doublings == _DOUBLINGS:
            return side * np.inf
        if np.isnan(far):
            slope, step, doublings = near + side * step, 2 * step, doublings + 1
        else:
            slope, halvings = (near + far) / 2, halvings + 1
        value, quantile = _evaluate(score, slope, quantile, abs(slope - last) * widest, work)
        near, far = (slope, far) if side * (value - target) > 0 else (near, slope)
        last = slope
    # Tied data make the score jump at exactly 0.
    return near if near == 0 and target == 0 else (near + far) / 2


@in_place
def _evaluate(
    score: Score, slope: float, guess: float, reach: float, work: Floats
) -> tuple[float, float]:
    """S and q, which must be within `reach` of `guess`. Only errors that near need ordering."""
    z, x, w, tau = score
    n, below, total, count = z.size, 0, 0.0, 0
    reach += 2 * _TIE + 1e-12 * (reach + abs(guess))
    for t in range(n):
        error = z[t] - slope * x[t]
        below, total = below + (error < guess - reach), total + w[t] * (error < guess - reach)
        work[0, count], work[1, count] = error, w[t]
        count += (error >= guess - reach) & (error <= guess + reach)
    quantile = _select(work, count, _rank(n, tau) - below)
    tied, tied_total = 0, 0.0
    for k in range(count):
        gap = work[0, k] - quantile
        below, total = below + (gap < -_TIE), total + work[1, k] * (gap < -_TIE)
        tied, tied_total = tied + (abs(gap) <= _TIE), tied_total + work[1, k] * (abs(gap) <= _TIE)
    share = (n * tau - below) / tied
    variance = tau * (1 - tau) - tied / n * share * (1 - share)
    return -(total + share * tied_total) / np.sqrt(variance), quantile


@in_place
def _rank(n: int, tau: float) -> int:
    return int(np.ceil(n * tau - 1e-9)) - 1


@in_place
def _select(pairs: Floats, count: int, rank: int) -> float:
    """Hoare's selection among the first `count` of the first row. Any other row moves along."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = pairs[0, rank], low, high
        while left <= right:
            while pairs[0, left] < pivot:
                left += 1
            while pairs[0, right] > pivot:
                right -= 1
            if left <= right:
                for row in range(len(pairs)):
                    pairs[row, left], pairs[row, right] = pairs[row, right], pairs[row, left]
                left, right = left + 1, right - 1
        low, high = (left if right < rank else low), (right if rank < left else high)
    return pairs[0, rank]
