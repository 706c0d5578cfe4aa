"""Koenker and Xiao's (2004) t_n(τ), with Galvao's (2009) covariates, for many series at once."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model, choose_lags
from mcsim.estimators.dickey_fuller import fit_design, fit_least_squares
from mcsim.estimators.linear import back_substitute, dot, project_out
from mcsim.estimators.long_run import Window, long_run_correlation, long_run_variance
from mcsim.estimators.sparsity import Levels, diagnose, fit_flanked, loading_error
from mcsim.inference.unit_root.variants.specify import Candidates, specified_design, specify
from mcsim.jit import kernel


class QuantileRoots(NamedTuple):
    """Shaped (series, τ), but the last four have one entry per series."""

    slope: Floats  # α̂(τ) − 1
    standard_error: Floats
    delta: Floats
    loading_error: Floats  # √(τ(1−τ)) times the sparsity
    intercept: Floats
    status: Ints
    long_run_sd: Floats  # of Δy
    least_squares_slope: Floats
    lags: Ints
    nobs: Ints


@kernel
def quantile_roots(
    ys: Floats,
    jitter: Floats,
    covariates: Floats,
    model: Model,
    candidates: Candidates,
    levels: Levels,
    window: Window,
) -> QuantileRoots:
    """`ys` and the `jitter` of Δy are shaped (series, t), and `covariates` (series, term, t)."""
    numbers = np.full((5, len(ys), levels.taus.size), np.nan)
    codes = np.zeros((len(ys), levels.taus.size), dtype=np.int64)
    counts = np.zeros((2, len(ys)), dtype=np.int64)
    sds, slopes = np.full(len(ys), np.nan), np.full(len(ys), np.nan)
    out = QuantileRoots(
        numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], codes, sds, slopes,
        counts[0], counts[1],
    )  # fmt: skip
    for i in range(len(ys)):
        chosen = specify(ys[i], model, candidates)
        out.lags[i] = choose_lags(ys[i], covariates[i], chosen.model)
        design, response = specified_design(ys[i], covariates[i], chosen, out.lags[i])
        fit = fit_design(design, response, len(chosen.model.terms), len(covariates[i]))
        out.nobs[i] = n = fit.response.size
        codes[i].fill(fit.status)
        if fit.status != status.OK:
            continue
        slopes[i], r = fit.slope, _triangle(fit.q, design)
        for t in range(n):
            fit.response[t] += jitter[i, t - n]
        fits, signs = fit_flanked(fit.q, fit.response, levels), np.empty(n)
        noise = np.sqrt(dot(fit.residuals, fit.residuals) / n)
        # Covariates take over the lags' work, and leave a persistence that a kernel understates.
        plain = fit
        if len(covariates[i]):
            plain = fit_least_squares(ys[i], covariates[i][:0], chosen.model, out.lags[i])
        sds[i] = np.sqrt(long_run_variance(plain.residuals, window)) / abs(plain.lag_sum)
        for k in range(levels.taus.size):
            codes[i, k] = diagnose(fit.q, fit.response, fits, k, noise, signs)
            if codes[i, k] != status.THIN_TAIL:
                loadings = fits.loadings[fits.where[1, k]].copy()
                out.slope[i, k] = loadings[-1] / fit.level_norm
                back_substitute(r, loadings)
                out.intercept[i, k] = loadings[0]
            if codes[i, k] == status.OK:
                out.loading_error[i, k] = loading_error(fit.q, fits, k)
                out.standard_error[i, k] = out.loading_error[i, k] / fit.level_norm
                out.delta[i, k] = long_run_correlation(fit.shocks, signs, window)
    return out


@kernel
def _triangle(q: Floats, design: Floats) -> Floats:
    """R, where design = R′Q."""
    r = np.zeros((len(q), len(q)))
    for j in range(len(q)):
        for i, loading in enumerate(project_out(design[j].copy(), q[: j + 1])):
            r[i, j] = loading
    return r
