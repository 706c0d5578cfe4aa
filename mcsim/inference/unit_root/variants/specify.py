"""What a series is regressed on: its wave, if it has one, and its level or the cube of that.

Data and simulated series both pass through `specify`, so every null law repeats the search.
"""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model, adf_regression, choose_lags, fill_terms
from mcsim.estimators.dickey_fuller import fit_least_squares
from mcsim.estimators.linear import dot, orthonormalise, project_out
from mcsim.jit import in_place, kernel


class Candidates(NamedTuple):
    waves: Floats  # (frequency, 2, t): sines and cosines. One pair is given; several are searched
    is_cubed: bool


class Specified(NamedTuple):
    model: Model  # whose terms end with the wave
    level: Floats  # takes the place of y among the regressors
    wave: int
    f_stat: float  # for leaving out a wave that was searched for


@kernel
def specify(y: Floats, model: Model, candidates: Candidates) -> Specified:
    waves, terms, wave, f_stat = candidates.waves, model.terms, 0, np.nan
    if len(waves) > 1:
        wave, f_stat = _best_wave(y, model, waves)
    if len(waves):
        terms = np.empty((len(model.terms) + 2, y.size))
        fill_terms(terms, model.terms)
        fill_terms(terms[len(model.terms) :], waves[wave])
    level = _cubed(y, terms) if candidates.is_cubed else y
    return Specified(Model(terms, model.lags, model.criterion, model.first), level, wave, f_stat)


@kernel
def specified_design(
    y: Floats, covariates: Floats, chosen: Specified, lags: int
) -> tuple[Floats, Floats]:
    """`adf_regression` with the chosen terms, and the chosen level last."""
    design, response = adf_regression(y, covariates, chosen.model, lags, False)
    for t in range(response.size):
        design[-1, t] = chosen.level[y.size - response.size + t - 1]
    return design, response


@kernel
def choose_waves(ys: Floats, model: Model, candidates: Candidates) -> tuple[Ints, Floats]:
    """Each series' wave and F statistic."""
    waves, f_stats = np.empty(len(ys), dtype=np.int64), np.empty(len(ys))
    for i in range(len(ys)):
        _, _, waves[i], f_stats[i] = specify(ys[i], model, candidates)
    return waves, f_stats


@kernel
def _best_wave(y: Floats, model: Model, waves: Floats) -> tuple[int, float]:
    """The wave that adds most to the fit of the ADF regression (Enders and Lee 2012).

    Covariates stay out of it. The choice then depends on y alone, and so is independent of the
    normal part of the limit law.
    """
    none = np.empty((0, y.size))
    fit = fit_least_squares(y, none, model, choose_lags(y, none, model))
    if fit.status != status.OK:
        return 0, np.nan
    n, best, most = fit.residuals.size, 0, 0.0
    for wave in range(len(waves)):
        gain = _explained(fit.residuals, fit.q, waves[wave, 0, :n], waves[wave, 1, :n])
        if gain > most:
            best, most = wave, gain
    return best, most / 2 * (n - len(fit.q) - 2) / (dot(fit.residuals, fit.residuals) - most)


@in_place
def _explained(residuals: Floats, q: Floats, sine: Floats, cosine: Floats) -> float:
    """By how much two more regressors lower the sum of squares of a fit on orthonormal rows."""
    ss, sc, cc = dot(sine, sine), dot(sine, cosine), dot(cosine, cosine)
    for row in range(len(q)):
        s, c = dot(q[row], sine), dot(q[row], cosine)
        ss, sc, cc = ss - s * s, sc - s * c, cc - c * c
    s, c = dot(residuals, sine), dot(residuals, cosine)
    return s * s / ss + (c - s * sc / ss) ** 2 / (cc - sc * sc / ss)


@kernel
def _cubed(y: Floats, terms: Floats) -> Floats:
    """x³ / mean(x²) for the detrended x. Its coefficient is the pull one standard deviation out."""
    design, x = np.empty((len(terms), y.size)), y.copy()
    fill_terms(design, terms)
    project_out(x, orthonormalise(design)[0])
    variance = dot(x, x) / x.size
    for t in range(x.size):
        x[t] *= x[t] * x[t] / variance
    return x
