"""Score tests of an autoregressive root under changing volatility, and their mirror bootstrap.

With the null imposed, the shocks are u_t = σ_t·z_t. The score correlates a function of z_t with
w_t, which is y_{t−1}/σ_t less its fit on the other regressors. A bootstrap draw keeps σ_t, and with
probability ½ replaces each z_t by the value of opposite rank. That keeps the errors' skewness and
the dates of the extremes, so it also allows for volatility that σ_t has missed.

Draws have no lags. With the lags projected out of w, the score's law hardly depends on them.
"""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.linear import dot, project_out
from mcsim.jit import in_place, kernel, reduction

# Closer values, in standard deviations, differ by rounding alone.
_TIE = 1e-7


class Mirror(NamedTuple):
    """One series under the null."""

    root: float
    scale: Floats
    z: Floats
    # Orthonormal rows: the constant, the deterministic terms, the stationary regressors, and w.
    basis: Floats
    fixed: int  # how many of those rows are deterministic
    level_norm: float  # of w
    ranks: Ints
    ordered: Floats  # z in order, less the mean of the draws
    groups: Ints  # by rank, the lowest rank that is tied with it
    # y accumulates loading·u_t + rest_t. They differ from 1 and 0 only with covariates.
    loading: float
    rest: Floats


@kernel
def standardise(
    response: Floats, level: Floats, terms: Floats, others: Floats, scale: Floats, root: float
) -> Mirror:
    """`response` is y_t − root·y_{t−1}, `level` is y_{t−1}, and `others` the stationary regressors.

    Without `terms`, the response is taken to have mean zero. The level's mean is always free.
    """
    n = response.size
    regressors, count = np.empty((len(terms) + len(others), n)), 0
    basis = np.empty((len(regressors) + 2, n))
    size = fixed = _extend(basis, 0, np.ones(n))
    for row in range(len(regressors)):
        values = (terms[row] if row < len(terms) else others[row - len(terms)]) / scale
        count, size = _extend(regressors, count, values), _extend(basis, size, values)
        fixed = size if row < len(terms) else fixed
    z = (spread_mass_points(response) if len(terms) else response) / scale
    project_out(z, regressors[:count])
    w = level - level[0]
    _weigh(w, 1 / scale)
    project_out(w, basis[:size])
    norm = np.sqrt(dot(w, w))
    for t in range(n):
        basis[size, t] = w[t] / norm
    ranks, ordered, groups = rank_with_ties(z)
    mean = 0.0
    for rank in ranks:
        mean += (ordered[rank] + ordered[n - 1 - rank]) / (2 * n)
    return Mirror(
        root, scale, z, basis[: size + 1], fixed, norm, ranks, ordered - mean, groups, 1.0,
        np.zeros(n),
    )  # fmt: skip


@kernel
def rank_with_ties(z: Floats) -> tuple[Ints, Floats, Ints]:
    """Each value's rank, the values in order, and by rank the lowest rank that is tied with it.

    Tied values share their middle rank, and so their mirror image. Those tied at the median are
    their own image, so that a run of zero changes stays one in the draws.
    """
    n, order = z.size, np.argsort(z)
    ranks, groups = np.empty(n, dtype=np.int64), np.empty(n, dtype=np.int64)
    ordered, first, tie = z[order], 0, _TIE * z.std()
    for last in range(n):
        if last == n - 1 or ordered[last + 1] - ordered[last] > tie:
            rank = n // 2 if first <= n // 2 <= last else (first + last) // 2
            for r in range(first, last + 1):
                ranks[order[r]], groups[r] = rank, first
            first = last + 1
    return ranks, ordered, groups


@kernel
def quantile_scores(weights: Floats, ranks: Ints, groups: Ints, taus: Floats) -> Floats:
    """Σ w_t·ψ_τ(z_t − q) over its standard deviation, for increasing τ and weights that sum to 0.

    q is the sample quantile, and points tied at it share what is left of τ.
    """
    out = np.empty(taus.size)
    _fill_scores(weights, ranks, groups, taus, np.empty((2, groups.size)), out)
    return out


@kernel
def mirrored_quantile_scores(null: Mirror, signs: Floats, taus: Floats) -> Floats:
    """Shaped (draws, τ). A negative sign mirrors that date; the last columns of `signs` count."""
    n, out = null.z.size, np.empty((len(signs), taus.size))
    w, ranks, work = np.empty(n), np.empty(n, dtype=np.int64), np.empty((2, n))
    inverse = 1 / null.scale
    for b in range(len(signs)):
        _redraw(null, inverse, signs[b, -n:], w, ranks)
        _fill_scores(w, ranks, null.groups, taus, work, out[b])
    return out


@kernel
def linear_score(weights: Floats, ranks: Ints, by_rank: Floats) -> float:
    """Σ w_t·ψ_t over its standard deviation, where the shock of rank r scores `by_rank[r]`."""
    total = mean = squares = 0.0
    for t in range(weights.size):
        score = by_rank[ranks[t]]
        total, mean, squares = total + weights[t] * score, mean + score, squares + score * score
    mean /= weights.size
    return total / np.sqrt(dot(weights, weights) * (squares / weights.size - mean * mean))


@kernel
def mirrored_linear_scores(null: Mirror, signs: Floats, by_rank: Floats) -> Floats:
    n, out = null.z.size, np.empty(len(signs))
    w, ranks, inverse = np.empty(n), np.empty(n, dtype=np.int64), 1 / null.scale
    for b in range(len(signs)):
        _redraw(null, inverse, signs[b, -n:], w, ranks)
        out[b] = linear_score(w, ranks, by_rank)
    return out


@reduction
def _redraw(null: Mirror, inverse: Floats, signs: Floats, w: Floats, ranks: Ints) -> None:
    n, level, root, loading = w.size, 0.0, null.root, null.loading
    own, ordered, scale, rest, basis = null.ranks, null.ordered, null.scale, null.rest, null.basis
    for t in range(n):
        ranks[t] = own[t] + (signs[t] < 0) * (n - 1 - 2 * own[t])
        w[t] = level
        level = root * level + (loading * scale[t] * ordered[ranks[t]] + signs[t] * rest[t])
    _weigh(w, inverse)
    for row in range(1, null.fixed):
        fit = dot(basis[row], w)
        for t in range(n):
            w[t] -= fit * basis[row, t]


@reduction
def _weigh(level: Floats, inverse: Floats) -> None:
    """Replace x by (x − x̄)/σ, with the x̄ that makes the sum zero."""
    total = 0.0
    for t in range(level.size):
        total += inverse[t]
    mean = dot(level, inverse) / total
    for t in range(level.size):
        level[t] = (level[t] - mean) * inverse[t]


@in_place
def _fill_scores(
    w: Floats, ranks: Ints, groups: Ints, taus: Floats, work: Floats, out: Floats
) -> None:
    n, sums, counts = w.size, work[0], work[1]
    work.fill(0.0)
    for t in range(n):
        sums[groups[ranks[t]]] += w[t]
        counts[groups[ranks[t]]] += 1
    norm, r, count, total = np.sqrt(dot(w, w)), 0, 0.0, 0.0
    for k in range(taus.size):
        tau = taus[k]
        while count + counts[r] < n * tau:
            r, count, total = r + 1, count + counts[r], total + sums[r]
        share = (n * tau - count) / counts[r]
        variance = tau * (1 - tau) - counts[r] / n * share * (1 - share)
        out[k] = -(total + share * sums[r]) / (norm * np.sqrt(variance))


@kernel
def spread_mass_points(values: Floats) -> Floats:
    """Spread each value that many dates share over its rounding unit, by fixed uniform noise.

    Otherwise the fitted deterministic terms would rank those dates smoothly in time, and their
    scores would trend.
    """
    n, spread, state = values.size, values.copy(), 12345
    ranks, ordered, groups = rank_with_ties(values)
    sizes = np.zeros(n, dtype=np.int64)
    for group in groups:
        sizes[group] += 1
    for t in range(n):
        state = state * 48271 % 2147483647  # Park and Miller's generator
        first = groups[ranks[t]]
        after = first + sizes[first]
        if np.sqrt(n) / 2 < sizes[first] < n:
            below = ordered[first] - ordered[first - 1] if first else np.inf
            above = ordered[after] - ordered[first] if after < n else np.inf
            spread[t] += min(below, above) * (state / 2147483647 - 0.5)
    return spread


@kernel
def _extend(basis: Floats, size: int, values: Floats) -> int:
    """Add a row to the first `size` orthonormal ones, unless they span it; return their number."""
    row = values.copy()
    project_out(row, basis[:size])
    squares = dot(row, row)
    if not squares > 1e-20 * dot(values, values):
        return size
    for t in range(row.size):
        basis[size, t] = row[t] / np.sqrt(squares)
    return size + 1
