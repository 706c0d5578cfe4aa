"""The scale of a series of shocks: constant, one step, or a GARCH-type filter, whichever fits best.

The filter looks backwards only, because future volatility depends on today's sign. Candidates are
judged by a skewed t likelihood. A symmetric one overlooks changes of scale that move many points
across the quantiles of a short, sharp tail, and those changes are what spoil the tests.
"""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import FULL_RANK, dot, is_constant, orthonormalise, project_out
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.jit import in_place, kernel, reduction

# h_{t+1} = (1 − π)·mean(u²) + (π − b)·(|u_t| − g·u_t)² + b·h_t, over these b, π and g.
_MEMORIES = (0.7, 0.8, 0.86, 0.9, 0.93, 0.96)
_PERSISTENCES = (0.9, 0.95, 0.98, 1.0)
_ASYMMETRIES = (0.4, -0.4, 0.8, -0.8)
# The log-likelihood that a candidate must gain over a constant scale.
_PRICE_OF_FILTER, _PRICE_OF_STEP = 1.0, 5.0
# And what a regressor with a constant scale must gain over the best candidate without it.
_PRICE_OF_REGRESSOR = 3.5

_START = 20  # observations behind the filter's first value
_SHORTEST_REGIME = 10
_LARGEST_NEWS = 5.0  # in current scales, so that one outlier is soon forgotten
_LOWEST_SCALE = 0.03  # of the average, so that a run of zeros cannot take all the weight
_OUTLIER = 8.0
_MEAN_SIZE_OF_T6 = 0.918


class _Shape(NamedTuple):
    """A t₆ law with its own scale on each side of the mode, for shocks of mean size 1."""

    mode: float
    left: float
    right: float


@kernel
def fit_volatility(shocks: Floats) -> Floats:
    """σ_t for shocks with mean zero, such that shocks / σ has a mean square of 1."""
    return _best_scale(shocks, True)


@kernel
def fit_symmetric_volatility(shocks: Floats) -> Floats:
    """`fit_volatility` with good and bad news alike, so that σ_t does not depend on past signs."""
    return _best_scale(shocks, False)


@kernel
def fit_volatility_under_null(shocks: Floats, regressor: Floats, allows_asymmetry: bool) -> Floats:
    """`fit_volatility` for the shocks of a null that leaves out `regressor`.

    If the null is false, the regressor moves the errors' quantiles. In a sharp tail a filter can
    mimic that, which takes the test's power away. So the scale stays constant where the regressor
    explains the shocks far better than any scale does.

    Tests of a tail need the filter to tell good news from bad. Tests of the centre are better
    without, since it makes their weights depend on the shocks' signs.
    """
    scale, u, n = _best_scale(shocks, allows_asymmetry), _clipped(shocks), shocks.size
    design, flat = np.ones((2, n)), np.ones(n)
    for t in range(n):
        design[1, t] = regressor[t]
    q, _, redundant = orthonormalise(design)
    if redundant != FULL_RANK or is_constant(scale):
        return scale
    shape = _fit_shape(u, flat)
    below_mode = min(max(shape.left / (shape.left + shape.right), 0.1), 0.9)
    errors = u - fit_quantiles(q, u, np.full(1, below_mode))[0, 1] * q[1]
    gain = _log_likelihood(errors, flat, _fit_shape(errors, flat))
    path = scale / scale.mean()
    gain -= _log_likelihood(u, path, _fit_shape(u, path))
    return flat * np.sqrt(dot(shocks, shocks) / n) if gain > _PRICE_OF_REGRESSOR else scale


@kernel
def pilot_volatility(shocks: Floats) -> Floats:
    """A rough scale, up to a factor, from a filter that is not fitted."""
    path = np.empty(shocks.size)
    _filter(_clipped(shocks), 0.9, 0.98, 0.0, path)
    return path


@kernel
def weighted_residuals(response: Floats, design: Floats) -> Floats:
    """The shocks to fit a scale to. Plain least squares would let the wild periods set the fit,
    and its error would pass for volatility in the calm ones.
    """
    residuals, weighted = response.copy(), design.copy()
    project_out(residuals, orthonormalise(design)[0])
    scale = pilot_volatility(residuals)
    for row in range(len(design)):
        for t in range(scale.size):
            weighted[row, t] /= scale[t]
    residuals /= scale
    project_out(residuals, orthonormalise(weighted)[0])
    return residuals * scale


@kernel
def _best_scale(shocks: Floats, allows_asymmetry: bool) -> Floats:
    u = _clipped(shocks)
    best, shape = np.ones(u.size), _fit_shape(u, pilot_volatility(shocks))
    top = _log_likelihood(u, best, shape)

    filtered, value = _best_filter(u, shape, allows_asymmetry)
    if value - _PRICE_OF_FILTER > top:
        best, top = filtered, value - _PRICE_OF_FILTER
    if u.size > 2 * _SHORTEST_REGIME:
        stepped = _best_step(u)
        if _log_likelihood(u, stepped, shape) - _PRICE_OF_STEP > top:
            best = stepped
    squares = 0.0
    for t in range(u.size):
        squares += (shocks[t] / best[t]) ** 2
    return best * np.sqrt(squares / u.size)


@kernel
def _clipped(shocks: Floats) -> Floats:
    """With a mean square of 1, once shocks far beyond all the ordinary ones are cut back."""
    u, limit = shocks.copy(), np.inf
    for _ in range(3):  # each round, a huge outlier weighs less in the mean size
        limit = 2 * _OUTLIER * np.abs(u).mean()
        for t in range(u.size):
            u[t] = min(max(u[t], -limit), limit)
    return u / np.sqrt((u * u).mean())


@kernel
def _best_filter(u: Floats, shape: _Shape, allows_asymmetry: bool) -> tuple[Floats, float]:
    """The path and its log-likelihood, searching over (b, π), then g, then (b, π) again."""
    path, top, b, pi, g = np.empty(u.size), -np.inf, 0.9, 0.98, 0.0
    for turn in range(2):
        for memory in _MEMORIES:
            for persistence in _PERSISTENCES:
                if persistence > memory:
                    _filter(u, memory, persistence, g, path)
                    value = _log_likelihood(u, path, shape)
                    if value > top:
                        top, b, pi = value, memory, persistence
        if turn == 0 and allows_asymmetry:
            for asymmetry in _ASYMMETRIES:
                _filter(u, b, pi, asymmetry, path)
                value = _log_likelihood(u, path, shape)
                if value > top:
                    top, g = value, asymmetry
        if g == 0:
            break
    _filter(u, b, pi, g, path)
    return path, top


@in_place
def _filter(u: Floats, memory: float, persistence: float, asymmetry: float, path: Floats) -> None:
    total = variance = 0.0
    for t in range(u.size):
        path[t] = (abs(u[t]) - asymmetry * u[t]) ** 2
        total += path[t]
    for t in range(min(_START, u.size)):
        variance += u[t] ** 2 / min(_START, u.size)
    variance, unit = max(variance, 0.01), u.size / total
    for t in range(u.size):
        news, path[t] = min(path[t] * unit, _LARGEST_NEWS**2 * variance), variance
        variance = 1 - persistence + (persistence - memory) * news + memory * variance
        variance = max(variance, _LOWEST_SCALE**2)
    for t in range(u.size):
        path[t] = np.sqrt(path[t])


@kernel
def _best_step(u: Floats) -> Floats:
    """One change of scale, dated by a Laplace likelihood."""
    n, sums = u.size, np.cumsum(np.minimum(np.abs(u), _OUTLIER))
    lowest, date, before, after = np.inf, 0, 1.0, 1.0
    for t in range(_SHORTEST_REGIME, n - _SHORTEST_REGIME + 1):
        early = max(sums[t - 1] / t, _LOWEST_SCALE)
        late = max((sums[-1] - sums[t - 1]) / (n - t), _LOWEST_SCALE)
        loss = t * np.log(early) + (n - t) * np.log(late)
        if loss < lowest - 1e-9:  # rounded data can tie, and rounding must not choose
            lowest, date, before, after = loss, t, early, late
    path = np.full(n, after)
    path[:date].fill(before)
    return path


@kernel
def _fit_shape(u: Floats, path: Floats) -> _Shape:
    """Try each decile as the mode, with the two scales that a Laplace likelihood would give."""
    z = np.sort(u / path) / _mean_size(u, path)
    best, top = _Shape(0.0, 1.0, 1.0), -np.inf
    for decile in range(1, 10):
        mode, below, above = z[decile * z.size // 10], 0.002, 0.002
        for value in z:
            below += min(max(mode - value, 0.0), _OUTLIER) / z.size
            above += min(max(value - mode, 0.0), _OUTLIER) / z.size
        both = np.sqrt(below * above)
        shape = _Shape(mode, (below + both) / _MEAN_SIZE_OF_T6, (above + both) / _MEAN_SIZE_OF_T6)
        value = _log_likelihood(u, path, shape)
        if value > top:
            best, top = shape, value
    return best


@in_place
def _log_likelihood(u: Floats, path: Floats, shape: _Shape) -> float:
    """Whatever the level of `path`. Logarithms are slow, so it takes those of products."""
    unit, total = _mean_size(u, path), -u.size * np.log(shape.left + shape.right)
    for start in range(0, u.size, 16):
        weights, kernels = _products(u[start : start + 16], path[start : start + 16], unit, shape)
        total += np.log(weights) - 3.5 * np.log(kernels)
    return total


@reduction
def _products(u: Floats, path: Floats, unit: float, shape: _Shape) -> tuple[float, float]:
    weights = kernels = 1.0
    left, right = 1 / (6 * shape.left**2), 1 / (6 * shape.right**2)
    for t in range(u.size):
        weight = 1 / (unit * path[t])
        gap = u[t] * weight - shape.mode
        weights *= weight
        kernels *= 1 + gap * gap * (left if gap < 0 else right)
    return weights, kernels


@reduction
def _mean_size(u: Floats, path: Floats) -> float:
    total = 0.0
    for t in range(u.size):
        size = abs(u[t]) / path[t]
        total += size if size < _OUTLIER else _OUTLIER
    return total / u.size
