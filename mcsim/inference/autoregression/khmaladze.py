"""Khmaladze's martingale transform of the quantile autoregression process (KX06 §5.2)."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators import status
from mcsim.estimators.density import BELL_UNIT, bell, robust_bandwidth, sample_quantile
from mcsim.estimators.linear import FULL_RANK, back_substitute, dot, orthonormalise, project_out
from mcsim.estimators.sparsity import Levels, diagnose, fit_flanked, loading_error
from mcsim.inference.autoregression.quantile_fits import lagged_design
from mcsim.jit import kernel, reduction

_PILOT_POINTS = 24


@kernel
def transformed_processes(ys: Floats, order: int, is_adf: bool, levels: Levels) -> Floats:
    """Ṽ(τ), a Brownian motion if the slopes are constant; NaN if a τ has no density.

    It is shaped (series, 2, slope, τ − 1): first for the orthonormalised slopes, which are
    independent, and then for each slope by itself. The transform uses up the last τ.
    """
    taus = levels.taus
    out = np.full((len(ys), 2, order, taus.size - 1), np.nan)
    for i in range(len(ys)):
        q, r, redundant = orthonormalise(lagged_design(ys[i], order, is_adf))
        if redundant != FULL_RANK:
            continue
        # With the least-squares fit removed, the loadings are those of θ̂(τ) − r̂.
        residuals = ys[i, order:].copy()
        project_out(residuals, q)
        fits, signs = fit_flanked(q, residuals, levels), np.empty(residuals.size)
        process = np.full((order, taus.size), np.nan)
        for k, tau in enumerate(taus):
            if diagnose(q, residuals, fits, k, 0.0, signs) == status.OK:
                density = np.sqrt(tau * (1 - tau)) / loading_error(q, fits, k)
                for j in range(order):
                    process[j, k] = density * fits.loadings[fits.where[1, k], j + 1]
        heights = adaptive_density_at_quantiles(residuals, taus)
        for j in range(order):
            martingale_transform(process[j], taus, heights, out[i, 0, j])
        _per_coefficient(r, out[i, 0], out[i, 1])
    return out


@kernel
def martingale_transform(process: Floats, taus: Floats, heights: Floats, out: Floats) -> None:
    """From a bridge plus any multiple of `heights` = f(F⁻¹(τ)) to a Brownian motion, exactly.

    The process is 0 at τ = 0 and 1, so its steps are known on all cells of the grid. Over a cell,
    the mean of ġ = (1, f′/f) is (1, Δf/Δτ). Each step is replaced by its error of prediction from
    a regression of the later steps on ġ, and these recursive residuals are independent.
    """
    s00 = s01 = s11 = b0 = b1 = 0.0
    for k in range(taus.size, -1, -1):
        is_last, j = k == taus.size, min(k, taus.size - 1)
        width = (1.0 if is_last else taus[j]) - (taus[k - 1] if k else 0.0)
        step = (0.0 if is_last else process[j]) - (process[k - 1] if k else 0.0)
        score = ((0.0 if is_last else heights[j]) - (heights[k - 1] if k else 0.0)) / width
        if k < out.size:
            determinant = s00 * s11 - s01 * s01
            w0, w1 = (s11 - s01 * score) / determinant, (s00 * score - s01) / determinant
            out[k] = (step - width * (w0 * b0 + w1 * b1)) / np.sqrt(1 + width * (w0 + w1 * score))
        s00, s01, s11 = s00 + width, s01 + width * score, s11 + width * score * score
        b0, b1 = b0 + step, b1 + step * score
    for k in range(1, out.size):
        out[k] += out[k - 1]


@kernel
def adaptive_density_at_quantiles(sample: Floats, taus: Floats) -> Floats:
    """Portnoy and Koenker's (1989) adaptive kernel estimate, up to a factor.

    Each point's bandwidth grows as a pilot density at it falls. The pilot is computed at a few
    order statistics and read linearly between them.
    """
    x, n = np.sort(sample), sample.size
    bandwidth = robust_bandwidth(x)
    widths = np.full(n, bandwidth)
    knots = np.empty(_PILOT_POINTS)
    for j in range(_PILOT_POINTS):  # closer together in the tails
        level = (1 - np.cos(np.pi * j / (_PILOT_POINTS - 1))) / 2
        knots[j] = np.log(_kernel_sum(x, widths, x[round(level * (n - 1))]))
    pilot = np.empty(n)
    for t in range(n):
        pilot[t] = sample_quantile(knots, np.arccos(1 - 2 * t / (n - 1)) / np.pi)
    widths *= np.exp((pilot.mean() - pilot) / 2)
    return np.array([_kernel_sum(x, widths, sample_quantile(x, tau)) * bandwidth for tau in taus])


@reduction
def _kernel_sum(x: Floats, widths: Floats, at: float) -> float:
    total = 0.0
    for t in range(x.size):
        height = 1 / widths[t]
        total += height * bell((x[t] - at) * height * (1 / BELL_UNIT))
    return total


@kernel
def _per_coefficient(r: Floats, loadings: Floats, out: Floats) -> None:
    """Each slope is a combination of the loadings; scale that to unit variance."""
    order = len(loadings)
    inverse = np.eye(order + 1)  # row j ends as column j of R⁻¹
    for j in range(order + 1):
        back_substitute(r, inverse[j])
    for j in range(order):
        weights = inverse[1:, j + 1].copy()
        for k in range(loadings.shape[1]):
            out[j, k] = dot(weights, loadings[:, k].copy()) / np.sqrt(dot(weights, weights))
