"""A quantile autoregression's data and settings, and resamples with constant coefficients."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim._types import Floats
from mcsim.engine.draws import collect
from mcsim.estimators.density import robust_bandwidth
from mcsim.estimators.qar import coefficients_and_covariances, lagged_design, quantile_fits
from mcsim.estimators.sparsity import Levels, with_bandwidths
from mcsim.inference.series import Series
from mcsim.inference.simulated import Sampling
from mcsim.processes._recursions import arma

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

    def estimate(self, ys: Floats, taus: Floats) -> tuple[Floats, Floats, np.ndarray]:
        """Coefficients, their covariances and the status, by (series, τ)."""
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
            draw = partial(_resampled, statistic(i), y, self.model, slopes)
            chunk = max(_RESAMPLED_POINTS_PER_CHUNK // y.size, 1)
            yield collect(draw, sampling.draws, chunk, f"qar {i}", sampling.seed, sampling.workers)


def _resampled(
    statistic: ResampleStatistic,
    y: Floats,
    model: QARModel,
    slopes: Floats,
    rng: np.random.Generator,
    reps: int,
) -> Floats:
    """Each resample keeps the first p values, and draws the errors, intercept included.

    The draws are smoothed, since repeated values would leave the quantiles with no density.
    """
    ar, order = np.ascontiguousarray(model.on_levels(slopes)), model.order
    errors = np.convolve(y, [1, *-ar])[: y.size]
    shocks = np.tile(errors, (reps, 1))
    pool, drawn = errors[order:], shocks[:, order:]
    drawn[:] = rng.choice(pool, drawn.shape) + rng.normal(
        0, robust_bandwidth(np.sort(pool)), drawn.shape
    )
    return statistic(arma(shocks, ar, np.empty(0)), slopes, drawn.ravel())
