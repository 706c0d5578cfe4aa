"""The augmented Dickey–Fuller regression: its design, and the choice of its lags."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import (
    FULL_RANK,
    back_substitute,
    dot,
    fill_residuals,
    orthonormalise,
    project_out,
)
from mcsim.estimators.quantile_fit import check_loss, fit_quantiles
from mcsim.jit import kernel

FIXED, AIC, BIC, MAIC, MACHADO, T_STAT = range(6)
CRITERIA = {"aic": AIC, "bic": BIC, "maic": MAIC, "machado": MACHADO, "t-stat": T_STAT}

_SIGNIFICANT = 1.6448536269514722  # a two-sided 10% test


class Model(NamedTuple):
    terms: Floats  # the rows of the deterministic terms, at least as long as the series
    lags: int  # lagged differences; with a criterion, the most that it may choose
    criterion: int = FIXED
    first: int = 0  # the first period for which the covariates exist


@kernel
def fill_terms(design: Floats, terms: Floats) -> None:
    """Fill the first rows of `design` with the first columns of `terms`."""
    for row in range(len(terms)):
        for t in range(design.shape[1]):
            design[row, t] = terms[row, t]


@kernel
def adf_regression(
    y: Floats, covariates: Floats, model: Model, lags: int, level_first: bool
) -> tuple[Floats, Floats]:
    """The design (terms, covariates, lagged Δy, y_{t−1}) and the response Δy_t.

    With y_{t−1} last, its loading is its coefficient times the norm that is left of it once
    everything else is projected out. `level_first` puts it before the lags, to nest them.
    """
    start = max(lags + 1, model.first)
    n, fixed = y.size - start, len(model.terms) + len(covariates)
    design, response = np.empty((fixed + lags + 1, n)), np.empty(n)
    fill_terms(design, model.terms)
    for row in range(len(covariates)):
        for t in range(n):
            design[len(model.terms) + row, t] = covariates[row, start + t]
    for lag in range(1, lags + 1):
        for t in range(n):
            design[fixed + lag - 1 + level_first, t] = y[start + t - lag] - y[start + t - lag - 1]
    for t in range(n):
        design[fixed if level_first else fixed + lags, t] = y[start + t - 1]
        response[t] = y[start + t] - y[start + t - 1]
    return design, response


@kernel
def choose_lags(y: Floats, covariates: Floats, model: Model) -> int:
    """The lags that minimise the criterion, all judged on the sample of the longest model."""
    if model.criterion == FIXED:
        return model.lags
    design, response = adf_regression(y, covariates, model, model.lags, True)
    return best_nested(design, response, len(design) - model.lags, model.criterion)


@kernel
def best_nested(design: Floats, response: Floats, fixed: int, criterion: int) -> int:
    """How many of the regressors after the first `fixed` to keep.

    Machado's (1993) criterion is Schwarz's for Laplace errors, on the median regression.
    Ng and Perron's (2001) MAIC treats the last fixed regressor as the level. "t-stat" goes from
    general to specific: it drops the last regressor until that one is significant.
    """
    q, r, redundant = orthonormalise(design)
    usable = len(q) if redundant == FULL_RANK else redundant
    n = response.size
    residuals = response.copy()
    loadings = project_out(residuals, q[:usable])
    squares = dot(residuals, residuals)
    best, lowest = 0, np.inf
    for size in range(usable, fixed - 1, -1):
        if criterion == T_STAT and (
            size == fixed or loadings[size - 1] ** 2 * (n - size) >= _SIGNIFICANT**2 * squares
        ):
            return size - fixed
        if criterion == MACHADO:
            fit = fit_quantiles(q[:size], response, np.full(1, 0.5))[0]
            fill_residuals(q[:size], response, fit, residuals)
            score = 2 * n * np.log(check_loss(residuals, 0.5)) + size * np.log(n)
        else:
            score = n * np.log(squares) + size * (np.log(n) if criterion == BIC else 2.0)
        if criterion == MAIC:
            level = _coefficient(r, loadings, size, fixed - 1) * r[fixed - 1, fixed - 1]
            score += 2 * n * level**2 / squares
        if score <= lowest:
            best, lowest = size - fixed, score
        squares += loadings[size - 1] ** 2 if size else 0.0
    return best


@kernel
def _coefficient(r: Floats, loadings: Floats, size: int, which: int) -> float:
    coefficients = loadings[:size].copy()
    back_substitute(r, coefficients)
    return coefficients[which]
