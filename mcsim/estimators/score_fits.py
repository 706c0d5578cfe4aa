"""Batches of quantile regressions, read through their scores ψ_τ, which need no density.

Each design has orthonormal rows. The last may be zero, for a regressor that the others span. A
response that is NaN gives NaN.
"""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.density import gaussian_weights, robust_bandwidth, silverman_bandwidth
from mcsim.estimators.linear import FULL_RANK, dot, fill_residuals, orthonormalise, project_out
from mcsim.estimators.quantile_fit import fit_quantiles, residual_signs
from mcsim.jit import kernel

# A regressor is left out when less than this share of it is its own.
_SPANNED = 1e-7
# A response that no bounded fit reaches, in multiples of the largest real one.
_FAR = 1e3


@kernel
def orthonormal_designs(designs: Floats) -> tuple[Floats, Floats]:
    """Q and R with design = R′Q. Only the last regressor may be redundant; otherwise R is NaN."""
    count, p = designs.shape[:2]
    qs, rs = np.zeros(designs.shape), np.full((count, p, p), np.nan)
    for i in range(count):
        q, r, redundant = orthonormalise(designs[i])
        if redundant not in (FULL_RANK, p - 1):
            continue
        is_spanned = not r[-1, -1] > _SPANNED * np.sqrt(dot(designs[i, 0], designs[i, 0]))
        for a in range(p):
            for b in range(p):
                rs[i, a, b] = 1.0 * (a == b) if is_spanned and b == p - 1 else r[a, b]
        for a in range(p - is_spanned):
            for t in range(q.shape[1]):
                qs[i, a, t] = q[a, t]
    return qs, rs


@kernel
def rank_score_fits(qs: Floats, ys: Floats, taus: Floats) -> tuple[Floats, Floats]:
    """Loadings and Gutenbrunner and Jurečková's (1992) rank scores, by (design, τ).

    `taus` has a row for each design.
    """
    count, p, n = qs.shape
    loadings = np.full((count, taus.shape[1], p), np.nan)
    scores = np.full((count, taus.shape[1], n), np.nan)
    for i in range(count):
        if np.isnan(ys[i].sum()):
            continue
        q, y = _in_use(qs[i]), ys[i].copy()
        centre = project_out(y, q)
        fits = fit_quantiles(q, y, taus[i]) if len(q) else np.zeros((taus.shape[1], 0))
        for k, tau in enumerate(taus[i]):
            _fill_rank_scores(q, y, fits[k], tau, scores[i, k])
            for a in range(p):
                loadings[i, k, a] = centre[a] + fits[k, a] if a < len(q) else 0.0
    return loadings, scores


@kernel
def tilted_fits(qs: Floats, ys: Floats, taus: Floats, targets: Floats) -> Floats:
    """The loadings at which Q·ψ equals each target, not 0; NaN where none do.

    `targets` and the result are shaped (design, τ, regressor). One more observation,
    far above any fit, adds τ times its regressors to Q·ψ, and so tilts the objective.
    """
    out, n = np.full(targets.shape, np.nan), ys.shape[1]
    for i in range(len(qs)):
        q, y = _in_use(qs[i]), np.append(ys[i], 0.0)
        centre, more = project_out(y[:n], q), np.empty((len(q), n + 1))
        y[n] = _FAR * np.abs(y).max()
        for a in range(len(q)):
            for t in range(n):
                more[a, t] = q[a, t]
        for k, tau in enumerate(taus[i]):
            if np.isnan(targets[i, k].sum() + y[n]):
                continue
            for a in range(len(q)):
                more[a, n] = -targets[i, k, a] / tau
            fit = fit_quantiles(more, y, taus[i, k : k + 1])[0]
            if dot(fit, more[:, n].copy()) < 0.999 * y[n]:
                for a in range(qs.shape[1]):
                    out[i, k, a] = centre[a] + fit[a] if a < len(q) else 0.0
    return out


@kernel
def densities(qs: Floats, ys: Floats, loadings: Floats) -> Floats:
    """The residuals' density at each fit, from a kernel, so that rounded data have one too."""
    out, residuals = np.full(loadings.shape[:2], np.nan), np.empty(ys.shape[1])
    for i in range(len(qs)):
        if np.isnan(ys[i].sum()):
            continue
        errors = ys[i].copy()
        project_out(errors, qs[i])
        bandwidth = robust_bandwidth(np.sort(errors))
        if not bandwidth > 1e-6 * errors.std():  # over half of them are tied
            bandwidth = silverman_bandwidth(errors)
        forced = len(_in_use(qs[i]))  # the fit passes through so many points by construction
        for k in range(loadings.shape[1]):
            fill_residuals(qs[i], ys[i], loadings[i, k], residuals)
            weights = gaussian_weights(residuals, bandwidth)
            top = weights.max()
            out[i, k] = max(weights.sum() - forced * top, top) / (weights.size - forced)
    return out


@kernel
def _in_use(q: Floats) -> Floats:
    return q if dot(q[-1], q[-1]) > 0.5 else q[:-1]


@kernel
def _fill_rank_scores(q: Floats, y: Floats, loadings: Floats, tau: float, scores: Floats) -> None:
    """Points on the fit get the scores between τ − 1 and τ that make Q·ψ zero."""
    residual_signs(q, y, loadings, scores)
    on_fit = np.flatnonzero(scores == 0)
    for t in range(y.size):
        scores[t] = tau - (1 - scores[t]) / 2
    touching = np.empty((len(q), on_fit.size))
    for a in range(len(q)):
        for j, date in enumerate(on_fit):
            touching[a, j] = q[a, date]
    if len(q) == 0 or on_fit.size < len(q):
        return
    basis, r, redundant = orthonormalise(touching)
    for a in range(len(q) if redundant == FULL_RANK else redundant):
        step = dot(q[a], scores) / r[a, a]
        for j, date in enumerate(on_fit):
            scores[date] -= step * basis[a, j]
    for date in on_fit:
        scores[date] = min(max(scores[date], tau - 1), tau)
