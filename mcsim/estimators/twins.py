"""The estimators' inner loops in numpy, for when they are interpreted. See `jit.interpreter`."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import density, line_search, linear, mirror, quantile_fit, simplex, volatility
from mcsim.jit.interpreter import twin


@twin(linear.dot)
def _dot(left: Floats, right: Floats) -> float:
    return left.dot(right[: left.size])


@twin(linear.project_out)
def _project_out(values: Floats, q: Floats) -> Floats:
    loadings = np.zeros(len(q))
    for _ in range(2):
        for i, row in enumerate(q):
            loading = row.dot(values)
            loadings[i] += loading
            values -= loading * row
    return loadings


@twin(linear.fill_residuals)
def _fill_residuals(q: Floats, y: Floats, loadings: Floats, out: Floats) -> None:
    residuals = out[: y.size]
    residuals[:] = y
    for row, loading in zip(q, loadings, strict=False):
        residuals -= loading * row[: y.size]


@twin(linear.is_constant)
def _is_constant(values: Floats) -> bool:
    return bool((values == values[:1]).all())


@twin(density.gaussian_weights)
def _gaussian_weights(residuals: Floats, bandwidth: float) -> Floats:
    return np.exp(-0.5 * (residuals / bandwidth) ** 2) / (bandwidth * np.sqrt(2 * np.pi))


@twin(density._adaptive_densities)
def _adaptive_densities(samples: Floats, knots: Ints, places: Floats, taus: Floats) -> Floats:
    lower, upper, *quantiles = np.quantile(samples, [0.25, 0.75, *taus], axis=1)
    spread = np.minimum(samples.std(axis=1, ddof=1), (upper - lower) / 1.34)
    unit = np.where(spread > 0, places.size**0.2 / (0.9 * spread * density.BELL_UNIT), np.nan)
    x = samples * unit[:, None]
    at_knots = np.log([_bell(x - x[:, knot, None]).sum(axis=1) for knot in knots])
    pilot = _between(at_knots, places).T
    heights = np.exp((pilot - pilot.mean(axis=1, keepdims=True)) / 2)
    bells = (_bell((x - (at * unit)[:, None]) * heights) for at in quantiles)
    return np.stack([np.einsum("it,it->i", heights, bell) for bell in bells], axis=1)


def _between(rows: Floats, places: Floats) -> Floats:
    below = np.minimum((places * (len(rows) - 1)).astype(int), len(rows) - 2)
    return rows[below] + (places * (len(rows) - 1) - below)[:, None] * np.diff(rows, axis=0)[below]


def _bell(v: Floats) -> Floats:
    v = np.minimum(v * v, 1.0)
    w = np.full_like(v, -1 / 120)
    for coefficient in (1 / 24, -1 / 6, 1 / 2, -1, 1):
        w *= v
        w += coefficient
    for _ in range(6):
        w *= w
    return w


@twin(quantile_fit.residual_signs)
def _residual_signs(q: Floats, y: Floats, loadings: Floats, signs: Floats) -> int:
    _fill_residuals(q, y, loadings, signs)
    size = np.sqrt(loadings.dot(loadings) / signs.size)
    rounding = 1e-10 * np.abs(signs).mean() + simplex.ROUNDING * size
    signs[:] = 1.0 * (signs > rounding) - (signs < -rounding)
    return signs.size - int(np.count_nonzero(signs))


@twin(line_search.fastest)
def _fastest(speed_bits: Ints, start: int, stop: int) -> int:
    last = stop - 1 - int(speed_bits[start:stop][::-1].argmax()) if stop > start else -1
    return last if last >= 0 and speed_bits[last] > 0 else -1


@twin(line_search._long_search)
def _long_search(
    speed: Floats, rise: Floats, slope: float, passed: Ints, count: int
) -> tuple[int, int]:
    points = np.flatnonzero(speed > 0)
    points = points[np.argsort(-speed[points], kind="stable")]
    passed[count : count + points.size], rises = points, np.abs(rise[points])
    ends = np.flatnonzero((slope + rises.cumsum() >= 0) & (rises > line_search._SMALLEST_PIVOT))
    return (points[ends[0]], count + ends[0]) if ends.size else (-1, count + points.size)


@twin(simplex._rise_and_speed)
def _rise_and_speed(
    q: Floats,
    edges: Floats,
    slot: int,
    direction: float,
    residuals: Floats,
    rise: Floats,
    speed: Floats,
) -> None:
    rise[:] = (direction * edges[slot, :, None] * q[:, : rise.size]).sum(axis=0)
    speed[: rise.size] = rise / residuals


@twin(simplex._move)
def _move(residuals: Floats, rise: Floats, step: float, noise: Ints) -> None:
    sides = np.copysign(1.0, residuals)
    residuals -= step * rise[: residuals.size]
    for k in np.flatnonzero(residuals * sides < 1e-30 * simplex._INFINITESIMAL):
        residuals[k] = simplex._infinitesimal(noise, sides[k])


@twin(volatility._clipped)
def _clipped(shocks: Floats) -> Floats:
    for _ in range(3):
        limit = 2 * volatility._OUTLIER * np.abs(shocks).mean()
        shocks = np.clip(shocks, -limit, limit)
    return shocks / np.sqrt((shocks * shocks).mean())


@twin(volatility._filter)
def _filter(u: Floats, memory: float, persistence: float, asymmetry: float, path: Floats) -> None:
    """A recursion, which at least runs faster on Python's floats than on numpy's."""
    squares = (np.abs(u) - asymmetry * u) ** 2
    variance, variances = max(float(np.mean(u[: volatility._START] ** 2)), 0.01), []
    most, least = volatility._LARGEST_NEWS**2, volatility._LOWEST_SCALE**2
    base, gain = 1 - persistence, persistence - memory
    for news in (squares / squares.mean()).tolist():
        variances.append(variance)
        cap = most * variance
        variance = base + gain * (cap if cap < news else news) + memory * variance
        variance = least if least > variance else variance
    np.sqrt(variances, out=path)


@twin(volatility._mean_size)
def _mean_size(u: Floats, path: Floats) -> float:
    return np.fmin(np.abs(u) / path, volatility._OUTLIER).sum() / u.size


@twin(volatility._log_likelihood)
def _log_likelihood(u: Floats, path: Floats, shape: volatility._Shape) -> float:
    weights = 1 / (_mean_size(u, path) * path)
    gaps = u * weights - shape.mode
    gaps /= np.where(gaps < 0, shape.left, shape.right)
    logs = np.log(weights) - 3.5 * np.log1p(gaps * gaps / 6)
    return logs.sum() - u.size * np.log(shape.left + shape.right)


@twin(volatility._fit_shape)
def _fit_shape(u: Floats, path: Floats) -> volatility._Shape:
    z = np.sort(u / path) / _mean_size(u, path)
    modes = z[np.arange(1, 10) * z.size // 10]
    gaps = z - modes[:, None]
    sides = 0.002 + np.clip([-gaps, gaps], 0, volatility._OUTLIER).mean(axis=-1)
    scales = (sides + np.sqrt(sides.prod(axis=0))) / volatility._MEAN_SIZE_OF_T6
    best, top = volatility._Shape(0.0, 1.0, 1.0), -np.inf
    for shape in map(volatility._Shape, modes, *scales):
        if (value := _log_likelihood(u, path, shape)) > top:
            best, top = shape, value
    return best


@twin(mirror.mirrored_linear_scores)
def _mirrored_linear_scores(null: mirror.Mirror, signs: Floats, by_rank: Floats) -> Floats:
    n, is_mirrored, w = null.z.size, *_redrawn(null, signs)
    own, opposite = by_rank[null.ranks], by_rank[n - 1 - null.ranks]
    change = opposite - own
    totals = own @ w + change @ (is_mirrored * w)
    means = (own.sum() + change @ is_mirrored) / n
    squares = (own @ own + (opposite**2 - own**2) @ is_mirrored) / n
    return totals / np.sqrt(np.einsum("tb,tb->b", w, w) * (squares - means**2))


@twin(mirror.mirrored_quantile_scores)
def _mirrored_quantile_scores(null: mirror.Mirror, signs: Floats, taus: Floats) -> Floats:
    n, is_mirrored, w = null.z.size, *_redrawn(null, signs)
    ranks = np.where(is_mirrored, n - 1 - null.ranks[:, None], null.ranks[:, None])
    cells = (null.groups[ranks] + n * np.arange(len(signs))).ravel()
    sums, counts = (np.bincount(cells, of, w.size).reshape(-1, n) for of in (w.ravel(), None))
    # The group of tied shocks that holds each quantile, shaped (draws, τ).
    through = counts.cumsum(axis=1)
    group = np.stack([(through < n * tau).sum(axis=1) for tau in taus], axis=1)
    count, tied, total, tied_total = (
        np.take_along_axis(values, group, axis=1)
        for values in (through - counts, counts, sums.cumsum(axis=1) - sums, sums)
    )
    share = (n * taus - count) / tied
    variance = taus * (1 - taus) - tied / n * share * (1 - share)
    return -(total + share * tied_total) / np.sqrt((w * w).sum(axis=0)[:, None] * variance)


def _redrawn(null: mirror.Mirror, signs: Floats) -> tuple[Floats, Floats]:
    """1 where a date is mirrored and 0 elsewhere, and the weights, both shaped (t, draws)."""
    n, inverse = null.z.size, 1 / null.scale
    is_mirrored = np.ascontiguousarray((signs[:, -n:] < 0).T).astype(float)
    own = null.loading * null.scale * null.ordered[null.ranks] + null.rest
    opposite = null.loading * null.scale * null.ordered[n - 1 - null.ranks] - null.rest
    w = np.zeros(is_mirrored.shape)
    np.multiply(is_mirrored[:-1], (opposite - own)[:-1, None], out=w[1:])
    w[1:] += own[:-1, None]
    for t in range(2, n):
        w[t] += null.root * w[t - 1]
    w -= inverse @ w / inverse.sum()
    w *= inverse[:, None]
    for row in null.basis[1 : null.fixed]:
        w -= row[:, None] * (row @ w)
    return is_mirrored, w
