"""Bonferroni critical values for the predictive t-ratio, as curves over the test's level."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

import cvtables
from mcsim.array_types import Floats
from mcsim.estimators.confidence_belts import BOUNDS_C, FIRST_STAGE_TAILS, lower_bounds, place_of_c
from mcsim.estimators.normal import gaussian_weight

RULES = ("calibrated", "strict", "thesis")

_WEIGHTS = np.linspace(-1, 1, 41)
# η₁ for two-sided tests at 5% and 10%, by the innovations' correlation: thesis §3.4 and note 20.
_THESIS_CORRELATIONS = (0.25, 0.5, 0.75, 0.95)
_THESIS_ETA = {0.05: (0.4, 0.3, 0.25, 0.2), 0.10: (0.7, 0.5, 0.4, 0.3)}


@dataclass(frozen=True)
class LowerTail:
    """At each one-tailed level: the lower critical value and its η₁, shaped (series, τ, level).

    The law at −δ mirrors the law at δ, so the upper tail is the lower tail of −t at −δ.
    """

    levels: Floats
    bounds: Floats
    eta: Floats

    def at(self, level: float) -> tuple[Floats, Floats]:
        place = np.interp(ndtri(level), ndtri(self.levels), np.arange(self.levels.size))
        k = min(int(place), self.levels.size - 2)
        weights = np.array([k + 1 - place, place - k])
        return self.bounds[..., k : k + 2] @ weights, self.eta[..., k : k + 2] @ weights

    def pvalue(self, stat: Floats) -> Floats:
        """The least level at which `stat` is below the bound, within the levels tabulated."""
        k = np.clip((self.bounds <= stat[..., None]).sum(axis=-1), 1, self.levels.size - 1)
        left, right = (
            np.take_along_axis(self.bounds, j[..., None], -1)[..., 0] for j in (k - 1, k)
        )
        share = np.clip((stat - left) / np.maximum(right - left, 1e-300), 0, 1)
        scores = ndtri(self.levels)
        return ndtr(scores[k - 1] + share * (scores[k] - scores[k - 1]))


@dataclass(frozen=True)
class Rule:
    name: str
    first_stage: str
    sides: int

    def levels(self, probs: Floats) -> Floats:
        """The one-tailed levels whose second stages use the quantiles at `probs`."""
        return 2 * probs[probs < 0.5] if self.name == "strict" else probs

    def eta(self, levels: Floats, weights: Floats, correlations: Floats) -> Floats:
        """η₁ for each series' lower tail, shaped (series, level)."""
        if self.name == "strict":  # half of the whole level goes to each stage
            return np.broadcast_to(
                np.minimum(levels * self.sides / 2, 1), (weights.size, levels.size)
            )
        if self.name == "thesis":
            at_5, at_10 = (
                np.interp(np.abs(correlations), _THESIS_CORRELATIONS, eta)[:, None]
                for eta in _THESIS_ETA.values()
            )
            place = np.minimum(2 * levels / 0.05, 2)
            return np.where(place < 1, place * at_5, at_5 + (place - 1) * (at_10 - at_5))
        table = cvtables.load("bonferroni_eta")
        covered = np.clip(levels, *table.axes["prob"].nodes[[0, -1]])
        return table.grid(covered, first_stage=self.first_stage, delta=np.nan_to_num(weights))


def lower_tail(
    rule: Rule,
    n: float,
    taus: Floats,
    weights: Floats,
    correlations: Floats,
    intervals: tuple[Floats, Floats],
    is_score: bool,
) -> LowerTail:
    """`weights` is δ(τ) by (series, τ), and `intervals` holds c by (series, first-stage tail)."""
    levels = rule.levels(_probs())
    firsts, lasts = map(place_of_c, intervals)
    bounds, eta = np.empty((2, *weights.shape, levels.size))
    for k, tau in enumerate(taus):
        eta[:, k] = rule.eta(levels, weights[:, k], correlations)
        tail_places = np.interp(
            ndtri(eta[:, k] / 2), ndtri(FIRST_STAGE_TAILS), np.arange(FIRST_STAGE_TAILS.size)
        )
        weight_places = np.interp(weights[:, k], _WEIGHTS, np.arange(_WEIGHTS.size))
        surface = _score_surface(n) if is_score else _surface(n, round(min(tau, 1 - tau), 12))
        bounds[:, k] = lower_bounds(
            surface[: levels.size], weight_places, np.nan_to_num(tail_places), firsts, lasts
        )
    return LowerTail(levels, np.maximum.accumulate(bounds, axis=-1), eta)


def _probs() -> Floats:
    return cvtables.load("predictive_t").axes["prob"].nodes


@lru_cache(maxsize=64)
def _surface(n: float, tau: float) -> Floats:
    """The t-ratio's quantiles by (prob, δ(τ), c): the limit law, plus the change from n = ∞ to n
    in `predictive_t` at the normal correlation that gives the same δ(τ)."""
    table = cvtables.load("predictive_t")
    correlations = np.clip(_WEIGHTS / gaussian_weight(1.0, tau), -1, 1)
    c = np.clip(BOUNDS_C, -n, table.axes["c"].nodes[-1])
    finite, limit = table.grid(_probs(), n=[n, np.inf], c=c, delta=correlations, tau=tau)
    surface = _limit_surface(n) + (finite - limit)
    return np.ascontiguousarray(surface.transpose(2, 1, 0))


@lru_cache(maxsize=8)
def _score_surface(n: float) -> Floats:
    return np.ascontiguousarray(_limit_surface(n).transpose(2, 1, 0))


@lru_cache(maxsize=8)
def _limit_surface(n: float) -> Floats:
    c = np.maximum(BOUNDS_C, -n)
    return cvtables.load("limit_t").grid(_probs(), trend="c", c=c, delta=_WEIGHTS)
