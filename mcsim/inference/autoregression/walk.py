"""Quantile regression at many close τ, by walking through every vertex from τ = 0 upwards.

This is the parametric simplex method, in the terms of `estimators.simplex`. The points are sorted
by their response. The slopes can move a fitted value only so far from the intercept, so each pivot
looks at one short window of them. That suits a bootstrap's many series, which have no ties.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.array_types import Floats, Ints
from mcsim.estimators.simplex import _NUDGE
from mcsim.jit import kernel, reduction

# A design is padded with zeros to one of these sizes. It goes to the kernels as the length of a
# tuple, which is known when they compile, so that their loops over the regressors unroll.
_PADDED_ROWS = (2, 3, 5)
# Windows are whole blocks, which vectorise. The sample has a margin of infinite points.
_BLOCK = 8
# A point's position is kept in the last bits of its speed, so that one maximum of
# integers finds both: positive doubles sort like their bits.
_POSITIONS = 1 << 15
# For a response of size 1, what counts as a zero.
_ZERO = 1e-10
# A dual that τ hardly moves may stay at the end of its range, where the fit is not unique.
_SMALLEST_PULL = 1e-6
_SLOWEST = int(np.float64(_ZERO).view(np.int64))
# Per τ and regressor, the window at which the general solver would be as fast.
_WIDEST = 3


def walk_quantiles(q: Floats, ys: Floats, ranking: Ints, taus: Floats) -> Floats:
    """What `fit_quantiles` gives for each series, shaped (series, τ, p), or NaN.

    Each `q` is orthonormal, with a constant and then slopes. `ranking` sorts `ys`, and `taus` rise.
    A series is left at NaN if a fit has more zero residuals than regressors, or walking is slower.
    """
    count, p, n = q.shape
    loadings = np.full((count, taus.size, p), np.nan)
    if p <= _PADDED_ROWS[-1] and n <= _POSITIONS - 3 * _BLOCK:
        rows = (0,) * min(size for size in _PADDED_ROWS if size >= p)
        _walk_each(rows, q, ys, ranking, taus - _NUDGE * np.minimum(taus, 1 - taus), loadings)
    return loadings


@kernel
def _walk_each(
    rows: tuple[int, ...], q: Floats, ys: Floats, ranking: Ints, taus: Floats, out: Floats
) -> None:
    count, p, n = q.shape
    x, y = np.zeros((len(rows), n + 3 * _BLOCK)), np.full(n + 3 * _BLOCK, np.inf)
    y[:_BLOCK].fill(-np.inf)
    x[0, _BLOCK:].fill(1.0)
    fits, basis = np.empty((taus.size, len(rows))), np.empty(p, dtype=np.uintp)
    for i in range(count):
        scale, leverage = max(-ys[i, ranking[i, 0]], ys[i, ranking[i, -1]]), 0.0
        if not scale > 0:
            continue
        for k in range(n):
            t, square = ranking[i, k], 0.0
            y[_BLOCK + k] = ys[i, t] / scale
            for j in range(1, p):
                x[j, _BLOCK + k] = q[i, j, t]
                square += q[i, j, t] ** 2
            leverage = max(leverage, square)
        # A flat fit below every point, held by artificial ones that the first p pivots replace.
        edges, fit, below = np.eye(len(rows)), np.zeros(len(rows)), np.zeros(len(rows))
        fit[0] = -2.0
        basis.fill(0)
        if _walk(rows, x, y, leverage, basis, edges, fit, below, taus, fits):
            for k in range(taus.size):
                for j in range(p):
                    out[i, k, j] = fits[k, j] * scale * (1.0 if j else np.sqrt(n))


@reduction
def _walk(
    rows: tuple[int, ...],
    x: Floats,
    y: Floats,
    leverage: float,
    basis: NDArray[np.uintp],
    edges: Floats,
    fit: Floats,
    below: Floats,
    taus: Floats,
    fits: Floats,
) -> bool:
    """Fill `fits`, or give up. `leverage` is the largest sum of a point's squared regressors.

    A pivot takes so little time that calls would double it, so this is all one function. Its
    indices are unsigned, which numba does not check for wrapping.
    """
    n, size = y.size - 3 * _BLOCK, len(rows)
    p = np.uintp(size if size <= 3 else basis.size)  # a constant, where no design is padded
    one, block = np.uintp(1), np.uintp(_BLOCK)
    low, high, done, budget = block, block + block, np.uintp(0), np.intp(20 * n)
    for pivots in range(20 * n):
        # The slot whose dual first leaves its range as τ rises, and that τ.
        slot: Any = np.uintp(pivots)
        until = 0.0
        if pivots >= basis.size:
            until = np.inf
            for other in range(p):
                pull, balance = n * edges[other, 0], 0.0
                if abs(pull) < _SMALLEST_PULL:
                    return False
                for j in range(size):
                    balance += edges[other, j] * below[j]
                limit = (balance + (pull > 0)) / pull
                slot, until = other if limit < until else slot, min(limit, until)
        edge = edges[slot]
        direction = np.copysign(1.0, edge[0])  # in which the intercept rises

        # The point that the fit reaches first. The window grows until none outside is in reach.
        while True:
            fastest, zeros = np.int64(0), 0
            for k in range(low, high):
                gap, climb = y[k] - _at(rows, fit, x, k), direction * _at(rows, edge, x, k)
                is_zero = abs(gap) < _ZERO
                speed = 0.0 if is_zero else climb / gap
                fastest = max(fastest, np.float64(speed).view(np.int64) & -_POSITIONS | np.int64(k))
                zeros += is_zero
            budget += _WIDEST * taus.size * basis.size - np.intp(high - low)
            if zeros != min(pivots, basis.size) or budget < 0:
                return False
            point, level, reach = np.uintp(fastest % _POSITIONS), 0.0, np.inf
            if fastest > _SLOWEST:
                residual, rise = y[point] - _at(rows, fit, x, point), _at(rows, edge, x, point)
                inverse, square = 1 / rise, 0.0
                step = residual * inverse
                for j in range(1, size):
                    square += (fit[j] + step * edge[j]) ** 2
                level, reach = fit[0] + step * edge[0], np.sqrt(square * leverage) + _ZERO
            is_low, is_high = y[low - one] > level - reach, y[high] < level + reach
            if not is_low | is_high:
                break
            low, high = low - block * np.uintp(is_low), high + block * np.uintp(is_high)

        while taus[done] <= until:
            for j in range(size):
                fits[done, j] = fit[j]
            done += one
            if done == taus.size:
                return True
        if fastest <= _SLOWEST:
            return False
        # The fit mostly rises, so the window moves ahead of it.
        low += block * np.uintp(y[low + block] < level - 1.2 * reach)
        high -= block * np.uintp(y[high - block - one] > level + 1.5 * reach)
        high += block * np.uintp(y[high] < level + 1.2 * reach)

        for j in range(size):
            fit[j] += step * edge[j]
            below[j] += (direction > 0) * x[j, basis[slot]] - (residual < 0) * x[j, point]
            edge[j] *= inverse
        basis[slot] = point
        for other in range(p):
            rise = _at(rows, edges[other], x, point) * (other != slot)
            for j in range(size):
                edges[other, j] -= rise * edge[j]
    return False


@reduction
def _at(rows: tuple[int, ...], fit: Floats, x: Floats, point: Any) -> float:
    value = fit[0]
    for j in range(1, len(rows)):
        value += fit[j] * x[j, point]
    return value
