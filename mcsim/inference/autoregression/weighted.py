"""The quantile autoregression that stays valid when volatility changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.linear import inverses
from mcsim.estimators.mirror import spread_mass_points as spread_mass_points
from mcsim.inference.autoregression.mirror_scores import (
    Autoregression,
    mirror_images,
    mirrored_scores,
)
from mcsim.inference.autoregression.model import QARData, brownian_bridges
from mcsim.inference.autoregression.quantile_fits import lagged_design
from mcsim.inference.autoregression.scales import shock_scales
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.score_regression import ScoreRegression
from mcsim.inference.common.volatility import volatility_field
from mcsim.inference.common.wild import flipped_draws

# A null whose root takes a path past e to this power is not imposed on the draws.
_MOST_GROWTH = 10.0
_ALL = (-np.inf, np.inf)  # where the draws are too few for the confidence


@dataclass(frozen=True)
class WeightedQAR:
    data: QARData
    regression: ScoreRegression
    scales: Floats  # (series, t), with a mean of 1
    volatility: Any
    # (series, loading, direction): 1/σ, γ's regressor and then each lag, made orthonormal in turn.
    axes: Floats
    # The weighted least-squares fit with constant coefficients, and its residuals.
    least_squares: Floats
    z: Floats
    plan: Sampling  # of the intervals

    def status(self, taus: Floats) -> Ints:
        """By (series, τ). Ties are no obstacle, since scores need no density."""
        size, n = self.regression.q.shape[1:]
        codes = [status.of_quantile(tau, n, size - 1, 0) for tau in taus]
        return np.where(np.isnan(self.z[:, :1]), status.COLLINEAR, codes)

    def fixed_rows(self) -> Floats:
        """The regressors that are not slopes, made orthonormal."""
        return np.ascontiguousarray(self.axes[..., :2].swapaxes(1, 2) @ self.regression.q)

    def imposing(self, matrix: Floats, values: Floats) -> Floats:
        """`least_squares` with R·θ = r, unless that concerns the intercept or is explosive."""
        if matrix[:, 0].any():
            return self.least_squares
        rows, fit = matrix @ self.regression.to_params, self.least_squares[..., None]
        pull = rows.swapaxes(1, 2) @ inverses(rows @ rows.swapaxes(1, 2))
        imposed = (fit + pull @ (values[:, None] - rows @ fit))[..., 0]
        slopes = np.nan_to_num(self._on_levels(imposed)[:, 1:])
        companions = np.tile(np.eye(slopes.shape[1], k=-1), (len(slopes), 1, 1))
        companions[:, 0] = slopes
        roots = np.abs(np.linalg.eigvals(companions)).max(axis=1, keepdims=True)
        return np.where(roots > 1 + _MOST_GROWTH / self.z.shape[1], self.least_squares, imposed)

    def score_draws(
        self, taus: Floats, plan: Sampling, loadings: Floats | None = None
    ) -> Iterator[tuple[slice, Floats]]:
        """Blocks of series, each with draws of Q·ψ shaped (series, draw, τ, loading).

        `taus` must increase. The draws follow `loadings`, by default those of least squares. Along
        the regressors that are not slopes they are Brownian bridges.
        """
        order = self.data.model.order
        coefficients = self._on_levels(self.least_squares if loadings is None else loadings)
        firsts = self.data.series.rows[:, :order] - self.data.series.rows[:, :1]
        images = mirror_images(self.z, self.scales, taus)
        parts = firsts, coefficients, self.scales, *images, self.fixed_rows()
        models = [Autoregression(*one) for one in zip(*parts, strict=True)]
        bridges = plan.simulate(partial(brownian_bridges, taus, 2), "bridges").swapaxes(1, 2)
        done = 0
        for block in flipped_draws(partial(_draws, taus), models, self.z.shape[1], plan):
            lags = block.reshape(*block.shape[:2], taus.size, order).swapaxes(0, 1)
            fixed = np.broadcast_to(bridges, (len(lags), *bridges.shape))
            which, done = slice(done, done + len(lags)), done + len(lags)
            draws = np.concatenate([fixed, lags], axis=-1)
            rotated = draws.reshape(len(lags), -1, order + 2) @ self.axes[which].swapaxes(1, 2)
            yield which, rotated.reshape(draws.shape)

    def intervals(self, taus: Floats, confidence: float) -> Floats:
        """By (series, τ, coefficient). The size of each score is held to its draws' quantile."""
        levels, where = np.unique(taus, return_inverse=True)
        # The order statistic at which a p-value crosses 1 − confidence.
        rank = int(np.ceil(confidence * (self.plan.draws + 1) - 1e-9)) - 1
        directions, parts = self.regression.directions().swapaxes(1, 2), []
        for which, draws in self.score_draws(levels, self.plan):
            sizes = np.sort(np.abs(draws @ directions[which, None]), axis=1)
            parts.append(sizes[:, min(rank, self.plan.draws - 1)])
        is_tested = self.status(taus)[..., None] == status.OK
        margins = np.where(is_tested, np.concatenate(parts)[:, where], np.nan)
        found = self.regression.intervals(taus, np.zeros(margins.shape), margins)
        return found if rank < self.plan.draws else np.where(is_tested[..., None], _ALL, found)

    def quantiles(self, loadings: Floats) -> Floats:
        """The first series' fitted quantiles by (τ, t), in the units of `data`."""
        return loadings[0] @ self.regression.q[0] * self.scales[0]

    def _on_levels(self, loadings: Floats) -> Floats:
        """The autoregression of the series less its first value, which keeps the draws' digits."""
        params = (self.regression.to_params @ loadings[..., None])[..., 0]
        slopes = self.data.model.on_levels(params[:, 1:])
        start = self.data.series.rows[:, :1]
        intercept = params[:, :1] / self.data.scale - start * (1 - slopes.sum(axis=1)[:, None])
        return np.hstack([intercept, slopes])


def weighted_qar(data: QARData, plan: Sampling) -> WeightedQAR:
    rows, order = data.series.rows, data.model.order
    designs = np.array([lagged_design(y, order, data.model.is_adf) for y in rows])
    # Rounded changes pile up on a few values, and fits would snap to those.
    changes = np.diff(rows)[:, order - 1 :]
    ys = rows[:, order:] + (np.array([spread_mass_points(one.copy()) for one in changes]) - changes)
    sigmas = shock_scales(ys, designs)
    scales = sigmas / sigmas.mean(axis=1, keepdims=True)
    units = np.concatenate([data.scale, np.ones((len(rows), order))], axis=1)
    regression = ScoreRegression.weighted(
        designs, ys, scales, scales - 1, units, 0 * units, plan.workers
    )
    axes, sizes = np.linalg.qr(regression.r[..., [0, order + 1, *range(1, order + 1)]])
    axes *= np.sign(np.einsum("sjj->sj", sizes))[:, None]
    if data.model.is_adf:  # draws use levels, and a lagged change holds the older level negated
        axes[..., 3:] *= -1
    loadings = (regression.q @ regression.ys[..., None])[..., 0]
    loadings[:, -1] = 0  # the mean does not move with σ
    z = regression.ys - (loadings[:, None] @ regression.q)[:, 0]
    volatility = volatility_field(sigmas * data.scale, data.series)
    return WeightedQAR(data, regression, scales, volatility, axes, loadings, z, plan)


def _draws(taus: Floats, model: Autoregression, signs: Floats) -> Floats:
    return mirrored_scores(model, signs, taus)
