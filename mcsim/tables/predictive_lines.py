"""Exact quantile lines through a sorted response.

Only points in a band around the τ-quantile can change side, and the band is widened whenever the
line leaves it, so the fit stays exact. The data must be continuous: ties are not handled.
"""

from typing import Any

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.jit import in_place, reduction

_MAX_PIVOTS = 1000
_POSITION = 2**20 - 1  # the bits that can number the points, since the table's n ends at a million


@in_place
def fit_line(
    x: Floats, y: Floats, reach: float, tau: float, i: int, j: int, residuals: Floats, keys: Ints
) -> tuple[int, int]:
    """The two points on the optimal line, starting from (i, j); −1 if that fails.

    `y` is sorted, `x` sums to 0 and |x| ≤ reach. The last two arrays are work space.
    """
    n = x.size
    middle, width = int(n * tau), int(4 * np.sqrt(n * tau * (1 - tau))) + 12
    pivots = 0
    while True:
        start, stop = max(middle - width, 0) & ~7, min((middle + width) | 7, n - 1) + 1
        width *= 2
        floor = y[start - 1] if start > 0 else -np.inf
        ceiling = y[stop] if stop < n else np.inf
        slope = (y[j] - y[i]) / (x[j] - x[i])
        height = y[i] - slope * x[i]
        if height - abs(slope) * reach <= floor or height + abs(slope) * reach >= ceiling:
            continue
        if min(i, j) < start:  # such a point can pass that test by rounding
            continue
        sum_under_band = _sum(x, start)
        while True:
            count, total = _sides(x, y, height, slope, i, j, start, stop, residuals)
            score = tau * (n - 2) - (start + count)
            moment = -tau * (x[i] + x[j]) - (sum_under_band + total)
            dual_j = (score * x[i] - moment) / (x[j] - x[i])
            dual_i = -score - dual_j
            if abs(dual_i + 0.5 - tau) > abs(dual_j + 0.5 - tau):
                i, j, dual_j = j, i, dual_i
            gain = abs(dual_j + 0.5 - tau) - 0.5
            if gain <= 1e-11:
                return i, j
            pivots += 1
            if pivots > _MAX_PIVOTS:
                return -1, -1

            # Turn the line about point i, away from point j.
            turn = (-1.0 if dual_j > tau else 1.0) / (x[j] - x[i])
            entering = _entering(x, x[i], turn, gain, residuals, start, stop, keys)
            if entering < 0:
                break
            slope = (y[entering] - y[i]) / (x[entering] - x[i])
            height = y[i] - slope * x[i]
            if height - abs(slope) * reach <= floor or height + abs(slope) * reach >= ceiling:
                break
            j = entering
        if stop - start == n:
            return -1, -1


@in_place
def _entering(
    x: Floats,
    hinge: float,
    turn: float,
    gain: float,
    residuals: Floats,
    start: int,
    stop: int,
    keys: Ints,
) -> int:
    """The point at which the turning line has used up its gain, or −1 if none is in the band.

    This is `line_search` with each point's position in the last bits of its speed, so that one
    maximum finds both. Should that swap two nearly equal speeds, the next pivot mends it.
    """
    fastest: Any = 0
    for k in range(np.uintp(start), np.uintp(stop)):
        speed = np.float64(turn * (x[k] - hinge) / residuals[k])
        keys[k] = key = speed.view(np.int64) & ~_POSITION | np.intp(k)
        fastest = max(fastest, key)
    while fastest > _POSITION:
        point = fastest & _POSITION
        gain -= abs(turn * (x[point] - hinge))
        if gain <= 0:
            return point
        keys[point] = fastest = 0
        for k in range(np.uintp(start), np.uintp(stop)):
            fastest = max(fastest, keys[k])
    return -1


@reduction
def _sides(
    x: Floats,
    y: Floats,
    height: float,
    slope: float,
    i: int,
    j: int,
    start: int,
    stop: int,
    residuals: Floats,
) -> tuple[float, float]:
    """Fill in the band's residuals; return the number and Σx of the points below the line."""
    count = total = 0.0
    for k in range(np.uintp(start), np.uintp(stop)):
        residual = y[k] - height - slope * x[k]
        residual = np.inf if (np.intp(k) == i) | (np.intp(k) == j) else residual
        residuals[k] = residual
        count += 1.0 if residual < 0 else 0.0
        total += x[k] if residual < 0 else 0.0
    return count, total


@reduction
def _sum(x: Floats, stop: int) -> float:
    total = 0.0
    for k in range(stop):
        total += x[k]
    return total
