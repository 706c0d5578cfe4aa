"""The t-ratio of a predictive quantile regression, with Powell's sandwich standard error."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model
from mcsim.estimators.density import gaussian_weights, silverman_bandwidth
from mcsim.estimators.dickey_fuller import fit_least_squares
from mcsim.estimators.linear import FULL_RANK, dot, fill_residuals, orthonormalise, project_out
from mcsim.estimators.long_run import BARTLETT, Window, long_run_correlation
from mcsim.estimators.quantile_fit import fit_quantiles, residual_signs
from mcsim.jit import kernel


@kernel
def powell_standard_error(x: Floats, residuals: Floats, tau: float) -> float:
    """The slope's standard error, with a Gaussian kernel and Silverman's bandwidth."""
    weights = gaussian_weights(residuals, silverman_bandwidth(residuals))
    centre = dot(weights, x) / weights.sum()
    meat = bread = 0.0
    for t in range(x.size):
        meat += (x[t] - centre) ** 2
        bread += weights[t] * (x[t] - centre) ** 2
    return np.sqrt(tau * (1 - tau) * meat) / bread


class PredictiveFits(NamedTuple):
    """Shaped (series, τ), but `correlation` has one entry per series."""

    slope: Floats
    standard_error: Floats
    delta: Floats  # corr(the predictor's innovations, ψ_τ(residuals))
    correlation: Floats  # the same with least-squares residuals
    status: Ints


@kernel
def predictive_fits(ys: Floats, xs: Floats, lags: Ints, taus: Floats) -> PredictiveFits:
    """Regress y_t on x_{t−1}. The innovations come from an ADF regression with the given lags."""
    numbers = np.full((3, len(ys), taus.size), np.nan)
    codes = np.zeros((len(ys), taus.size), dtype=np.int64)
    out = PredictiveFits(numbers[0], numbers[1], numbers[2], np.full(len(ys), np.nan), codes)
    n, plain = ys.shape[1] - 1, Window(BARTLETT, 0.0)
    design, signs, residuals = np.ones((2, n)), np.empty(n), np.empty(n)
    model = Model(np.ones((1, n + 1)), 0, 0, 0)
    for i in range(len(ys)):
        for t in range(n):
            design[1, t] = xs[i, t]
        y = ys[i, 1:] - ys[i, 1]
        q, r, redundant = orthonormalise(design)
        errors = y.copy()
        project_out(errors, q)
        codes[i].fill(status.of_least_squares(redundant != FULL_RANK, errors, y))
        if codes[i, 0] != status.OK:
            continue
        shocks = fit_least_squares(xs[i], np.empty((0, n + 1)), model, lags[i]).shocks
        out.correlation[i] = long_run_correlation(shocks, errors[lags[i] :], plain)
        loadings = fit_quantiles(q, y, taus)
        for k, tau in enumerate(taus):
            out.slope[i, k] = loadings[k, 1] / r[1, 1]
            codes[i, k] = status.of_quantile(
                tau, n, 2, residual_signs(q, y, loadings[k], signs) - 2
            )
            if codes[i, k] == status.OK:
                fill_residuals(q, y, loadings[k], residuals)
                out.standard_error[i, k] = powell_standard_error(q[1], residuals, tau) / r[1, 1]
                out.delta[i, k] = long_run_correlation(shocks, signs[lags[i] :], plain)
    return out
