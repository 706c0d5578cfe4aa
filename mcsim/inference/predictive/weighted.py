"""The predictive regression weighted by its volatility, and the law of its score.

The errors are σ_t·z_t. The score correlates ψ_τ(z_t) with the weights x_{t−1}/σ_t, and is about
δ·DF(c) + √(1 − δ²)·Z. Where σ_t is a little wrong, the quantile of z_t drifts, by more the further
out and the denser that quantile is. Three things allow for that: the weights lose their part
along 1/σ_t, a short and sharp tail gets extra variance, and so do hits that still come in runs.
"""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.autoregression import Model, adf_regression
from mcsim.estimators.density import sample_quantile
from mcsim.estimators.linear import dot, orthonormalise, project_out
from mcsim.estimators.volatility import fit_volatility, weighted_residuals
from mcsim.inference.predictive.guard import memory_of, variance_ratio
from mcsim.inference.predictive.scores import Score, hits_at, score_at, slope_at
from mcsim.jit import kernel

# In median weights, so that a quiet spell or a run of zeros cannot decide the test alone.
_HEAVIEST_WEIGHT = 3.0
# Sensitivity is (q·f(q))²/(τ(1 − τ)): 0 at the centre, and at most 0.6 for normal errors.
_HALF_PROJECTED, _SHARP, _SHARPEST = 0.1, 0.8, 4.0
_VARIANCE_PER_SENSITIVITY = 0.6
_LUMP = 3.0  # normal densities
_CLEAR_RUNS = 3.0  # standard errors
# Swings that are strong at the speeds we can measure are stronger still at the slowest.
_EXTRAPOLATION = 2.0


class Weighted(NamedTuple):
    """A series of errors and its predictor, both less their means and over σ_t."""

    z: Floats
    x: Floats
    weights: Floats  # x, but for the cap on 1/σ_t
    drift: Floats  # 1/σ_t less its mean, with norm 1, or zeros if σ_t is constant
    scale: Floats


class WeightedFits(NamedTuple):
    """Shaped (series, τ). Slopes are measured from the null's."""

    slope: Floats
    standard_error: Floats
    score: Floats  # at the null
    # (score − centre)/spread follows the limit law at `delta`, but for a spread with these degrees.
    centre: Floats
    spread: Floats
    degrees: Floats
    delta: Floats
    projected: Floats  # the share of the weights' part along 1/σ_t that is taken out


@kernel
def error_scales(ys: Floats, xs: Floats) -> Floats:
    """σ_t of the regression's residuals, by series. `xs` is shaped (series, regressor, t)."""
    scales, design = np.empty(ys.shape), np.ones((xs.shape[1] + 1, ys.shape[1]))
    for i in range(len(ys)):
        for j in range(xs.shape[1]):
            for t in range(ys.shape[1]):
                design[j + 1, t] = xs[i, j, t]
        for t, value in enumerate(fit_volatility(weighted_residuals(ys[i] - ys[i, 0], design))):
            scales[i, t] = value
    return scales


@kernel
def capped_inverse(scale: Floats) -> Floats:
    return np.minimum(1 / scale, _HEAVIEST_WEIGHT / np.median(scale))


@kernel
def centred(values: Floats, scale: Floats, inverse: Floats) -> Floats:
    """Less the weighted mean at which values·inverse is orthogonal to 1/σ_t."""
    shifted, weights = values - values[0], inverse / scale
    return shifted - dot(shifted, weights) / weights.sum()


@kernel
def drift_of(scale: Floats) -> Floats:
    return np.zeros(scale.size) if scale.min() == scale.max() else unit_vector(1 / scale)


@kernel
def unit_vector(values: Floats) -> Floats:
    """With mean 0 and norm 1."""
    values = values - values.mean()
    return values / np.sqrt(dot(values, values))


@kernel
def tail_shape(ordered: Floats, tau: float, scale: Floats) -> tuple[float, float, float]:
    """The density at τ, the share of the drift to project out, and the variance to add."""
    half = min(1.25 * min(tau, 1 - tau), 0.5) * ordered.size**-0.2
    gap = sample_quantile(ordered, tau + half) - sample_quantile(ordered, tau - half)
    usual = 0.8 * np.sqrt(tau * (1 - tau))  # about the normal density, which stands in for ties
    density = 2 * half / gap if gap > 1e-6 else usual
    sensitivity = min((sample_quantile(ordered, tau) * density) ** 2 / (tau * (1 - tau)), _SHARPEST)
    # Within a mass point or a very quiet spell, σ_t alone decides the side of the quantile.
    is_lumpy = 2 * half > _LUMP * usual * gap or (scale * _HEAVIEST_WEIGHT < scale.mean()).any()
    projected = 1.0 if is_lumpy else sensitivity / (sensitivity + _HALF_PROJECTED)
    return density, projected, _VARIANCE_PER_SENSITIVITY * max(sensitivity - _SHARP, 0.0)


@kernel
def allowance(hits: Floats, basis: Floats, rho: float, needs_evidence: bool) -> tuple[float, float]:
    """The factor on the score's variance for runs of hits, and its degrees of freedom.

    It costs power, so it can be made to wait for clear evidence of such runs.
    """
    ratio, degrees = variance_ratio(hits, basis, rho)
    if needs_evidence and ratio < 1 + _CLEAR_RUNS * np.sqrt(2 / degrees):
        return 1.0, np.inf
    return (ratio**_EXTRAPOLATION if ratio > 1 else ratio), degrees


@kernel
def weigh(y: Floats, x: Floats, scale: Floats) -> Weighted:
    inverse = capped_inverse(scale)
    level = centred(x, scale, inverse)
    z = centred(y, scale, inverse) / scale
    return Weighted(z, level / scale, level * inverse, drift_of(scale), scale)


@kernel
def score_of(data: Weighted, tau: float, projected: float) -> Score:
    weights = data.weights - projected * dot(data.weights, data.drift) * data.drift
    return Score(data.z, data.x, unit_vector(weights), tau)


@kernel
def weighted_fits(
    ys: Floats, xs: Floats, scales: Floats, lags: Ints, taus: Floats, deltas: Floats
) -> WeightedFits:
    """`ys` has the null imposed, and starts one date after `xs`. A NaN in `deltas` is estimated."""
    out = np.empty((8, len(ys), taus.size))
    for i in range(len(ys)):
        data, rho = weigh(ys[i], xs[i, :-1], scales[i]), memory_of(xs[i, :-1])
        shocks = _predictor_shocks(xs[i], scales[i], lags[i])
        pilot = dot(data.weights, data.z) / dot(data.weights, data.x)
        ordered = np.sort(data.z - pilot * data.x)
        for k in range(taus.size):
            for j, value in enumerate(_fit(data, ordered, shocks, rho, taus[k], deltas[i, k])):
                out[j, i, k] = value
    return WeightedFits(out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7])


@kernel
def slopes_at(
    ys: Floats, xs: Floats, scales: Floats, taus: Floats, fits: WeightedFits, targets: Floats
) -> Floats:
    """The slopes at which the scores equal `targets`, which are shaped (series, τ, any)."""
    out = np.empty(targets.shape)
    for i in range(len(ys)):
        data = weigh(ys[i], xs[i, :-1], scales[i])
        for k in range(taus.size):
            score = score_of(data, taus[k], fits.projected[i, k])
            for j in range(targets.shape[2]):
                out[i, k, j] = slope_at(score, targets[i, k, j], fits.standard_error[i, k])
    return out


@kernel
def _fit(
    data: Weighted, ordered: Floats, shocks: Floats, rho: float, tau: float, delta: float
) -> tuple[float, float, float, float, float, float, float, float]:
    n, is_constant = ordered.size, not data.drift.any()
    density, projected, extra = tail_shape(ordered, tau, data.scale)
    score = score_of(data, tau, projected)
    error = np.sqrt(tau * (1 - tau)) / (density * dot(score.weights, data.x))
    slope = slope_at(score, 0.0, error)
    if not np.isfinite(slope):  # the predictor moves almost as σ_t does, but the null has a test
        slope = np.nan
    hits = hits_at(score, 0.0 if np.isnan(slope) else slope)
    loading = dot(hits, shocks)
    delta = loading / np.sqrt(n) if np.isnan(delta) else delta

    fitted = np.ones((2 if is_constant else 3, n))
    for t in range(n):
        fitted[-1, t] = data.drift[t]
        fitted[1, t] = score.weights[t]
    basis = orthonormalise(fitted)[0]
    ratio, degrees = allowance(hits - loading * shocks, basis, rho, is_constant)
    # The shocks' share of the score is their fit on the weights, which is known, plus DF(c) times
    # the weights' correlation with the predictor.
    centre = delta * np.sqrt(n) * dot(score.weights, shocks)
    weight = delta * dot(score.weights, data.weights) / np.sqrt(dot(data.weights, data.weights))
    rest, known = 1 - delta**2, weight**2 + (0.0 if is_constant else rho * extra)
    spread = np.sqrt(known + rest * ratio)
    degrees *= (1 + known / rest) ** 2
    at_null = score_at(score, 0.0)
    return slope, error * spread, at_null, centre, spread, degrees, weight / spread, projected


@kernel
def _predictor_shocks(x: Floats, scale: Floats, lags: int) -> Floats:
    """The residuals of the weighted ADF regression, with norm 1, and zeros where lags lack."""
    model = Model(np.ones((1, x.size)), lags, 0, 0)
    design, response = adf_regression(x - x[0], np.empty((0, x.size)), model, lags, False)
    inverse = capped_inverse(scale)[lags:]
    response *= inverse
    q, _, redundant = orthonormalise(design * inverse)
    project_out(response, q[: len(q) if redundant < 0 else redundant])
    return np.concatenate((np.zeros(lags), unit_vector(response)))
