"""The Dickey–Fuller statistics of a Gaussian random walk from zero, in finite samples.

The series holds the first n + 1 steps, so its regression has n observations. Five running sums give
the t-ratios for every trend, and one path gives them for every n. The coefficient is a ratio of
quadratic forms, so its law is exact.
"""

from functools import cache

import numpy as np
from scipy.interpolate import BarycentricInterpolator, CubicSpline
from scipy.special import ndtri

from mcsim.array_types import Floats, Ints
from mcsim.deterministic import CONSTANT, LINEAR, TRENDS
from mcsim.jit import in_place, kernel

_CONSTANT_C, _LINEAR_C = CONSTANT.gls_c, LINEAR.gls_c
# Past the last of these n, the coefficient's quantiles follow the polynomial in 1/n through them.
_ANCHORS = np.array([38, 50, 70, 100, 140, 200])
_COEFFICIENTS = np.linspace(np.arcsinh(-110), np.arcsinh(16), 140)  # on the asinh scale
_RESOLVED = 1e-10  # tail probabilities below this are lost to rounding


@kernel
def t_ratios(shocks: Floats, sizes: Ints) -> Floats:
    """The Dickey–Fuller and DF-GLS t-ratios at increasing `sizes`, shaped (reps, 2, trend, n).

    `shocks` has one more column than the largest size. With no deterministic terms there is nothing
    to detrend, and the two ratios are the same.
    """
    out = np.empty((len(shocks), 2, 3, sizes.size))
    for rep in range(len(shocks)):
        y = level = ramp = square = noise = 0.0
        done = 0
        for k, n in enumerate(sizes):
            for t in range(done, n):
                level, ramp, square = level + y, ramp + t * y, square + y * y
                y, noise = y + shocks[rep, t + 1], noise + shocks[rep, t + 1] ** 2
            done = n
            out[rep, 0, 0, k], out[rep, 0, 1, k], out[rep, 0, 2, k] = _least_squares(
                n, shocks[rep, 0], y, level, ramp, square, noise
            )
            out[rep, 1, 0, k] = out[rep, 0, 0, k]
            out[rep, 1, 1, k], out[rep, 1, 2, k] = _gls(n, y, level, ramp, square, noise)
    return out


@in_place
def _least_squares(
    n: int, start: float, end: float, level: float, ramp: float, square: float, noise: float
) -> tuple[float, float, float]:
    """With y measured from its `start`, the sums are of y_t, t·y_t and y_t² over 0 ≤ t < n."""
    cross = (end * end - noise) / 2
    raw = _ratio(cross + start * end, square + start * (2 * level + n * start), noise, n - 1)
    cross, square, noise = cross - level * end / n, square - level**2 / n, noise - end**2 / n
    demeaned = _ratio(cross, square, noise, n - 2)
    spread = n * (n * n - 1.0) / 12
    tilt, tilt_of_noise = ramp - (n - 1) / 2 * level, (n - 1) / 2 * end - level
    cross, square = cross - tilt * tilt_of_noise / spread, square - tilt**2 / spread
    return raw, demeaned, _ratio(cross, square, noise - tilt_of_noise**2 / spread, n - 3)


@in_place
def _gls(
    n: int, end: float, level: float, ramp: float, square: float, noise: float
) -> tuple[float, float]:
    """y_t − a − b·t is fitted to y_0 = 0 and to the quasi-differences Δy_{t+1} + g·y_t."""
    times, squared_times = n * (n - 1.0) / 2, n * (n - 1.0) * (2 * n - 1) / 6
    constant = linear = 0.0
    for has_trend in (False, True):
        g = -(_LINEAR_C if has_trend else _CONSTANT_C) / (n + 1)
        total = end + g * level
        aa, ay = 1 + n * g * g, g * total
        a, b = ay / aa, 0.0
        if has_trend:
            ab, bb = g * (n + g * times), n + 2 * g * times + g * g * squared_times
            by = total + g * ((n - 1) * end - level + g * ramp)
            b = (by - ab * a) / (bb - ab * ab / aa)
            a -= b * ab / aa
        changes = noise - 2 * b * end + n * b * b
        levels = square - 2 * (a * level + b * ramp - a * b * times)
        levels += n * a * a + b * b * squared_times
        cross = ((end - a - b * n) ** 2 - a * a - changes) / 2
        constant, linear = linear, _ratio(cross, levels, changes, n - 1)
    return constant, linear


@in_place
def _ratio(cross: float, square: float, noise: float, freedom: int) -> float:
    return cross * np.sqrt(freedom / (noise * square - cross * cross))


def coefficient_quantiles(trend: str, n: float, probs: Floats) -> Floats:
    """The quantiles of n·(root − 1), with no simulation. `n` may be infinite."""
    if n <= _ANCHORS[-1]:
        return np.sinh(_inverse_law(trend, int(n))(ndtri(probs)))
    known = [coefficient_quantiles(trend, anchor, probs) for anchor in _ANCHORS]
    return BarycentricInterpolator(1 / _ANCHORS[::-1], known[::-1])(1 / n)


@cache
def _inverse_law(trend: str, n: int) -> CubicSpline:
    """From the probit of a probability to the asinh of its quantile."""
    terms = np.linalg.qr(TRENDS[trend].rows(n).T)[0]
    levels = np.tri(n, n + 1)
    levels -= terms @ (terms.T @ levels)
    product = levels.T @ np.eye(n, n + 1, 1)
    cross, square = (product + product.T) / 2, levels.T @ levels / n
    below = np.array([_chance_negative(cross - x * square) for x in np.sinh(_COEFFICIENTS)])
    is_resolved = np.minimum(below, 1 - below) > _RESOLVED
    return CubicSpline(ndtri(below[is_resolved]), _COEFFICIENTS[is_resolved])


def _chance_negative(form: Floats) -> float:
    """P(e′·form·e < 0) by Imhof's (1961) integral, with u = sinh(s) and the midpoint rule in s."""
    values, step = np.linalg.eigvalsh(form), 0.04
    s = np.arange(step / 2, 14, step)
    scaled = np.outer(np.sinh(s), values / np.abs(values).max())
    angle, decay = np.arctan(scaled).sum(axis=1) / 2, np.log1p(scaled**2).sum(axis=1) / 4
    return 0.5 - step / np.pi * float(np.sum(np.sin(angle) * np.exp(-decay) / np.tanh(s)))
