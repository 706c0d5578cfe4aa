"""The cointegrating regression that stays valid when volatility changes.

It is weighted by the errors' scale. Its scores are then regressed on the design and on Δx, at the
lowest frequencies only. That removes the bias from endogenous regressors. What is left measures the
long-run variance, including that from volatility that the scale missed, and gives t and F laws.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.fft import dct
from scipy.special import stdtrit

from mcsim.array_types import Bools, Floats, Ints
from mcsim.estimators.linear import inverses
from mcsim.estimators.long_run import BARTLETT, PARZEN, QUADRATIC_SPECTRAL, Window
from mcsim.inference.cointegration.data import CointegrationData
from mcsim.inference.cointegration.scales import error_scales
from mcsim.inference.common.score_regression import ScoreRegression
from mcsim.inference.common.volatility import volatility_field
from mcsim.inference.common.wald import wald_statistics

_FEWEST_DEGREES, _MOST_DEGREES = 6, 40
# With n·_BAND·(1 − ρ)/√ρ cosines, an AR(1) spectrum is on average 6% below its value at zero.
_BAND = 0.135
_HIGHEST_AUTOCORRELATION = 0.97
# ∫k², which makes kernels comparable, over Bartlett's.
_WIDTHS = {BARTLETT: 1.0, QUADRATIC_SPECTRAL: 1.5, PARZEN: 0.809}


class LongRun(NamedTuple):
    """By (design, τ): Q·ψ + `shift` is normal at the true coefficients, with this `variance`."""

    shift: Floats
    variance: Floats
    degrees: Floats  # of freedom
    of_scores: Floats  # their long-run variance, given Δx where that was a regressor


@dataclass(frozen=True)
class WeightedFit:
    """Without breaks each series has one design. With them it has one per τ, as the dates do."""

    data: CointegrationData
    regression: ScoreRegression
    taus: Floats  # (design, τ)
    scales: Floats  # (design, t), with a mean of 1
    volatility: Any
    steps: Floats  # (design, regressor, t): Δx, as far as it moves the errors, over σ
    scores: Floats
    densities: Floats
    loadings: Floats
    long_run: LongRun

    def by_series(self, values: Floats) -> Floats:
        """From (design, τ) to (series, τ)."""
        return values.reshape(len(self.data.ys), -1, *values.shape[2:])

    def modified(self, window: Window) -> Self:
        """This plain fit, less the bias from endogenous regressors."""
        long_run = _long_run(self.regression.q, self.steps, self.scores, window)
        loadings = self.regression.tilted(self.taus, -long_run.shift)
        one_step = self.loadings + long_run.shift / self.densities[..., None]
        return replace(
            self, long_run=long_run, loadings=np.where(np.isnan(loadings), one_step, loadings)
        )

    def fitted(self) -> Floats:
        """The quantiles by (series, τ, t), in the user's units."""
        values = self.by_series(self.loadings @ self.regression.q * self.scales[:, None])
        return (values + self.data.centre[..., None]) * self.data.y_scale[..., None]

    def intervals(self, confidence: float) -> Floats:
        directions, (shift, variance, degrees, _) = self.regression.directions(), self.long_run
        spread = np.sqrt(np.einsum("bja,btac,bjc->btj", directions, variance, directions))
        margins = stdtrit(degrees, (1 + confidence) / 2)[..., None] * spread
        centres = -shift @ directions.swapaxes(1, 2)
        return self.by_series(self.regression.intervals(self.taus, centres, margins))

    def score_statistics(self, matrix: Floats, values: Floats) -> Floats:
        """For R·θ = r, by (series, τ). Divided by the number of restrictions, their law is F."""
        tested, scores = self.regression.restricted_scores(matrix, values, self.taus)
        variance = tested.swapaxes(1, 2)[:, None] @ self.long_run.variance @ tested[:, None]
        gaps, count = scores + self.long_run.shift @ tested, len(matrix)
        return self.by_series(wald_statistics(gaps, variance, np.eye(count), np.zeros(count)))


def weighted_fit(
    data: CointegrationData,
    edges: Ints,
    taus: Floats,
    window: Window,
    is_usable: Bools,
    jobs: int | None,
) -> WeightedFit:
    """The plain fit. The scale is fitted once, in the regimes of the τ nearest to the median."""
    count, n = data.ys.shape
    copies, regimes = (taus.size if edges.shape[-1] > 2 else 1), edges.shape[-1] - 1
    ends = edges[:, :copies].reshape(count * copies, -1, 1)
    is_inside = (ends[:, :-1] <= np.arange(n)) & (np.arange(n) < ends[:, 1:])

    def each(values: Floats) -> Floats:
        return np.repeat(values, copies, axis=0)

    designs = (is_inside[:, :, None] * each(data.designs)[:, None]).reshape(len(ends), -1, n)
    middle = np.abs(taus[:copies] - 0.5).argmin()
    sigmas, roots = error_scales(data.ys, designs[middle::copies].copy(), is_usable)
    scales = each(sigmas / sigmas.mean(axis=1, keepdims=True))
    averages = (is_inside @ scales[..., None]) / np.maximum(np.diff(ends, axis=1), 1)
    # With no intercept, the errors' quantile is zero at any volatility.
    excess = (scales - (is_inside * averages).sum(axis=1)) * (data.trend != "n")
    offsets = data.centre * (np.arange(len(data.names)) == 0)
    units, offsets = (each(np.tile(values, regimes)) for values in (data.units, offsets))
    regression = ScoreRegression.weighted(
        designs, each(data.ys), scales, excess, units, offsets, jobs
    )
    levels = np.tile(taus, count).reshape(len(ends), -1)
    loadings, scores = regression.fit(levels)
    steps = data.steps.copy()
    steps[..., 1:] += roots[:, None, None] * data.steps[..., :-1]
    plain = _long_run(regression.q, regression.q[:, :0], scores, window)
    return WeightedFit(
        data,
        regression,
        levels,
        scales,
        volatility_field(sigmas * data.y_scale, data.outcome),
        each(steps) / scales[:, None],
        scores,
        regression.densities(loadings),
        loadings,
        plain._replace(shift=0 * plain.shift),
    )


def cosine_count(n: int, window: Window) -> float:
    """The number of cosines that stands for a kernel's bandwidth."""
    return n / max(window.bandwidth * _WIDTHS[window.kernel], 1)


def low_frequencies(values: Floats, count: int) -> Floats:
    return np.asarray(dct(values, norm="ortho")[..., :count])


def _long_run(q: Floats, steps: Floats, scores: Floats, window: Window) -> LongRun:
    """Generalised least squares on the lowest cosines, as if the scores were an AR(1)."""
    n, size = scores.shape[-1], q.shape[1]
    rows = np.concatenate([q, steps / np.linalg.norm(steps, axis=-1, keepdims=True)], axis=1)
    is_used = np.asarray(rows.any(axis=-1))
    columns = is_used.sum(axis=1, keepdims=True)
    root = (scores[..., 1:] * scores[..., :-1]).sum(axis=-1) / (scores**2).sum(axis=-1)
    # Each regressor takes about 1/n from the residuals' autocorrelation.
    root = np.clip(np.nan_to_num(root) + (columns - 1) / n, 1e-3, _HIGHEST_AUTOCORRELATION)
    wanted = np.minimum(_BAND * n * (1 - root) / np.sqrt(root) - columns, _MOST_DEGREES)
    if window.bandwidth >= 0:
        wanted = np.broadcast_to(cosine_count(n, window) - columns, root.shape)
    degrees = np.floor(np.minimum(np.maximum(wanted, _FEWEST_DEGREES), n - columns))

    k, root = np.arange(int((degrees + columns).max())), root[..., None]
    weights = np.sqrt(1 + root**2 - 2 * root * np.cos(np.pi * k / n)) / (1 - root)
    weights *= k < (degrees + columns)[..., None]
    design = low_frequencies(rows, k.size)[:, None] * weights[:, :, None]
    response = low_frequencies(scores, k.size) * weights
    padding = np.eye(rows.shape[1]) * ~is_used[:, None, None]
    inverse = inverses(design @ design.swapaxes(-1, -2) + padding)
    fit = inverse @ (design @ response[..., None])
    variance = ((response - (fit * design).sum(axis=2)) ** 2).sum(axis=-1) / degrees
    spread = variance[..., None, None] * inverse[..., :size, :size]
    return LongRun(fit[..., :size, 0], spread, degrees, variance)
