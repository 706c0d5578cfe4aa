"""The mirror bootstrap of an outcome and its predictors together.

A draw keeps σ_t. On half of the dates it replaces the outcome's shock by the one of opposite rank,
moves each predictor's shock with it, and flips the sign of the rest of that shock. It then rebuilds
each predictor, and sums the outcome's shocks over the horizon.

A root near one cannot be estimated well enough for both tails of a score. So each draw is made at
two roots, on either side of the bias-corrected one: least squares', and that plus twice its bias.
"""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.autoregression import Model, adf_regression, choose_lags
from mcsim.estimators.linear import FULL_RANK, back_substitute, dot, orthonormalise, project_out
from mcsim.estimators.mirror import rank_with_ties
from mcsim.inference.predictive.joint.scores import Weighting, directions, null_errors, scores_of
from mcsim.inference.predictive.scores import hits_of
from mcsim.inference.predictive.weighted import capped_inverse
from mcsim.jit import kernel, reduction


class System(NamedTuple):
    """What a draw is made from. Pairs are a date's own value, then its mirror image."""

    errors: Floats  # (t, 2)
    shocks: Floats  # (predictor, t, 2)
    dynamics: Floats  # (predictor, lag): the autoregression in levels, padded with zeros
    pushes: Floats  # by predictor, what the higher root adds to the first coefficient
    starts: Floats  # each predictor's first value, less its mean
    lags: Ints  # lagged differences, by predictor


@kernel
def fit_system(y: Floats, xs: Floats, scale: Floats, model: Model) -> System:
    """The outcome's shocks leave the slopes free, so that they serve a test of any one slope."""
    count, n, inverse = len(xs), y.size, capped_inverse(scale)
    design = np.ones((count + 1, n))
    for j in range(count):
        for t in range(n):
            design[j + 1, t] = xs[j, t] - xs[j, 0]
    weighted = (y - y[0]) * inverse
    project_out(weighted, orthonormalise(design * inverse)[0])
    ranks, ordered, _ = rank_with_ties(weighted / (inverse * scale))
    errors, mean = np.empty((n, 2)), 0.0
    for rank in ranks:
        mean += (ordered[rank] + ordered[n - 1 - rank]) / (2 * n)
    for t in range(n):
        errors[t, 0] = scale[t] * (ordered[ranks[t]] - mean)
        errors[t, 1] = scale[t] * (ordered[n - 1 - ranks[t]] - mean)

    shocks, dynamics = np.empty((count, n, 2)), np.zeros((count, model.lags + 1))
    pushes, starts, lags = np.empty(count), np.empty(count), np.empty(count, dtype=np.int64)
    for j in range(count):
        x = xs[j] - xs[j].mean()
        starts[j], lags[j] = x[0], choose_lags(x, np.empty((0, n + 1)), model)
        own, pushes[j] = _fit_predictor(x, inverse, model, lags[j], dynamics[j])
        loading = dot(own * inverse, weighted) / dot(weighted[lags[j] :], weighted[lags[j] :])
        for t in range(n):
            rest = own[t] - loading * errors[t, 0] if t >= lags[j] else 0.0
            shocks[j, t, 0] = loading * errors[t, 0] + rest
            shocks[j, t, 1] = loading * errors[t, 1] - rest
    return System(errors, shocks, dynamics, pushes, starts, lags)


@kernel
def mirrored_scores(system: System, by: Weighting, taus: Floats, signs: Floats) -> Floats:
    """`scores_of` each draw, shaped (draws, root, τ, 1 + predictors). A sign of −1 mirrors."""
    count, n = len(system.starts), len(system.errors)
    out = np.empty((len(signs), 2, taus.size, count + 1))
    y, xs, sides = np.empty(n), np.empty((count, n + 1)), np.empty(n, dtype=np.int64)
    for b in range(len(signs)):
        for t in range(n):
            sides[t] = signs[b, t] < 0
            y[t] = system.errors[t, sides[t]]
        hits = hits_of(null_errors(y, by), taus)
        for root in range(2):
            _rebuild(system, sides, root, xs)
            scores = scores_of(hits, directions(xs, by))
            for k in range(taus.size):
                for j in range(count + 1):
                    out[b, root, k, j] = scores[k, j]
    return out


@reduction
def _rebuild(system: System, sides: Ints, root: int, xs: Floats) -> None:
    _, shocks, dynamics, pushes, starts, lags = system
    for j in range(len(xs)):
        first, level, order = dynamics[j, 0] + root * pushes[j], starts[j], lags[j]
        xs[j, 0] = level
        for t in range(sides.size):
            past = shocks[j, t, sides[t]]
            for lag in range(1, order + 1):
                past += dynamics[j, lag] * xs[j, max(t - lag, 0)]
            xs[j, t + 1] = level = first * level + past


@kernel
def _fit_predictor(
    x: Floats, inverse: Floats, model: Model, lags: int, dynamics: Floats
) -> tuple[Floats, float]:
    """Fill `dynamics`, and return the shocks, which are zero where lags lack, and the push."""
    design, shocks = adf_regression(x, np.empty((0, x.size)), model, lags, False)
    shocks *= inverse[lags:]
    q, r, redundant = orthonormalise(design * inverse[lags:])
    if redundant != FULL_RANK:
        dynamics.fill(np.nan)
        return np.zeros(x.size - 1), 0.0
    coefficients = project_out(shocks, q)
    back_substitute(r, coefficients)
    slope, lag_sum = coefficients[-1], max(1 - coefficients[1:-1].sum(), 0.0)
    dynamics[0] = min(1 + slope, 1.0)
    # An AR(1)'s root ρ is underestimated by about (1 + 3ρ)/n. No draw's root is above one.
    push = min(2 * lag_sum * (4 + 3 * slope) / shocks.size, 1 - dynamics[0])
    for lag in range(1, lags + 1):
        dynamics[lag - 1] += coefficients[lag]
        dynamics[lag] -= coefficients[lag]
    return np.concatenate((np.zeros(lags), shocks / inverse[lags:])), push
