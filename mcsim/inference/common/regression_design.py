"""From a user's data to an orthonormal design, and from its fits back to coefficients.

These steps are compiled because in numpy they would take longer than a small regression itself.
"""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.linear import back_substitute, is_constant
from mcsim.estimators.quantile_fit import check_loss
from mcsim.estimators.simplex import dwarfs
from mcsim.jit import in_place, kernel, reduction


@kernel
def standardise(design: Floats, y: Floats) -> tuple[Ints, Floats, float]:
    """In place, put a constant first, rescale the regressors, and centre y if there is a constant.

    It returns the rows' former positions, their divisors and the centre. The divisors are powers of
    two, which rescale exactly and keep squares from overflowing. Centring keeps a high level from
    costing digits.
    """
    p, n = design.shape
    order, scales = np.empty(p, dtype=np.int64), np.empty(p)
    for j in range(p):
        order[j], scales[j] = j, _power_of_two(design[j])
        scale = scales[j]
        for k in range(n):
            design[j, k] /= scale
    for first in range(p):
        if is_constant(design[first]):
            for j in range(first, 0, -1):
                order[j], order[j - 1] = order[j - 1], order[j]
                scales[j], scales[j - 1] = scales[j - 1], scales[j]
                for k in range(n):
                    design[j, k], design[j - 1, k] = design[j - 1, k], design[j, k]
            centre = _rough_median(y)
            centre = 0.0 if dwarfs(centre, y) else centre
            for k in range(n):
                y[k] -= centre
            return order, scales, centre
    return order, scales, 0.0


@in_place
def are_solvable(design: Floats, y: Floats) -> bool:
    """Whether all is finite, and no y makes most others as small as the solver's infinitesimals."""
    largest = _power_of_two(y)
    negligible, balance = 1e-80 * largest, 0
    for k in range(y.size):
        balance += (y[k] != 0) * (1 if abs(y[k]) < negligible else -1)
    for j in range(len(design)):
        largest = max(largest, _power_of_two(design[j]))
    return balance <= 0 and largest < np.inf


@reduction
def fill_residuals_and_losses(
    q: Floats, y: Floats, loadings: Floats, taus: Floats, residuals: Floats, losses: Floats
) -> None:
    """At each τ. Four regressors to a pass, since loads and stores cost more than arithmetic."""
    last = len(q) - 1
    for k in range(taus.size):
        fit, out = loadings[k], residuals[k]
        for a in range(0, last + 1, 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            wa, wb, wc, wd = fit[a], (b > a) * fit[b], (c > b) * fit[c], (d > c) * fit[d]
            if a == 0:
                for t in range(y.size):
                    out[t] = y[t] - (wa * q[a, t] + wb * q[b, t] + wc * q[c, t] + wd * q[d, t])
            else:
                for t in range(y.size):
                    out[t] -= wa * q[a, t] + wb * q[b, t] + wc * q[c, t] + wd * q[d, t]
        losses[k] = check_loss(out, taus[k])


@in_place
def fill_coefficients(
    loadings: Floats, shift: float, r: Floats, order: Ints, scales: Floats, params: Floats
) -> bool:
    """With `shift` added to the first loading. It spoils `loadings`, and is False if one is NaN."""
    for k in range(len(loadings)):
        loadings[k, 0] += shift
        back_substitute(r, loadings[k])
        if np.isnan(loadings[k, 0]):
            return False
        for j in range(order.size):
            params[k, order[j]] = loadings[k, j] / scales[j]
    return True


@in_place
def _power_of_two(values: Floats) -> float:
    """The largest that the size of a value reaches: tiny for zeros, and inf for NaN or inf."""
    bits, exponent = values.view(np.int64), 1 << 52
    for k in range(bits.size):
        exponent = max(exponent, bits[k] & 0x7FF0_0000_0000_0000)
    return np.int64(exponent).view(np.float64)


@in_place
def _rough_median(values: Floats) -> float:
    """The median of at most 16 evenly spaced values."""
    some, median = values[:: 1 + values.size // 16], np.inf
    for value in some:
        reached = 0
        for other in some:
            reached += other <= value
        if 2 * reached >= some.size:
            median = min(median, value)
    return median
