"""The least-squares unit-root regression, with or without covariates, for many series at once."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model, adf_regression, choose_lags
from mcsim.estimators.linear import FULL_RANK, back_substitute, dot, orthonormalise, project_out
from mcsim.estimators.long_run import Window, long_run_correlation
from mcsim.jit import kernel


class LeastSquaresFit(NamedTuple):
    q: Floats
    level_norm: float  # of y_{t−1}, once the other regressors are projected out
    response: Floats
    residuals: Floats
    shocks: Floats  # what the root accumulates: the residuals plus the covariates' part
    slope: float  # on y_{t−1}
    lag_sum: float  # 1 − Σ(coefficients on the lagged Δy)
    status: int


class DickeyFuller(NamedTuple):
    """One entry per series."""

    t_ratio: Floats
    slope: Floats
    lag_sum: Floats
    variance: Floats  # of the residuals
    delta: Floats  # the long-run correlation of the shocks and the residuals
    status: Ints
    lags: Ints
    nobs: Ints


@kernel
def fit_least_squares(y: Floats, covariates: Floats, model: Model, lags: int) -> LeastSquaresFit:
    design, response = adf_regression(y, covariates, model, lags, False)
    return fit_design(design, response, len(model.terms), len(covariates))


@kernel
def fit_design(design: Floats, response: Floats, terms: int, covariates: int) -> LeastSquaresFit:
    """`design` has so many deterministic terms and covariates, then the lags, then the level."""
    q, r, redundant = orthonormalise(design)
    residuals = response.copy()
    coefficients = project_out(residuals, q)
    code = status.of_least_squares(redundant != FULL_RANK, residuals, response)
    back_substitute(r, coefficients)
    shocks, lag_sum = residuals.copy(), 1.0
    for row in range(terms, len(design) - 1):
        if row < terms + covariates:
            for t in range(shocks.size):
                shocks[t] += coefficients[row] * design[row, t]
        else:
            lag_sum -= coefficients[row]
    return LeastSquaresFit(
        q, r[-1, -1], response, residuals, shocks, coefficients[-1], lag_sum, code
    )


@kernel
def t_ratio(fit: LeastSquaresFit) -> float:
    variance = dot(fit.residuals, fit.residuals) / (fit.residuals.size - len(fit.q))
    return fit.slope * fit.level_norm / np.sqrt(variance)


@kernel
def dickey_fuller(ys: Floats, covariates: Floats, model: Model, window: Window) -> DickeyFuller:
    """`ys` is shaped (series, t) and `covariates` (series, covariate, t)."""
    x, counts = np.full((5, len(ys)), np.nan), np.zeros((3, len(ys)), dtype=np.int64)
    out = DickeyFuller(x[0], x[1], x[2], x[3], x[4], counts[0], counts[1], counts[2])
    for i in range(len(ys)):
        out.lags[i] = choose_lags(ys[i], covariates[i], model)
        fit = fit_least_squares(ys[i], covariates[i], model, out.lags[i])
        out.status[i], out.nobs[i] = fit.status, fit.response.size
        if fit.status == status.OK:
            out.t_ratio[i], out.slope[i], out.lag_sum[i] = t_ratio(fit), fit.slope, fit.lag_sum
            out.variance[i] = dot(fit.residuals, fit.residuals) / fit.residuals.size
            out.delta[i] = long_run_correlation(fit.shocks, fit.residuals, window)
    return out
