"""The unit-root regression weighted by its volatility: the null model, and the estimates."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.autoregression import fill_terms
from mcsim.estimators.density import gaussian_weights, robust_bandwidth, silverman_bandwidth
from mcsim.estimators.linear import back_substitute, fill_residuals, orthonormalise, project_out
from mcsim.estimators.long_run import BARTLETT, Window, long_run_correlation
from mcsim.estimators.mirror import Mirror, standardise
from mcsim.estimators.quantile_fit import fit_quantiles, residual_signs
from mcsim.estimators.volatility import fit_volatility_under_null, weighted_residuals
from mcsim.inference.unit_root.variants.specify import Specified, specified_design
from mcsim.jit import kernel

_CLEAR_DRIFT = 3.0  # standard errors


@kernel
def unit_root_null(y: Floats, covariates: Floats, chosen: Specified, lags: int) -> Mirror:
    """With only a constant, the null has no drift, and none is fitted unless it is plain to see.

    Dividing a fitted drift by σ_t adds a regressor that moves like a trend, which costs power.
    """
    design, response = specified_design(y, covariates, chosen, lags)
    fixed, shocks = len(chosen.model.terms), response.copy()
    q, r, _ = orthonormalise(design)
    coefficients = project_out(shocks, q[:-1])
    back_substitute(r, coefficients)
    terms, drift = design[:fixed], coefficients[0]
    is_plain = fixed == 1 and len(covariates) == 0
    if is_plain and abs(drift) * np.sqrt(shocks.size) < _CLEAR_DRIFT * shocks.std():
        terms, shocks = design[:0], shocks + drift
    else:
        shocks = weighted_residuals(response, design[:-1])
    scale = fit_volatility_under_null(shocks, q[-1], True)
    null = standardise(response, design[-1], terms, design[fixed:-1], scale, 1.0)
    if len(covariates) == 0:
        return null
    loading, rest = _long_run_drivers(response, null.z * null.scale, terms, lags)
    return Mirror(*null[:-2], loading, rest)


@kernel
def weighted_roots(null: Mirror, taus: Floats) -> Floats:
    """α̂(τ) − 1, its standard error and δ̂(τ), shaped (3, τ).

    The density comes from a kernel, so it exists for rounded data too.
    """
    out, residuals = np.empty((3, taus.size)), np.empty(null.z.size)
    drivers = null.loading * null.z + null.rest / null.scale
    bandwidth = robust_bandwidth(null.ordered)
    if not bandwidth > 1e-6 * null.z.std():  # over half of the shocks are tied
        bandwidth = silverman_bandwidth(null.z)
    loadings = fit_quantiles(null.basis, null.z, taus)
    for k, tau in enumerate(taus):
        fill_residuals(null.basis, null.z, loadings[k], residuals)
        density = gaussian_weights(residuals, bandwidth).mean()
        out[0, k] = loadings[k, -1] / null.level_norm
        out[1, k] = np.sqrt(tau * (1 - tau)) / (density * null.level_norm)
        residual_signs(null.basis, null.z, loadings[k], residuals)
        out[2, k] = long_run_correlation(drivers, residuals, Window(BARTLETT, 0.0))
    return out


@kernel
def _long_run_drivers(
    changes: Floats, errors: Floats, terms: Floats, lags: int
) -> tuple[float, Floats]:
    """The errors' total effect on Δy, and the white noise that the covariates add to it.

    Both come from a regression of Δy on its past, and on the errors and their past.
    """
    n, fixed = changes.size, len(terms)
    order = max(lags + 1, round(n**0.25))
    design = np.zeros((fixed + 2 * order + 1, n))
    fill_terms(design, terms)
    for lag in range(order + 1):
        for t in range(lag, n):
            design[fixed + 2 * lag, t] = errors[t - lag]
            if lag:
                design[fixed + 2 * lag - 1, t] = changes[t - lag]
    q, r, redundant = orthonormalise(design)
    rest = changes.copy()
    coefficients = project_out(rest, q[: len(q) if redundant < 0 else redundant])
    back_substitute(r, coefficients)
    return coefficients[fixed::2].sum(), rest
