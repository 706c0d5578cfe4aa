"""From a statistic and its weight δ(τ) to bounds and p-values, for either form of the test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from mcsim.array_types import Floats
from mcsim.inference.common.pvalues import LEVELS, tail_probability
from mcsim.inference.predictive.bonferroni import LowerTail, Rule, lower_tail


@dataclass(frozen=True)
class Bonferroni:
    """A call's options, and what its first stage found."""

    rule: Rule
    level: float
    alternative: str
    taus: Floats
    table_n: int
    correlations: Floats
    c_intervals: tuple[Floats, Floats]
    is_c_known: bool

    def judge(self, stat: Floats, weights: Floats, *, is_score: bool = False) -> dict[str, Any]:
        """A result's fields, shaped (series, τ). A score needs no correction for its density."""
        first_stage = self.correlations, self.c_intervals
        tails = [
            lower_tail(self.rule, self.table_n, self.taus, sign * weights, *first_stage, is_score)
            for sign in (1, -1)
        ]
        pvalue = tail_probability(tails[0].pvalue(stat), tails[1].pvalue(-stat), self.alternative)
        bounds, eta = self._bounds(tails, self.level)
        tested: Any = {"less": 0, "greater": 1, "two-sided": slice(None)}[self.alternative]
        sides = self.rule.sides
        edge = tails[0].levels[[0, -1]] * [sides * (1 + 1e-9), 1 - 1e-9]
        return {
            "stat": stat,
            "pvalue": pvalue,
            "pvalue_is_bound": (pvalue <= edge[0]) | ((pvalue >= edge[1]) & (sides == 1)),
            "critical_values": {
                key: self._bounds(tails, level)[0][..., tested] for key, level in LEVELS.items()
            },
            "delta": weights,
            "bounds": bounds,
            "reject": (stat < bounds[..., 0]) | (stat > bounds[..., 1]),
            "conventional_pvalue": tail_probability(ndtr(stat), ndtr(-stat), self.alternative),
            "eta": np.zeros_like(eta) if self.is_c_known else eta,
        }

    def _bounds(self, tails: list[LowerTail], level: float) -> tuple[Floats, Floats]:
        """The critical values and their η₁, each with the two tails on a last axis."""
        (low, low_eta), (high, high_eta) = (tail.at(level / self.rule.sides) for tail in tails)
        bounds, eta = np.stack([low, -high], axis=-1), np.stack([low_eta, high_eta], axis=-1)
        if self.alternative != "two-sided":
            side = int(self.alternative == "less")
            bounds[..., side], eta[..., side] = (-np.inf, np.inf)[side], np.nan
        return bounds, eta
