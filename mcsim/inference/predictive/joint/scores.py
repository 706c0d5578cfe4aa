"""The quantile scores of several predictors, through instruments of known persistence."""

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
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.inference.predictive.filters import ahead, instrument
from mcsim.inference.predictive.guard import memory_of
from mcsim.inference.predictive.scores import hits_of
from mcsim.inference.predictive.weighted import allowance, capped_inverse, centred
from mcsim.jit import kernel

# The instruments' root is 1 − this/n. A slower one has more power, and leans more on the estimate
# of each predictor's own root.
_INSTRUMENT_C = 8.0
_RUN_MEMORY = 0.95


class Weighting(NamedTuple):
    """What the volatility fixes, on the dates on which a sum of `horizon` values starts."""

    horizon: int
    root: float  # of the instruments
    scale: Floats
    inverse: Floats  # 1/σ_t, capped
    terms: Floats  # orthonormal rows: the constant and, if σ_t changes, 1/σ_t
    fixed: Floats  # those, and `inverse` if it differs


class Directions(NamedTuple):
    """The weighted instruments as orthonormal rows, and how they combine for each predictor.

    `own[j]` has norm 1, and its combination is orthogonal to every predictor but the j-th.
    """

    basis: Floats
    own: Floats


@kernel
def weighting(scale: Floats, horizon: int) -> Weighting:
    scale = scale[: scale.size - horizon + 1].copy()
    inverse, rows = capped_inverse(scale), np.ones((3, scale.size))
    for t in range(scale.size):
        rows[1, t], rows[2, t] = 1 / scale[t], inverse[t]
    q, _, redundant = orthonormalise(rows)
    count, root = 3 if redundant == FULL_RANK else redundant, 1 - _INSTRUMENT_C / scale.size
    return Weighting(horizon, root, scale, inverse, q[: min(count, 2)].copy(), q[:count].copy())


@kernel
def null_errors(y: Floats, by: Weighting) -> Floats:
    """The sums ahead, less their mean and over σ_t."""
    return centred(ahead(y, by.horizon), by.scale, by.inverse) / by.scale


@kernel
def directions(xs: Floats, by: Weighting) -> Directions:
    """`xs` is shaped (predictor, t), and starts one date before y."""
    count, n, scale, inverse = len(xs), by.scale.size, by.scale, by.inverse
    weights, level, loadings = np.empty((count, n)), np.empty(n), np.empty((count, count))
    for j in range(count):
        z = instrument(xs[j, :n], by.root)
        for t in range(n):
            weights[j, t] = z[t] * inverse[t]
        project_out(weights[j], by.fixed)
    basis, _, redundant = orthonormalise(weights)
    for j in range(count):
        for t in range(n):
            level[t] = (xs[j, t] - xs[j, 0]) / scale[t]
        for k in range(count):
            loadings[j, k] = dot(level, basis[k])
    own, r, singular = orthonormalise(loadings)
    for k in range(count):
        back_substitute(r, own[:, k])
    for row in own:
        row /= np.sqrt(dot(row, row))
    if redundant != FULL_RANK or singular != FULL_RANK:
        basis.fill(np.nan)
    return Directions(basis, own)


@kernel
def scores_of(hits: Floats, along: Directions) -> Floats:
    """Shaped (τ, 1 + predictors): the joint statistic, and then each predictor's own score."""
    count = len(along.basis)
    out, scores = np.empty((len(hits), count + 1)), np.empty(count)
    for k in range(len(hits)):
        for j in range(count):
            scores[j] = dot(along.basis[j], hits[k])
        out[k, 0] = dot(scores, scores)
        for j in range(count):
            out[k, j + 1] = dot(along.own[j], scores)
    return out


@kernel
def observed_scores(y: Floats, xs: Floats, by: Weighting, taus: Floats) -> Floats:
    """`scores_of` the data. Each predictor's score leaves the other slopes free."""
    errors, along = null_errors(y, by), directions(xs, by)
    out = scores_of(hits_of(errors, taus), along)
    for j in range(len(xs) if len(xs) > 1 else 0):
        residuals = weighted_fit(errors, xs[np.arange(len(xs)) != j], by, taus)[1]
        for k in range(taus.size):
            out[k, j + 1] = scores_of(hits_of(residuals[k], taus[k : k + 1]), along)[0, j + 1]
    return out


@kernel
def weighted_fit(errors: Floats, xs: Floats, by: Weighting, taus: Floats) -> tuple[Floats, Floats]:
    """Slopes and residuals, by τ, in the model Q_τ = a + b·σ_t + slopes′x_{t−1}, over σ_t."""
    n, fixed = errors.size, len(by.terms)
    design = np.empty((fixed + len(xs), n))
    for t in range(n):
        for j in range(fixed):
            design[j, t] = by.terms[j, t]
        for j in range(len(xs)):
            design[fixed + j, t] = (xs[j, t] - xs[j, 0]) / by.scale[t]
    q, r, redundant = orthonormalise(design)
    residuals = np.zeros((taus.size, n))
    if redundant != FULL_RANK:  # a dummy for the very date on which the scale steps
        return np.full((taus.size, len(xs)), np.nan), residuals
    loadings = fit_quantiles(q, errors, taus)
    for k in range(taus.size):
        fill_residuals(q, errors, loadings[k], residuals[k])
        back_substitute(r, loadings[k])
    return loadings[:, fixed:].copy(), residuals


@kernel
def serial_allowance(y: Floats, xs: Floats, scale: Floats) -> float:
    """A factor on the scores' variance, above 1 if the one-period errors' signs come in runs.

    The bootstrap keeps runs of large errors, but not runs of one sign.
    """
    by, median, rho = weighting(scale, 1), np.full(1, 0.5), 0.0
    residuals = weighted_fit(null_errors(y, by), xs, by, median)[1][0]
    for x in xs:
        rho = max(rho, min(memory_of(x), _RUN_MEMORY))
    basis = np.concatenate((by.fixed, directions(xs, by).basis))
    return allowance(hits_of(residuals, median)[0], basis, rho, True)[0]
