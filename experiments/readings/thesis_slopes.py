"""The slopes of the thesis's chapter 2, under a second reading of their standard errors.

The density comes from the least-squares residuals of both regimes together, at their τ-quantile.
The scores' variance τ(1−τ) is replaced by their quadratic-spectral long-run variance.
"""

from typing import Any, NamedTuple

import numpy as np

import mcsim


class Slopes(NamedTuple):
    """By (replication, τ, regime)."""

    estimates: np.ndarray
    standard_errors: np.ndarray


def reread_slopes(y: Any, x: Any, modified: mcsim.CointegrationResult) -> tuple[Slopes, Slopes]:
    """The plain and the modified slopes, from a fit with one break and `formula="printed"`."""
    assert modified.plain is not None
    y, x, taus = np.asarray(y)[:, None], np.asarray(x)[:, None], np.asarray(modified.tau)
    regimes, plain = _Regimes(modified.break_dates[..., 0], y.shape[-1]), modified.plain
    mean_x, mean_y = regimes.sums(x) / regimes.sizes, regimes.sums(y) / regimes.sizes
    spread = regimes.sums(x * x) - regimes.sizes * mean_x**2
    least_squares = (regimes.sums(x * y) - regimes.sizes * mean_x * mean_y) / spread
    density = _density(y - regimes.line(mean_y - least_squares * mean_x, least_squares, x), taus)

    slopes = plain.params[..., 1::2]
    residuals = (y - regimes.line(plain.params[..., ::2], slopes, x)).round(9)
    scores = taus[:, None] - (1 - np.sign(residuals)) / 2
    variance = _long_run_variance(scores, np.diff(x, prepend=x[..., :1]))[..., None]

    # The printed variances are τ(1−τ), or that less what Δx explains, over density²·spread.
    iid = (taus * (1 - taus))[:, None]
    before, after = (np.einsum("...jj->...j", fit.cov)[..., 1::2] for fit in (plain, modified))
    printed_density, explained = np.sqrt(iid / (spread * before)), iid * (1 - after / before)
    correction = (modified.params[..., 1::2] - slopes) * printed_density / density
    return (
        Slopes(slopes, np.sqrt(variance / spread) / density),
        Slopes(slopes + correction, np.sqrt((variance - explained) / spread) / density),
    )


class _Regimes:
    """Two regimes in each replication and at each τ. The first ends at the position `last`."""

    def __init__(self, last: np.ndarray, n: int) -> None:
        self._last = last[..., None]
        self._is_late = np.arange(n) > self._last
        self.sizes = np.concatenate([self._last + 1, n - 1 - self._last], axis=-1)

    def sums(self, values: np.ndarray) -> np.ndarray:
        totals = values.cumsum(axis=-1)
        early = np.take_along_axis(totals, self._last, axis=-1)
        return np.concatenate([early, totals[..., -1:] - early], axis=-1)

    def line(self, intercepts: np.ndarray, slopes: np.ndarray, x: np.ndarray) -> np.ndarray:
        early, late = (intercepts[..., [j]] + slopes[..., [j]] * x for j in (0, 1))
        return np.where(self._is_late, late, early)


def _density(residuals: np.ndarray, taus: np.ndarray) -> np.ndarray:
    """A Gaussian kernel estimate with Silverman's bandwidth, at the residuals' τ-quantile."""
    at = np.stack([np.quantile(residuals[:, k], tau, axis=-1) for k, tau in enumerate(taus)], 1)
    width = 1.06 * residuals.std(axis=-1, ddof=1, keepdims=True) * residuals.shape[-1] ** -0.2
    heights = np.exp(-0.5 * ((residuals - at[..., None]) / width) ** 2)
    return heights.mean(axis=-1, keepdims=True) / (width * np.sqrt(2 * np.pi))


def _long_run_variance(scores: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """With Andrews's (1991) bandwidth for the scores and Δx together, as in the fit itself."""
    n, pair = scores.shape[-1], (scores, steps)
    rho = np.array(
        np.broadcast_arrays(
            *((z[..., 1:] * z[..., :-1]).sum(-1) / (z[..., :-1] ** 2).sum(-1) for z in pair)
        )
    )
    alpha = np.average(4 * rho**2 / (1 - rho) ** 4, axis=0, weights=((1 + rho) / (1 - rho)) ** 2)
    angles = 1.2 * np.pi * np.arange(1, n) / (1.3221 * (n * alpha[..., None]) ** 0.2)
    weights = 3 * (np.sin(angles) / angles - np.cos(angles)) / angles**2
    covariances = np.fft.irfft(np.abs(np.fft.rfft(scores, 2 * n)) ** 2)[..., :n] / n
    return covariances[..., 0] + 2 * (weights * covariances[..., 1:]).sum(axis=-1)
