"""A quantile autoregression's data and settings, and resamples with constant coefficients."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.sparsity import Levels, with_bandwidths
from mcsim.inference.autoregression.quantile_fits import (
    coefficients_and_covariances,
    lagged_design,
    quantile_fits,
)
from mcsim.inference.common.resampling import Sampling, Smoothed
from mcsim.inference.common.score_regression import in_pieces
from mcsim.inference.common.series import Series
from mcsim.processes.recursions import arma

# A statistic of resamples, given their true slopes and errors: (ys, slopes, errors) -> draws.
ResampleStatistic = Callable[[Floats, Floats, Floats], Floats]

_RESAMPLED_POINTS_PER_CHUNK = 50_000


@dataclass(frozen=True)
class QARModel:
    order: int
    is_adf: bool
    covariance: int
    bandwidth: str
    multiplier: float

    def levels(self, taus: Floats) -> Levels:
        return with_bandwidths(taus, self.bandwidth, self.multiplier)

    def estimate(self, ys: Floats, taus: Floats, jobs: int | None = 1) -> tuple[np.ndarray, ...]:
        """Coefficients, their covariances and the status, by (series, τ)."""
        size = 3 * (self.order + 1) * ys.shape[1]  # each τ is flanked by two more
        return tuple(in_pieces(partial(self._estimate, ys, taus), taus.size, size, jobs))

    def _estimate(self, ys: Floats, taus: Floats, part: slice) -> tuple[Floats, Floats, np.ndarray]:
        taus = taus[part].copy()
        fits = quantile_fits(ys, self.order, self.is_adf, self.levels(taus), self.covariance)
        return *coefficients_and_covariances(fits, taus), fits.status

    def on_levels(self, slopes: Floats) -> Floats:
        """The coefficients on y_{t−1}, …, y_{t−p}, from slopes in this model's form."""
        if not self.is_adf:
            return slopes
        changes = np.concatenate([-slopes[..., :1], slopes[..., 1:], 0 * slopes[..., :1]], axis=-1)
        return np.diff(changes, axis=-1)


@dataclass(frozen=True)
class QARData:
    series: Series  # rescaled
    scale: Floats  # (series, 1)
    model: QARModel

    def bootstrap(
        self,
        statistic: Callable[[int], ResampleStatistic],
        sampling: Sampling,
        restriction: tuple[Floats, Floats] | None = None,
    ) -> Iterator[Floats]:
        """For each series i, draws of `statistic(i)` from a least-squares autoregression.

        `restriction` = (R, r) makes that autoregression's slopes satisfy R·slopes = r.
        """
        order = self.model.order
        for i, y in enumerate(self.series.rows):
            design = lagged_design(y, order, self.model.is_adf)[1:].T
            design, response = design - design.mean(axis=0), y[order:] - y[order:].mean()
            slopes = np.linalg.lstsq(design, response, rcond=None)[0]
            if restriction is not None:
                matrix, values = restriction
                pull = np.linalg.lstsq(design.T @ design, matrix.T, rcond=None)[0]
                slopes += pull @ np.linalg.solve(matrix @ pull, values - matrix @ slopes)
            ar = np.ascontiguousarray(self.model.on_levels(slopes))
            errors = np.convolve(y, [1, *-ar])[: y.size]  # with the intercept
            of_shocks = partial(_rebuilt, statistic(i), ar, errors[:order], slopes)
            chunk = _RESAMPLED_POINTS_PER_CHUNK // y.size
            yield sampling.bootstrap(of_shocks, Smoothed(errors[order:]), f"qar {i}", chunk)


def brownian_bridges(taus: Floats, count: int, rng: np.random.Generator, reps: int) -> Floats:
    """Shaped (reps, count, τ), from B(τ) = (1−τ)·W(τ/(1−τ))."""
    spans = np.diff(taus / (1 - taus), prepend=0)
    return (rng.standard_normal((reps, count, taus.size)) * np.sqrt(spans)).cumsum(-1) * (1 - taus)


def _rebuilt(
    statistic: ResampleStatistic, ar: Floats, first: Floats, slopes: Floats, shocks: Floats
) -> Floats:
    """The errors `first` give each resample the series' own first p values."""
    errors = np.hstack([np.tile(first, (len(shocks), 1)), shocks])
    return statistic(arma(errors, ar, np.empty(0)), slopes, shocks.ravel())
