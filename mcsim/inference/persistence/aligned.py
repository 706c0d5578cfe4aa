"""Thompson's (2001) aligned test of c = c̄: the scores of restricted residuals against y_{t−1}."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.autoregression import (
    BIC,
    FIXED,
    MAIC,
    Model,
    adf_regression,
    choose_lags,
    fill_terms,
)
from mcsim.estimators.dickey_fuller import fit_least_squares
from mcsim.estimators.gls import gls_detrend
from mcsim.estimators.linear import FULL_RANK, dot, fill_residuals, orthonormalise, project_out
from mcsim.estimators.long_run import BARTLETT, Window, long_run_correlation
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.inference.persistence.scores import scored
from mcsim.jit import kernel


class Scoring(NamedTuple):
    score: int
    by_rank: Floats  # from `rank_values`
    align_by_lad: bool


@kernel
def restricted_statistics(ys: Floats, cs: Floats, model: Model, scoring: Scoring) -> Floats:
    """Q / σ_ψ, ρ̂ and the lags, shaped (3, series, c), with the lags fitted under each null."""
    out, size = np.full((3, len(ys), cs.size), np.nan), ys.shape[1]
    for i in range(len(ys)):
        for k, c in enumerate(cs):
            lags = choose_by_scores(ys[i], 1 + c / size, model, scoring)
            design, w = quasi_differenced(ys[i], 1 + c / size, model.terms, lags)
            q, _, redundant = orthonormalise(design)
            if redundant == FULL_RANK:
                residuals = _aligned(q[:-1], w, scoring.align_by_lad)
                scores = scored(residuals, scoring.score, scoring.by_rank[lags])
                out[1, i, k] = long_run_correlation(residuals, scores, Window(BARTLETT, 0.0))
                project_out(scores, q[:-1])
                variance = dot(scores, scores) / (w.size - len(q) + 1)
                out[0, i, k], out[2, i, k] = dot(q[-1], scores) / np.sqrt(variance), lags
    return out


@kernel
def thompson_statistics(ys: Floats, cs: Floats, model: Model, scoring: Scoring) -> Floats:
    """The same by the paper's §4, with Γ̂(1), ρ̂ and σ̂_ψ from a GLS-detrended ADF regression."""
    out, size = np.full((3, len(ys), cs.size), np.nan), ys.shape[1]
    none, plain = np.empty((0, size)), Model(model.terms[:0], model.lags, model.criterion, 0)
    for i in range(len(ys)):
        for k, c in enumerate(cs):
            detrended = gls_detrend(ys[i], model.terms, 1 + c / size)[0]
            lags = choose_lags(detrended, none, plain)
            fit = fit_least_squares(detrended, none, plain, lags)
            nuisance = scored(fit.residuals, scoring.score, scoring.by_rank[lags])
            design, response = adf_regression(ys[i], none, model, lags, False)
            q, _, redundant = orthonormalise(design)
            if redundant == FULL_RANK:
                for t in range(response.size):
                    response[t] -= c / size * fit.lag_sum * design[-1, t]
                residuals = _aligned(q[:-1], response, scoring.align_by_lad)
                scores = scored(residuals, scoring.score, scoring.by_rank[lags])
                out[0, i, k], out[2, i, k] = dot(q[-1], scores) / nuisance.std(), lags
                out[1, i, k] = long_run_correlation(fit.residuals, nuisance, Window(BARTLETT, 0.0))
    return out


@kernel
def choose_by_scores(y: Floats, root: float, model: Model, scoring: Scoring) -> int:
    """An information criterion whose measure of fit is the score test of omitted lags.

    A robust score can be several times as sensitive as least squares, to c and to an omitted lag
    alike. Judged by least squares, such lags are missed and the sets cover far too seldom.
    """
    if model.criterion == FIXED:
        return model.lags
    design, residuals = quasi_differenced(y, root, model.terms, model.lags)
    q, _, redundant = orthonormalise(design[:-1])
    usable = len(q) if redundant == FULL_RANK else redundant
    level, best, lowest = y[model.lags : -1].copy(), 0, np.inf
    fixed = len(model.terms)
    for size in range(fixed, usable + 1):
        added = q[size - 1 if size > fixed else 0 : size]
        project_out(residuals, added)
        scores = scored(residuals, scoring.score, scoring.by_rank[model.lags])
        misfit = 0.0
        for j in range(size, usable):
            misfit += dot(q[j], scores) ** 2
        if model.criterion == MAIC:
            project_out(level, added)
            misfit += 2 * dot(level, scores) ** 2 / dot(level, level)
        value = misfit / scores.var() + size * (
            np.log(scores.size) if model.criterion == BIC else 2.0
        )
        if value < lowest:
            best, lowest = size - fixed, value
    return best


@kernel
def quasi_differenced(y: Floats, root: float, terms: Floats, lags: int) -> tuple[Floats, Floats]:
    """The design (terms, lags of w, y_{t−1−lags}) and w_t = y_t − root·y_{t−1}.

    Beside those lags, y_{t−1} adds only root^lags·y_{t−1−lags}. Using the latter keeps the test
    defined at a root of zero.
    """
    n = y.size - 1 - lags
    design, w = np.empty((len(terms) + lags + 1, n)), np.empty(n)
    fill_terms(design, terms)
    for lag in range(lags + 1):
        row = design[len(terms) + lag - 1] if lag else w
        for t in range(n):
            row[t] = y[t + lags + 1 - lag] - root * y[t + lags - lag]
    for t in range(n):
        design[-1, t] = y[t]
    return design, w


@kernel
def _aligned(q: Floats, response: Floats, by_lad: bool) -> Floats:
    residuals = response.copy()
    if by_lad:
        fill_residuals(q, response, fit_quantiles(q, response, np.full(1, 0.5))[0], residuals)
    else:
        project_out(residuals, q)
    return residuals
