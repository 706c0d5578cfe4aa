"""Khmaladze's martingale transform of the quantile autoregression process (KX06 §5.2)."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.density import adaptive_density_at_quantiles
from mcsim.estimators.linear import FULL_RANK, orthonormalise, project_out
from mcsim.estimators.sparsity import (
    FlankedFits,
    Levels,
    bandwidths,
    diagnose,
    fit_flanked,
    loading_error,
)
from mcsim.inference.autoregression.quantile_fits import lagged_design
from mcsim.inference.autoregression.walk import walk_quantiles
from mcsim.jit import in_place, kernel

# Arrays this small stay in cache, and their memory is reused without a call to the system.
_POINTS_AT_ONCE = 13_000


def transformed_processes(ys: Floats, order: int, is_adf: bool, levels: Levels) -> Floats:
    """Ṽ(τ), a Brownian motion if the slopes are constant; NaN if a τ has no density.

    It is shaped (series, 2, slope, τ − 1): first for the orthonormalised slopes, which are
    independent, and then for each slope by itself. The transform uses up the last τ.
    """
    taus, widths = levels.taus, bandwidths(levels, ys.shape[1] - order)
    flanked, where = np.unique(taus + np.outer([-1, 0, 1], widths), return_inverse=True)
    where, out = where.reshape(3, -1), np.empty((len(ys), 2, order, taus.size - 1))
    rs, step = np.empty((len(ys), order + 1, order + 1)), _POINTS_AT_ONCE // ys.shape[1] + 1
    for start in range(0, len(ys), step):
        some = slice(start, start + step)
        # With the least-squares fit removed, the loadings are those of θ̂(τ) − r̂.
        q, rs[some], residuals = _least_squares(ys[some], order, is_adf)
        walked = walk_quantiles(q, residuals, residuals.argsort(), flanked)
        heights = adaptive_density_at_quantiles(np.sort(residuals), taus)
        out[some, 0] = _transformed(q, residuals, levels, widths, walked, where, heights)
    # Each slope is a combination of the loadings; scale that to unit variance.
    weights = np.linalg.inv(rs[:, 1:, 1:])
    out[:, 1] = weights / np.linalg.norm(weights, axis=-1, keepdims=True) @ out[:, 0]
    return out


@kernel
def _least_squares(ys: Floats, order: int, is_adf: bool) -> tuple[Floats, Floats, Floats]:
    """Each series' Q, R and residuals. Where the lags are collinear, the residuals are NaN."""
    count, p, n = len(ys), order + 1, ys.shape[1] - order
    qs, rs, residuals = np.empty((count, p, n)), np.empty((count, p, p)), np.empty((count, n))
    for i in range(count):
        q, r, redundant = orthonormalise(lagged_design(ys[i], order, is_adf))
        if redundant != FULL_RANK:
            q, r = np.full((p, n), np.nan), np.eye(p)
        for a in range(p):
            for t in range(n):
                qs[i, a, t] = q[a, t]
            for b in range(p):
                rs[i, a, b] = r[a, b]
        for t in range(n):
            residuals[i, t] = ys[i, order + t]
        project_out(residuals[i], q)
    return qs, rs, residuals


@kernel
def _transformed(
    qs: Floats,
    residuals: Floats,
    levels: Levels,
    widths: Floats,
    walked: Floats,
    where: Ints,
    heights: Floats,
) -> Floats:
    """By (series, slope, τ − 1). A series that was not `walked` is fitted, and checked for ties."""
    taus, (count, p, n) = levels.taus, qs.shape
    out = np.full((count, p - 1, taus.size - 1), np.nan)
    process, signs = np.empty((p - 1, taus.size)), np.empty(n)
    for i in range(count):
        q, y, is_walked = qs[i], residuals[i], not np.isnan(walked[i, 0, 0])
        if np.isnan(y[0]):
            continue
        fits = (
            FlankedFits(taus, widths, walked[i], where) if is_walked else fit_flanked(q, y, levels)
        )
        for k, tau in enumerate(taus):
            error = loading_error(q, fits, k)
            if is_walked:
                is_ok = error > 0 and status.of_quantile(tau, n, p, 0) == status.OK
            else:
                is_ok = diagnose(q, y, fits, k, 0.0, signs) == status.OK
            density = np.sqrt(tau * (1 - tau)) / error if is_ok else np.nan
            for j in range(p - 1):
                process[j, k] = density * fits.loadings[fits.where[1, k], j + 1]
        for j in range(p - 1):
            martingale_transform(process[j], taus, heights[i], out[i, j])
    return out


@in_place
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
        if k < len(out):
            determinant = s00 * s11 - s01 * s01
            w0, w1 = (s11 - s01 * score) / determinant, (s00 * score - s01) / determinant
            out[k] = (step - width * (w0 * b0 + w1 * b1)) / np.sqrt(1 + width * (w0 + w1 * score))
        s00, s01, s11 = s00 + width, s01 + width * score, s11 + width * score * score
        b0, b1 = b0 + step, b1 + step * score
    for k in range(1, len(out)):
        out[k] += out[k - 1]
