"""The test of each c̄ when volatility changes: weighted scores, and the mirror bootstrap."""

import numpy as np

from mcsim.array_types import Bools, Floats
from mcsim.estimators.autoregression import Model
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.mirror import Mirror, linear_score, mirrored_linear_scores, standardise
from mcsim.estimators.volatility import (
    fit_volatility_under_null,
    weighted_residuals,
)
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.wild import flipped_draws
from mcsim.inference.persistence.aligned import Scoring, choose_by_scores, quasi_differenced
from mcsim.inference.persistence.scores import scored
from mcsim.jit import kernel

# A series under one null, and the score of each rank. None if the series cannot be tested.
_Null = tuple[Mirror, Floats] | None


def bootstrapped_cdf(
    ys: Floats,
    is_usable: Bools,
    model: Model,
    scoring: Scoring,
    plan: Sampling,
    cs: Floats,
) -> tuple[Floats, Floats]:
    """The share of draws below the statistic, and the lags, each shaped (series, c̄).

    Every c̄ gets the same mirrored dates, which keeps the curve smooth.
    """
    size = ys.shape[1]
    below, lags = np.full((2, len(ys), cs.size), np.nan)
    for k, c in enumerate(cs):
        nulls = [
            _under_null(y, 1 + c / size, model, scoring) if usable else None
            for y, usable in zip(ys, is_usable, strict=True)
        ]
        gaps = np.concatenate(list(flipped_draws(_gaps, nulls, size, plan)), axis=1)[..., 0]
        # The statistic itself counts as half a draw, and a tie or a failure likewise.
        counts = (1 + np.sign(np.nan_to_num(gaps))).sum(axis=0) / 2 + 0.5
        below[:, k] = np.where(np.isnan(gaps).all(axis=0), np.nan, counts / (plan.draws + 1))
        lags[:, k] = [np.nan if null is None else size - 1 - null[1].size for null in nulls]
    return below, lags


def _gaps(null: _Null, signs: Floats) -> Floats:
    return np.full(len(signs), np.nan) if null is None else _excess_over_draws(*null, signs)


@kernel
def _excess_over_draws(null: Mirror, by_rank: Floats, signs: Floats) -> Floats:
    stat = linear_score(null.basis[-1], null.ranks, by_rank)
    return stat - mirrored_linear_scores(null, signs, by_rank)


@kernel
def _under_null(y: Floats, root: float, model: Model, scoring: Scoring) -> tuple[Mirror, Floats]:
    lags, fixed = choose_by_scores(y, root, model, scoring), len(model.terms)
    design, response = quasi_differenced(y, root, model.terms, lags)
    shocks = weighted_residuals(response, design[:-1])
    scale = fit_volatility_under_null(shocks, orthonormalise(design)[0][-1], False)
    null = standardise(response, design[-1], design[:fixed], design[fixed:-1], scale, root)
    centre = null.ordered[response.size // 2] if scoring.align_by_lad else 0.0
    return null, scored(null.ordered - centre, scoring.score, scoring.by_rank[lags])
