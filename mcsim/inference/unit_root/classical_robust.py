"""The classical unit-root tests when volatility changes."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import Floats
from mcsim.estimators.mirror import Mirror
from mcsim.estimators.volatility import fit_volatility
from mcsim.inference.common.pvalues import Simulated
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.robust import robust_fields
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.unit_root.robust import Regression, RobustScores, Statistic
from mcsim.inference.unit_root.variants.result import robust_variant_fields

if TYPE_CHECKING:
    from mcsim.inference.unit_root.classical import UnitRootResult


def wild_bootstrap(
    statistic: Statistic, regression: Regression, plan: Sampling, result: "UnitRootResult"
) -> "UnitRootResult":
    """Cavaliere and Taylor's (2008): the same statistic, against shocks with random signs.

    Each draw chooses its lags afresh, since changing volatility misleads that choice too.
    """
    scales = [sieve and fit_volatility(sieve.residuals) for sieve in regression.sieves]
    draws = regression.wild_draws(statistic, plan)
    result = replace(result, **robust_variant_fields(regression, plan))
    stat, volatility = np.reshape(result.stat, (-1, 1)), regression.volatility_field(scales)
    return _judged(result, stat, Simulated(draws), volatility, "wild-bootstrap")


def mirror_bootstrap(
    score: str, regression: Regression, plan: Sampling, result: "UnitRootResult"
) -> "UnitRootResult":
    """The weighted score test with "least_squares" or rank scores."""
    scores, by_rank = RobustScores(regression, plan), partial(_by_rank, score)
    law = Simulated(scores.linear_draws(by_rank))
    return _judged(result, scores.linear(by_rank), law, scores.volatility, "mirror")


def _judged(
    result: "UnitRootResult", stat: Floats, law: Simulated, volatility: Any, method: str
) -> "UnitRootResult":
    shape = OutputShape(np.ndim(result.nobs) > 0, is_scalar_tau=True)
    fields = robust_fields(stat, *law.judge(stat, "less"), shape, volatility)
    return replace(result, **fields, method=method)


def _by_rank(score: str, null: Mirror) -> Floats:
    if score == "least_squares":
        return null.ordered
    tied = np.bincount(null.groups)[null.groups]
    levels = (null.groups + tied / 2) / tied.size
    return {"wilcoxon": levels, "normal": ndtri(levels), "sign": np.sign(levels - 0.5)}[score]
