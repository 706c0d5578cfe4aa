"""Quantile autoregressions of many series, with what their covariance matrices need."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.density import gaussian_weights, robust_spread
from mcsim.estimators.linear import FULL_RANK, dot, fill_residuals, inverses, orthonormalise
from mcsim.estimators.normal import normal_quantile
from mcsim.estimators.quantile_fit import fit_quantiles, residual_signs
from mcsim.estimators.sparsity import FlankedFits, Levels, diagnose, fit_flanked
from mcsim.jit import kernel

HENDRICKS_KOENKER, POWELL, IID = range(3)
COVARIANCES = {"nid": HENDRICKS_KOENKER, "ker": POWELL, "iid": IID}


class QuantileFits(NamedTuple):
    """On an orthonormal design Q, where design = R′Q."""

    r: Floats  # (series, p + 1, p + 1)
    loadings: Floats  # (series, τ, p + 1)
    hessian: Floats  # (series, τ, p + 1, p + 1): Σ f_t q_t q_t′
    status: Ints  # (series, τ)


@kernel
def lagged_design(y: Floats, order: int, is_adf: bool) -> Floats:
    """1 and y_{t−1}, then further lags of y or, in ADF form, lags of Δy."""
    design = np.ones((order + 1, y.size - order))
    for lag in range(1, order + 1):
        for t in range(order, y.size):
            design[lag, t - order] = (
                y[t - lag + 1] - y[t - lag] if is_adf and lag > 1 else y[t - lag]
            )
    return design


@kernel
def quantile_fits(
    ys: Floats, order: int, is_adf: bool, levels: Levels, covariance: int
) -> QuantileFits:
    count, size, p = len(ys), levels.taus.size, order + 1
    out = QuantileFits(
        np.full((count, p, p), np.nan),
        np.full((count, size, p), np.nan),
        np.full((count, size, p, p), np.nan),
        np.full((count, size), status.COLLINEAR),
    )
    for i in range(count):
        q, r, redundant = orthonormalise(lagged_design(ys[i], order, is_adf))
        if redundant != FULL_RANK:
            continue
        y = ys[i, order:] - ys[i, order]
        fits, work = fit_flanked(q, y, levels), np.empty(y.size)
        for k in range(size):
            out.status[i, k] = diagnose(q, y, fits, k, 0.0, work)
            is_ok = out.status[i, k] == status.OK
            density = _densities(q, y, fits, k, covariance) if is_ok else work
            for a in range(p):
                out.loadings[i, k, a] = fits.loadings[fits.where[1, k], a]
                weighted = density * q[a]
                for b in range(p):
                    out.r[i, a, b] = r[a, b]
                    out.hessian[i, k, a, b] = dot(weighted, q[b]) if is_ok else np.nan
            out.loadings[i, k, 0] += ys[i, order] / q[0, 0]
    return out


@kernel
def _densities(q: Floats, y: Floats, fits: FlankedFits, k: int, covariance: int) -> Floats:
    """Each observation's density at the k-th quantile, by the conventions of R's summary.rq."""
    tau, width, n = fits.taus[k], fits.widths[k], y.size
    residuals = np.empty(n)
    if covariance == HENDRICKS_KOENKER:
        change = fits.loadings[fits.where[0, k]] - fits.loadings[fits.where[2, k]]
        fill_residuals(q, np.zeros(n), change, residuals)
        crossed = 1e-8 * residuals.mean()  # where the two fits meet or cross, the density is 0
        for t in range(n):
            residuals[t] = 2 * width / residuals[t] if residuals[t] > crossed else 0.0
        return residuals
    fit = fits.loadings[fits.where[1, k]]
    zeros = residual_signs(q, y, fit, residuals)
    fill_residuals(q, y, fit, residuals)
    if covariance == POWELL:
        span = normal_quantile(tau + width) - normal_quantile(tau - width)
        bandwidth = span * robust_spread(np.sort(residuals))
        return gaussian_weights(residuals, bandwidth)
    # The slope of the sorted residuals nearest to zero, by median regression on their ranks.
    size = min(max(len(q) + 1, int(np.ceil(n * width))) + 1, n - zeros)
    nearest = np.sort(residuals[np.argsort(np.abs(residuals))[zeros : zeros + size]])
    ranks = np.ones((2, size))
    for j in range(size):
        ranks[1, j] = j / (n - len(q))
    basis, r, _ = orthonormalise(ranks)
    return np.full(n, r[1, 1] / fit_quantiles(basis, nearest, np.full(1, 0.5))[0, 1])


def coefficients_and_covariances(fits: QuantileFits, taus: Floats) -> tuple[Floats, Floats]:
    """Shaped (series, τ, p + 1) and (series, τ, p + 1, p + 1); NaN where there is none."""
    to_coefficients = inverses(fits.r)[:, None]
    bread = to_coefficients @ inverses(fits.hessian)
    covariances = (taus * (1 - taus))[:, None, None] * bread @ bread.swapaxes(-1, -2)
    return (to_coefficients @ fits.loadings[..., None])[..., 0], covariances
