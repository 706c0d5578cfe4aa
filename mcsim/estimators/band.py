"""Exact quantile regression of large samples, after Portnoy and Koenker (1997).

A pilot fit to a subsample tells on which side of the true fit most points lie. The simplex method
then sees only a band of points around the pilot, and the sum of each side as one more point. That
can only lower the loss of any fit, and leaves it unchanged if every summed point is on its side.
So a solution that passes this check is exact, and a bad pilot costs nothing but time.
"""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.errors import warn_user
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.estimators.simplex import ROUNDING
from mcsim.jit import in_place, reduction

# With fewer points than these, in all or per τ, warm starts on the whole sample are faster.
_FEWEST_POINTS = 4000
_FEWEST_PER_TAU = 300
# The fit stops changing at a τ of about 1/n from either end, and far beyond, rounding hides τ.
_OUTERMOST_TAU = 1e-10
_WIDENING = 1.5
_IN_BAND = 0  # a point's side is otherwise 1 above the fit and −1 below it
_GOLDEN = (np.sqrt(5) - 1) / 2
_PROBES = np.arange(4096) * _GOLDEN % 1


def fit_any_size(q: Floats, y: Floats, taus: Floats) -> Floats:
    """What `fit_quantiles` gives, for a user's data of any size and at any τ."""
    loadings = _fit_the_faster_way(q, y, taus.clip(_OUTERMOST_TAU, 1 - _OUTERMOST_TAU))
    _clear_infinitesimals(loadings, y)
    if _is_lost_in_rounding(q, y, loadings):
        warn_user(
            "a few fitted values are so large that the rest are lost in their rounding, and so are "
            "the small coefficients; if a huge y marks a missing value, drop its row"
        )
    return loadings


def _clear_infinitesimals(loadings: Floats, y: Floats) -> None:
    """A fit through many zeros is off by the solver's infinitesimals."""
    loadings[np.abs(loadings) < 1e-90 * (max(y.max(), -y.min()) or 1.0)] = 0.0


def _is_lost_in_rounding(q: Floats, y: Floats, loadings: Floats) -> bool:
    """Whether, at some τ, most nonzero y and their fitted values are little more than rounding."""
    share, sizes = 100 * ROUNDING / np.sqrt(y.size), np.abs(y)
    is_small = (sizes > 0) & (sizes < share * np.abs(loadings).max())
    half = int(np.count_nonzero(y)) // 2
    return int(np.count_nonzero(is_small)) > half and any(
        np.sum(np.maximum(sizes, np.abs(fit @ q))[is_small] < share * np.abs(fit).max()) > half
        for fit in loadings
    )


def _fit_the_faster_way(q: Floats, y: Floats, taus: Floats) -> Floats:
    p, n = q.shape
    size = int(0.75 * (p * n) ** (2 / 3))  # this order balances the subsample and the band
    if n < max(_FEWEST_POINTS, _FEWEST_PER_TAU * taus.size, 6 * size):
        return fit_quantiles(q, y, taus)
    loadings = fit_in_bands(q, y, taus, size)
    return loadings if np.isfinite(loadings).all() else fit_quantiles(q, y, taus)


def fit_in_bands(q: Floats, y: Floats, taus: Floats, size: int) -> Floats:
    """Loadings shaped (τ, p), from a subsample of about `size` points. NaN where a solve failed."""
    p, n = q.shape
    # Half of a point's chance comes from its leverage, so that a rare dummy is never missed.
    chances = np.einsum("jk,jk->k", q, q)
    chances += p / n
    chances *= size / (2 * p)
    pilots = _pilot_fits(q, y, taus, chances)
    spread = np.sqrt(chances, out=chances)  # the pilot's error at a point grows with this
    pairs = zip(pilots, taus[:, None], strict=True)
    return np.array([_fit_near(pilot, q, y, tau, spread, 2 * size) for pilot, tau in pairs])


def _pilot_fits(q: Floats, y: Floats, taus: Floats, chances: Floats) -> Floats:
    is_chosen = np.empty(y.size, dtype=np.bool_)
    _choose(chances, is_chosen)
    chosen = np.flatnonzero(is_chosen)
    weights = 1 / np.minimum(chances[chosen], 1.0)
    pilots = fit_quantiles(q.take(chosen, axis=1) * weights, y[chosen] * weights, taus)
    _clear_infinitesimals(pilots, y[chosen])  # they would hide the ties
    return pilots


@in_place
def _choose(chances: Floats, is_chosen: np.ndarray) -> None:
    """Multiples of the golden ratio serve as random numbers that cover any season evenly."""
    for k in range(chances.size):
        is_chosen[k] = k * _GOLDEN - np.floor(k * _GOLDEN) < chances[k]


def _fit_near(
    pilot: Floats, q: Floats, y: Floats, tau: Floats, spread: Floats, size: int
) -> Floats:
    """Widen the band around `pilot` until its fit leaves every other point on its side."""
    sides, distance = _sides_and_residuals(q, y, pilot)
    np.abs(distance, out=distance)
    distance /= spread
    crossed = np.empty(0, dtype=np.int64)
    while True:
        sides[_smallest(distance, size)] = _IN_BAND
        # The points that the last fit crossed show where the band is too thin.
        sides[crossed[_smallest(distance[crossed], size)]] = _IN_BAND
        fit = fit_quantiles(*_reduced(q, y, sides), tau)[0]
        crossed = np.flatnonzero(sides * _sides_and_residuals(q, y, fit)[0] < 0)
        if crossed.size == 0:
            return fit
        size = int(size * _WIDENING) + 1


def _sides_and_residuals(q: Floats, y: Floats, fit: Floats) -> tuple[np.ndarray, Floats]:
    """A residual that is only rounding has neither side."""
    fitted, rounding = fit @ q, ROUNDING * np.hypot.reduce(np.abs(fit)) / np.sqrt(y.size)
    residuals = np.subtract(y, fitted, out=fitted)
    return np.subtract(residuals > rounding, residuals < -rounding, dtype=np.int8), residuals


def _smallest(values: Floats, count: int) -> Ints:
    """The positions of about `count` of the smallest values, judged from a part of them."""
    if count >= values.size:
        return np.arange(values.size)
    is_short = values.size <= _PROBES.size
    some = values if is_short else values[(_PROBES * values.size).astype(np.int64)]
    rank = count * some.size // values.size
    return np.flatnonzero(values <= np.partition(some, rank)[rank])


def _reduced(q: Floats, y: Floats, sides: np.ndarray) -> tuple[Floats, Floats]:
    """The design and response of the band, followed by the sums of the two sides."""
    band = np.flatnonzero(sides == _IN_BAND)
    rows = np.array([np.append(row[band], _side_sums(row, sides)) for row in (*q, y)])
    return rows[:-1], rows[-1]


@reduction
def _side_sums(values: Floats, sides: np.ndarray) -> tuple[float, float]:
    above = below = 0.0
    for k in range(values.size):
        side = float(sides[k])
        above += values[k] * max(side, 0.0)
        below += values[k] * max(-side, 0.0)
    return above, below
