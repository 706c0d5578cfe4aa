"""The Wald and constancy tests of a weighted quantile autoregression, from its scores."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators import status
from mcsim.estimators.score_fits import densities, rank_score_fits
from mcsim.inference.autoregression.constancy import (
    ConstancyResult,
    constancy_result,
    constancy_statistics,
)
from mcsim.inference.autoregression.wald import wald_result
from mcsim.inference.autoregression.weighted import WeightedQAR
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.pvalues import Simulated
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.wald import WaldResult

if TYPE_CHECKING:
    from mcsim.inference.autoregression.result import QARResult


def robust_wald(
    matrix: Floats, values: Floats, taus: Floats, plan: Sampling, fit: "QARResult"
) -> WaldResult:
    """The score statistic of R·θ(τ) = r at each τ, and the bootstrap law of their largest."""
    weighted = _weighted(fit)
    codes = weighted.status(taus)
    tested, scores = weighted.regression.restricted_scores(matrix, values, taus)
    weights = (codes == status.OK) / (taus * (1 - taus))
    process = np.where(weights, (scores**2).sum(axis=-1) * weights, np.nan)
    law = Simulated(
        (((draws @ tested[which, None]) ** 2).sum(axis=-1) * weights[which, None]).max(axis=-1).T
        for which, draws in weighted.score_draws(taus, plan, weighted.imposing(matrix, values))
    )
    notes = raise_or_warn_on_status(codes, taus, fit._data.series)
    return wald_result(fit._data, taus, process, len(matrix), law, plan, notes, fit.volatility)


def robust_constancy(
    taus: Floats, statistic: str, plan: Sampling, fit: "QARResult"
) -> ConstancyResult:
    """The slopes' scores at one set of slopes for all τ, less what an error in those explains.

    Such an error moves the score at τ in proportion to the density there.
    """
    weighted = _weighted(fit)
    q, codes = weighted.regression.q, weighted.status(taus)
    fixed, lags = weighted.fixed_rows(), weighted.axes[..., 2:]
    loadings, scores = rank_score_fits(fixed, weighted.z, np.tile(taus, (len(q), 1)))
    heights = np.where(codes == status.OK, densities(fixed, weighted.z, loadings), np.nan)
    shares = heights / heights.sum(axis=1, keepdims=True)
    # The orthonormal slopes, which the joint test adds up, and then each slope by itself.
    views = np.concatenate([lags, weighted.regression.directions()[:, 1:].swapaxes(1, 2)], axis=-1)
    processes = _departures(shares, views, (scores @ q.swapaxes(1, 2))[:, None])[:, 0]
    of_processes = partial(constancy_statistics, statistic, taus)
    law = Simulated(
        of_processes(_departures(shares[which], views[which], draws)).swapaxes(0, 1)
        for which, draws in weighted.score_draws(taus, plan)
    )
    notes = raise_or_warn_on_status(codes, taus, fit._data.series)
    return constancy_result(
        fit._data, fit.names[1:], taus, processes, statistic, law, plan, notes, fit.volatility
    )


def _weighted(fit: "QARResult") -> WeightedQAR:
    assert fit._weighted is not None
    return fit._weighted


def _departures(shares: Floats, views: Floats, scores: Floats) -> Floats:
    """From scores by (series, draw, τ, loading) to processes by (series, draw, 2, slope, τ)."""
    count, draws, levels, size = scores.shape
    seen = (scores.reshape(count, -1, size) @ views).reshape(count, draws, levels, 2, -1)
    seen = np.ascontiguousarray(np.moveaxis(seen, 2, -1))
    return seen - shares[:, None, None, None] * seen.sum(axis=-1, keepdims=True)
