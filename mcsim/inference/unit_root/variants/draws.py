"""Series with a unit root, each of which gets its own wave and its own cube."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.autoregression import Model, fill_terms
from mcsim.estimators.dickey_fuller import fit_design, t_ratio
from mcsim.estimators.mirror import Mirror, quantile_scores, standardise
from mcsim.inference.unit_root.variants.specify import Candidates, specified_design, specify
from mcsim.jit import kernel

T_RATIO, LEVEL_NORM, COEFFICIENT, F_STAT = range(4)


@kernel
def walk_statistics(walks: Floats, model: Model, candidates: Candidates) -> Floats:
    """The statistics named above, of walks whose steps have a variance of one.

    LEVEL_NORM is the norm of the projected level, over n.
    """
    out, none = np.empty((len(walks), 4)), np.empty((0, walks.shape[1]))
    for b in range(len(walks)):
        chosen = specify(walks[b], model, candidates)
        design, response = specified_design(walks[b], none, chosen, model.lags)
        fit, n = fit_design(design, response, len(chosen.model.terms), len(none)), response.size
        out[b, T_RATIO], out[b, LEVEL_NORM] = t_ratio(fit), fit.level_norm / n
        out[b, COEFFICIENT], out[b, F_STAT] = n * fit.slope, chosen.f_stat
    return out


@kernel
def respecified_scores(
    model: Model, candidates: Candidates, null: Mirror, signs: Floats, taus: Floats
) -> Floats:
    """`mirrored_quantile_scores`, with the whole regression made afresh for each draw."""
    n, out = null.z.size, np.empty((len(signs), taus.size))
    y, shocks, none = np.zeros(n + 1), np.empty(n), np.empty((0, n))
    for b in range(len(signs)):
        for t in range(n):
            sign = signs[b, t - n]
            rank = null.ranks[t] if sign > 0 else n - 1 - null.ranks[t]
            shocks[t] = null.scale[t] * null.ordered[rank]
            y[t + 1] = y[t] + null.loading * shocks[t] + sign * null.rest[t]
        chosen = specify(y, model, candidates)
        terms = none  # where the series itself was fitted with no drift
        if null.fixed > 1:
            terms = np.empty((len(chosen.model.terms), n))
            fill_terms(terms, chosen.model.terms)
        draw = standardise(shocks, chosen.level[:n], terms, none, null.scale, 1.0)
        for k, score in enumerate(quantile_scores(draw.basis[-1], draw.ranks, draw.groups, taus)):
            out[b, k] = score
    return out
