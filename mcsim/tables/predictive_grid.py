"""The predictive t-ratio on a whole (c, δ, τ) grid from one draw of the shocks.

It equals `simplex` with `powell_standard_error`, and saves time in three ways. The response does
not depend on (c, δ), so it is sorted once. That lets `fit_line` look only at a band around the
τ-quantile. And each fit starts from the basis of the c before. The shocks must be continuous.
"""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.density import BELL_UNIT, bell, silverman_factor
from mcsim.estimators.linear import dot
from mcsim.jit import kernel, reduction
from mcsim.tables.predictive_lines import fit_line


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
    residuals, keys, rank = np.empty(n), np.empty(n, dtype=np.int64), np.empty(n, dtype=np.uintp)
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
                xx, xy, reach = _mix(own, own_mean, other, other_mean, deltas[d], y, x)
                for t in range(taus.size):
                    i, j = bases[d, t, 0], bases[d, t, 1]
                    i, j = fit_line(x, y, reach, taus[t], i, j, residuals, keys)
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
) -> tuple[float, float, float]:
    """Fill in the demeaned predictor; return Σx², Σxy and the largest |x|."""
    rest = np.sqrt(1 - delta * delta)
    mean = delta * own_mean + rest * other_mean
    xx, xy, largest = 0.0, 0.0, np.int64(0)
    for k in range(x.size):
        value = delta * own[k] + rest * other[k] - mean
        x[k] = value
        xx += value * value
        xy += value * y[k]
        largest = max(largest, np.float64(abs(value)).view(np.int64))  # bits vectorise
    return xx, xy, np.int64(largest).view(np.float64)
