"""A small-sample correction for t_n(τ) with a Fourier wave.

A wave moves the law far to the left, where a given error in the sparsity estimate moves the t-ratio
most. Left alone, a 5% test rejects up to 10% of the time at n = 100. So the law is stretched by

    exp(a / (n·τ(1−τ))),   a = 0.95·(|μ| − 2.2), less 0.5 after a search, and at least 0,

where μ is the median of the least-squares t-ratio's law. This response surface was fitted to the 5%
points of simulations with t₆ errors: n = 60, 120 and 240, τ = 0.1, 0.25 and 0.5 with nτ ≥ 12, both
trends, and the frequencies 0.5, 1.3, 2, 4 and "auto". Its residuals have a spread of 1.7%.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import cvtables
from mcsim.array_types import Floats
from mcsim.inference.common.pvalues import Judgement, NullLaw
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.unit_root.estimates import RootEstimates
from mcsim.inference.unit_root.variants.draws import T_RATIO

_SLOPE, _THRESHOLD, _AFTER_SEARCH = 0.95, 2.2, 0.5


@dataclass(frozen=True)
class Stretched:
    """The law of a statistic times `factors`, which are shaped like it."""

    law: NullLaw
    factors: Floats

    def judge(self, stat: Floats, alternative: str) -> Judgement:
        verdict, error = self.law.judge(stat / self.factors, alternative)
        factors = self.factors[..., None] if alternative == "two-sided" else self.factors

        def stretched(values: Mapping[str, Any]) -> dict[str, Floats]:
            return {level: value * factors for level, value in values.items()}

        if error is not None:
            error = replace(error, critical_values=stretched(error.critical_values))
        return replace(verdict, critical_values=stretched(verdict.critical_values)), error


def stretch_factors(estimates: RootEstimates, plan: Sampling) -> Floats:
    """Shaped (series, τ), and 1 without a wave."""
    variant, taus = estimates.regression.variant, estimates.levels.taus
    if not variant.frequencies:
        return np.ones_like(estimates.roots.slope)
    if variant.is_searched or variant.is_cubed:
        median = np.median(variant.walk_draws(len(estimates.series), plan)[:, T_RATIO])
    else:
        table, frequency = cvtables.load("fourier_t"), variant.frequencies[0]
        median = table.quantile(0.5, trend=estimates.trend, frequency=frequency, delta=1)
    excess = _SLOPE * (-median - _THRESHOLD) - _AFTER_SEARCH * variant.is_searched
    # Fewer than one observation beyond τ gives no statistic, and must not overflow.
    beyond = np.maximum(np.outer(estimates.roots.nobs, taus * (1 - taus)), 1)
    return np.exp(max(excess, 0) / beyond)
