"""The unit-root scores that stay valid when volatility changes, and their bootstrap draws."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from mcsim.array_types import Bools, Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model
from mcsim.estimators.dickey_fuller import fit_least_squares
from mcsim.estimators.mirror import (
    Mirror,
    linear_score,
    mirrored_linear_scores,
    mirrored_quantile_scores,
    quantile_scores,
)
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.series import Series
from mcsim.inference.common.volatility import in_units, volatility_field, warn_if_volatility_changes
from mcsim.inference.common.wild import flipped_draws
from mcsim.inference.unit_root.sieve import Sieve, fit_sieve, wild_resamples
from mcsim.inference.unit_root.variants.draws import respecified_scores
from mcsim.inference.unit_root.variants.options import Variant
from mcsim.inference.unit_root.variants.specify import Candidates, Specified, specify
from mcsim.inference.unit_root.weighted import unit_root_null, weighted_roots

Statistic = Callable[[Floats], Floats]  # of many series
Redraw = Callable[[Mirror, Floats, Floats], Floats]  # from signs and τ to scores


@dataclass(frozen=True)
class Regression:
    """What a call regressed, which its robust test regresses again."""

    series: Series  # rescaled
    unit: Floats  # what it was divided by, shaped (series, 1)
    covariates: Floats
    model: Model  # without its wave
    lags: Ints
    status: Ints  # by series
    variant: Variant
    candidates: Candidates

    @property
    def is_fitted(self) -> Bools:
        return ~np.isin(self.status, (status.COLLINEAR, status.NO_NOISE))

    @cached_property
    def specified(self) -> list[Specified]:
        if self.variant.is_plain:
            return [Specified(self.model, y, 0, np.nan) for y in self.series.rows]
        return [specify(y, self.model, self.candidates) for y in self.series.rows]

    @cached_property
    def sieves(self) -> list[Sieve | None]:
        """None for a series that cannot be tested. A wave is left out of the shocks."""
        rows = zip(
            self.series.rows, self.lags.tolist(), self.specified, self.is_fitted, strict=True
        )
        has_wave = bool(self.variant.frequencies)
        return [
            fit_sieve(y, lags, one.model.terms if has_wave else None) if is_fitted else None
            for y, lags, one, is_fitted in rows
        ]

    def wild_draws(self, statistic: Statistic, plan: Sampling) -> Iterator[Floats]:
        """`statistic` of each series, rebuilt from its shocks with random signs."""
        return flipped_draws(partial(_refitted, statistic), self.sieves, len(self.series), plan)

    def warn_if_volatility_changes(self) -> tuple[str, ...]:
        if not self.series.is_checked:
            return ()
        model = self.specified[0].model
        fit = fit_least_squares(self.series.rows[0], self.covariates[0], model, self.lags[0])
        return warn_if_volatility_changes(fit.residuals, self.series.names[0])

    def volatility_field(self, scales: list[Floats | None]) -> Any:
        return volatility_field(in_units(scales, self.unit, len(self.series)), self.series)


class RobustScores:
    """Each series under a unit root. One that cannot be tested gives NaN throughout."""

    def __init__(self, regression: Regression, plan: Sampling) -> None:
        self._size, self._plan = len(regression.series), plan
        rows = regression.series.rows, regression.covariates, regression.specified, regression.lags
        self._nulls = [
            unit_root_null(y, covariates, chosen, lags) if is_fitted else None
            for is_fitted, y, covariates, chosen, lags in zip(
                regression.is_fitted, *rows, strict=True
            )
        ]
        self._redraw: Redraw = mirrored_quantile_scores
        if not regression.variant.is_plain:
            model = Model(regression.model.terms, 0)
            self._redraw = partial(respecified_scores, model, regression.candidates)
        self.volatility = regression.volatility_field([null and null.scale for null in self._nulls])

    def at_quantiles(self, taus: Floats) -> Floats:
        """S(τ) for increasing τ, shaped (series, τ)."""
        return self._each(
            lambda null: quantile_scores(null.basis[-1], null.ranks, null.groups, taus), taus.size
        )

    def quantile_draws(self, taus: Floats) -> Iterator[Floats]:
        draws = partial(_quantile_draws, self._redraw, taus)
        return flipped_draws(draws, self._nulls, self._size, self._plan)

    def estimates(self, taus: Floats) -> Floats:
        """α̂(τ) − 1, its standard error and δ̂(τ), shaped (3, series, τ)."""
        return self._each(lambda null: weighted_roots(null, taus), 3, taus.size).swapaxes(0, 1)

    def linear(self, by_rank: Callable[[Mirror], Floats]) -> Floats:
        """The score in which a shock counts as `by_rank` of it, shaped (series, 1)."""
        return self._each(lambda null: [linear_score(null.basis[-1], null.ranks, by_rank(null))], 1)

    def linear_draws(self, by_rank: Callable[[Mirror], Floats]) -> Iterator[Floats]:
        return flipped_draws(partial(_linear_draws, by_rank), self._nulls, self._size, self._plan)

    def _each(self, statistic: Callable[[Mirror], Any], *shape: int) -> Floats:
        blank = np.full(shape, np.nan)
        return np.array([blank if null is None else statistic(null) for null in self._nulls])


def _refitted(statistic: Statistic, sieve: Sieve | None, signs: Floats) -> Floats:
    if sieve is None:
        return np.full(len(signs), np.nan)
    return statistic(wild_resamples(sieve, signs))


def _quantile_draws(redraw: Redraw, taus: Floats, null: Mirror | None, signs: Floats) -> Floats:
    if null is None:
        return np.full((len(signs), taus.size), np.nan)
    return redraw(null, signs, taus)


def _linear_draws(
    by_rank: Callable[[Mirror], Floats], null: Mirror | None, signs: Floats
) -> Floats:
    if null is None:
        return np.full(len(signs), np.nan)
    return mirrored_linear_scores(null, signs, by_rank(null))
