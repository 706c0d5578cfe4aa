"""Koenker and Xiao's (2004, §3.2) sieve bootstrap of a series with a unit root."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.autoregression import Model, adf_regression
from mcsim.estimators.linear import FULL_RANK, back_substitute, orthonormalise, project_out
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.estimators.sparsity import Levels, fit_flanked, loading_error
from mcsim.inference.unit_root.variants.specify import Candidates, specified_design, specify
from mcsim.jit import kernel


class Sieve(NamedTuple):
    """An autoregression of Δy. `coefficients[j]` belongs to lag j + 1."""

    coefficients: Floats
    residuals: Floats
    start: Floats  # the first lags + 1 values of y, which every resample keeps


def fit_sieve(y: Floats, lags: int, terms: Floats | None = None) -> Sieve:
    """`terms` take the place of the constant. The resamples have none of them."""
    terms = np.ones((1, y.size)) if terms is None else terms
    design, response = adf_regression(y, np.empty((0, y.size)), Model(terms, lags), lags, False)
    q, r, _ = orthonormalise(design[:-1])
    coefficients = project_out(response, q)
    back_substitute(r, coefficients)
    return Sieve(coefficients[len(terms) :], response, y[: lags + 1] - y[0])


@kernel
def resample(sieve: Sieve, shocks: Floats) -> Floats:
    """A series with a unit root and no drift, driven by `shocks`."""
    lags = sieve.coefficients.size
    y = np.empty(lags + 1 + shocks.size)
    for t in range(lags + 1):
        y[t] = sieve.start[t]
    for t in range(lags + 1, y.size):
        y[t] = y[t - 1] + shocks[t - lags - 1]
        for j in range(lags):
            y[t] += sieve.coefficients[j] * (y[t - 1 - j] - y[t - 2 - j])
    return y


@kernel
def wild_resamples(sieve: Sieve, signs: Floats) -> Floats:
    """A series per row of `signs`, whose last columns multiply the residuals."""
    n = sieve.residuals.size
    ys = np.empty((len(signs), sieve.start.size + n))
    for b in range(len(signs)):
        for t, value in enumerate(resample(sieve, sieve.residuals * signs[b, -n:])):
            ys[b, t] = value
    return ys


@kernel
def refitted_statistics(
    sieve: Sieve,
    shocks: Floats,
    terms: Floats,
    candidates: Candidates,
    levels: Levels,
    studentise: bool,
) -> Floats:
    """t_n(τ), or else U_n(τ), of each resample, shaped (resamples, τ)."""
    statistics = np.full((len(shocks), levels.taus.size), np.nan)
    for b in range(len(shocks)):
        q, norm, response = _regression(sieve, shocks[b], terms, candidates)
        if np.isnan(norm):
            continue
        if studentise:
            fits = fit_flanked(q, response, levels)
            for k in range(levels.taus.size):
                statistics[b, k] = fits.loadings[fits.where[1, k], -1] / loading_error(q, fits, k)
        else:
            loadings = fit_quantiles(q, response, levels.taus)
            for k in range(levels.taus.size):
                statistics[b, k] = response.size * loadings[k, -1] / norm
    return statistics


@kernel
def score_statistics(
    sieve: Sieve, shocks: Floats, ranks: Ints, terms: Floats, candidates: Candidates, taus: Floats
) -> tuple[Floats, Floats]:
    """The variant that solves no linear programme: Σ ỹ_{t−1}ψ_τ(u*_t) / √(τ(1−τ)Σỹ²).

    `ranks` holds each shock's rank among the residuals. Also returns n / √Σỹ², which turns t_n(τ)
    into U_n(τ).
    """
    resamples, n = shocks.shape
    statistics, scales = np.empty((resamples, taus.size)), np.empty(resamples)
    for b in range(resamples):
        q, norm, _ = _regression(sieve, shocks[b], terms, candidates)
        scales[b] = n / norm
        by_rank = np.zeros(n + 1)
        for t in range(n):
            by_rank[ranks[b, t] + 1] += q[-1, t]
        below = np.cumsum(by_rank)
        for k, tau in enumerate(taus):
            count = min(max(round(n * tau), 1), n - 1)
            statistics[b, k] = -below[count] / np.sqrt(count / n * (1 - count / n))
    return statistics, scales


@kernel
def _regression(
    sieve: Sieve, shocks: Floats, terms: Floats, candidates: Candidates
) -> tuple[Floats, float, Floats]:
    """The orthonormal design, the norm of the projected y_{t−1} (NaN if singular), and Δy."""
    y, lags = resample(sieve, shocks), sieve.coefficients.size
    chosen = specify(y, Model(terms, lags, 0, 0), candidates)
    design, response = specified_design(y, np.empty((0, y.size)), chosen, lags)
    q, r, redundant = orthonormalise(design)
    return q, r[-1, -1] if redundant == FULL_RANK else np.nan, response
