"""The predictive t-ratio on a whole (c, δ, τ) grid from one draw of the shocks.

It equals `simplex` with `powell_standard_error`, and saves time in three ways. The response does
not depend on (c, δ), so it is sorted once. Only points in a band around its τ-quantile can change
side, and the band is widened whenever the fitted line leaves it, so the fit stays exact. And each
fit starts from the basis of the c before. The shocks must be continuous: ties are not handled.
"""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.density import BELL_UNIT, bell, silverman_factor
from mcsim.estimators.line_search import PASSED, fastest
from mcsim.estimators.linear import dot
from mcsim.jit import in_place, kernel, reduction

_MAX_PIVOTS = 1000


def t_ratio_grid(shocks: Floats, roots: Floats, deltas: Floats, taus: Floats) -> Floats:
    """t-ratios shaped (reps, roots, deltas, taus), from shocks shaped (reps, 2, n + 1).

    With (e, u) = shocks[rep], regress y_t = e_t for t = 1..n on x_{t−1}, where
    x_t = root·x_{t−1} + δ·e_t + √(1−δ²)·u_t and x_{−1} = 0.
    """
    return _t_ratio_grid(shocks, np.argsort(shocks[:, 0, 1:], axis=1), roots, deltas, taus)


@kernel
def _t_ratio_grid(
    shocks: Floats, orders: Ints, roots: Floats, deltas: Floats, taus: Floats
) -> Floats:
    reps, n = orders.shape
    ratios = np.empty((reps, roots.size, deltas.size, taus.size))
    y, x, own, other = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    residuals, speed, rank = np.empty(n), np.empty(n), np.empty(n, dtype=np.uintp)
    speed_bits, x_bits = speed.view(np.int64), x.view(np.int64)
    bases = np.empty((deltas.size, taus.size, 2), dtype=np.int64)
    bandwidth_per_sd = silverman_factor(n)
    for rep in range(reps):
        for k in range(n):
            rank[orders[rep, k]] = k
            y[k] = shocks[rep, 0, 1 + orders[rep, k]]
        y -= y.mean()
        yy = dot(y, y)
        for t in range(taus.size):
            bases[:, t, 0] = min(int(n * taus[t]), n - 2)
            bases[:, t, 1] = bases[0, t, 0] + 1
        for c in range(roots.size):
            own_mean, other_mean = _filter(shocks[rep], roots[c], rank, own, other)
            for d in range(deltas.size):
                xx, xy = _mix(own, own_mean, other, other_mean, deltas[d], y, x)
                reach = _largest_size(x_bits)
                for t in range(taus.size):
                    i, j = bases[d, t, 0], bases[d, t, 1]
                    i, j = _fit_line(x, y, reach, taus[t], i, j, residuals, speed, speed_bits)
                    if i < 0:
                        ratios[rep, c, d, t] = np.nan
                        continue
                    bases[d, t, 0], bases[d, t, 1] = i, j
                    slope = (y[j] - y[i]) / (x[j] - x[i])
                    sd = np.sqrt((yy - 2 * slope * xy + slope * slope * xx) / (n - 1))
                    bandwidth = bandwidth_per_sd * sd
                    k0, k1, k2 = _kernel_sums(x, y, reach, y[i] - slope * x[i], slope, bandwidth)
                    bread = (k2 - k1 * k1 / k0) / (bandwidth * np.sqrt(2 * np.pi))
                    meat = taus[t] * (1 - taus[t]) * (xx + n * (k1 / k0) ** 2)
                    ratios[rep, c, d, t] = slope * bread / np.sqrt(meat)
    return ratios


@in_place
def _fit_line(
    x: Floats,
    y: Floats,
    reach: float,
    tau: float,
    i: int,
    j: int,
    residuals: Floats,
    speed: Floats,
    speed_bits: Ints,
) -> tuple[int, int]:
    """The optimal basis, from (i, j). `y` is sorted, `x` sums to 0 and |x| ≤ reach."""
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
            for k in range(np.uintp(start), np.uintp(stop)):
                speed[k] = turn * (x[k] - x[i]) / residuals[k]
            entering = 0
            while gain > 0 and entering >= 0:
                entering = fastest(speed_bits, start, stop)
                gain -= abs(turn * (x[entering] - x[i]))
                speed[entering] = PASSED
            if entering < 0:
                break
            slope = (y[entering] - y[i]) / (x[entering] - x[i])
            height = y[i] - slope * x[i]
            if height - abs(slope) * reach <= floor or height + abs(slope) * reach >= ceiling:
                break
            j = entering
        if stop - start == n:
            return -1, -1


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
def _kernel_sums(
    x: Floats, y: Floats, reach: float, height: float, slope: float, bandwidth: float
) -> tuple[float, float, float]:
    """Σw, Σwx and Σwx², where w = exp(−½(residual / bandwidth)²)."""
    negligible = 6.7 * bandwidth + abs(slope) * reach  # w < 2e-10 this far from the line
    start, stop = 0, x.size
    while start + 32 < stop and y[start + 32] < height - negligible:
        start += 32
    while stop - 32 > start and y[stop - 32] > height + negligible:
        stop -= 32
    scale = 1 / (bandwidth * BELL_UNIT)
    height, slope = height * scale, slope * scale
    k0 = k1 = k2 = 0.0
    for k in range(np.uintp(start), np.uintp(stop)):
        w = bell(y[k] * scale - height - slope * x[k])
        k0 += w
        w *= x[k]
        k1 += w
        k2 += w * x[k]
    return k0, k1, k2


@reduction
def _filter(
    shocks: Floats, root: float, rank: np.ndarray, own: Floats, other: Floats
) -> tuple[float, float]:
    """Run both shocks through the AR(1), in the order of the sorted y; return their means."""
    a = b = sum_a = sum_b = 0.0
    for t in range(rank.size):
        a, b = root * a + shocks[0, t], root * b + shocks[1, t]
        own[rank[t]], other[rank[t]] = a, b
        sum_a, sum_b = sum_a + a, sum_b + b
    return sum_a / rank.size, sum_b / rank.size


@reduction
def _mix(
    own: Floats,
    own_mean: float,
    other: Floats,
    other_mean: float,
    delta: float,
    y: Floats,
    x: Floats,
) -> tuple[float, float]:
    """Fill in the demeaned predictor; return Σx² and Σxy."""
    rest = np.sqrt(1 - delta * delta)
    mean = delta * own_mean + rest * other_mean
    xx = xy = 0.0
    for k in range(x.size):
        value = delta * own[k] + rest * other[k] - mean
        x[k] = value
        xx += value * value
        xy += value * y[k]
    return xx, xy


@in_place
def _largest_size(bits: Ints) -> float:
    largest = 0
    for k in range(bits.size):
        largest = max(largest, bits[k] & 0x7FFF_FFFF_FFFF_FFFF)
    return np.int64(largest).view(np.float64)


@reduction
def _sum(x: Floats, stop: int) -> float:
    total = 0.0
    for k in range(stop):
        total += x[k]
    return total
