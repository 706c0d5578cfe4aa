"""The arguments `fourier` and `nonlinear`, checked, and the null laws that go with them."""

import numbers
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np

from mcsim.array_types import Floats
from mcsim.deterministic import Deterministic
from mcsim.errors import InputError
from mcsim.estimators.autoregression import Model
from mcsim.inference.common.options import lag_model
from mcsim.inference.common.pvalues import Tabulated
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.unit_root.variants.draws import walk_statistics
from mcsim.inference.unit_root.variants.specify import Candidates
from mcsim.processes.fourier_limit import HIGHEST_FREQUENCY, LOWEST_FREQUENCY

Fourier = float | Literal["auto"] | None

SEARCHED = tuple(k / 10 for k in range(1, 51))

_FEWEST_WITH_A_WAVE = 25
# Longer walks would move a critical value by less than the Monte Carlo error of the default draws.
_LONGEST_WALK = 500


@dataclass(frozen=True)
class Variant:
    """A regression's deterministic terms, and the form of its level."""

    terms: Deterministic
    frequencies: tuple[float, ...] = ()  # none, the one that was given, or those to search
    is_cubed: bool = False

    @property
    def is_plain(self) -> bool:
        return not (self.frequencies or self.is_cubed)

    @property
    def is_searched(self) -> bool:
        return len(self.frequencies) > 1

    @property
    def wave_terms(self) -> int:
        return 2 * bool(self.frequencies)

    def candidates(self, size: int) -> Candidates:
        """For a series of `size` observations, which a frequency of one spans with one cycle."""
        angles = 2 * np.pi * np.outer(self.frequencies, np.arange(1, size + 1) / size)
        return Candidates(np.stack([np.sin(angles), np.cos(angles)], axis=1), self.is_cubed)

    def lag_model(
        self,
        size: int,
        lags: int | None,
        max_lags: int | None,
        criterion: str,
        criteria: Collection[str],
        covariates: int = 0,
        first: int = 0,
    ) -> Model:
        """The model without its wave, but with room for it."""
        if self.frequencies and size < _FEWEST_WITH_A_WAVE:
            raise InputError(
                f"fourier needs at least {_FEWEST_WITH_A_WAVE} observations, and there are {size}"
            )
        others = covariates + self.wave_terms
        return lag_model(size, self.terms, lags, max_lags, criterion, criteria, others, first)

    def tabulated_law(self, delta: Floats) -> Tabulated | None:
        """The limit law of a t-ratio, where a shipped table holds it."""
        axes = {"trend": self.terms.key, "delta": delta}
        if not self.frequencies:
            return (
                Tabulated("kss_t", axes) if self.is_cubed else Tabulated("limit_t", axes | {"c": 0})
            )
        if self.is_searched or self.is_cubed:
            return None
        return Tabulated("fourier_t", axes | {"frequency": self.frequencies[0]})

    def walk_draws(self, size: int, plan: Sampling, paths: int = 1) -> Floats:
        """`walk_statistics` of Gaussian random walks, shaped (draws, statistic, paths)."""
        return _walk_draws(self, min(size, _LONGEST_WALK), replace(plan, method=""), paths)


def checked_variant(terms: Deterministic, fourier: Any, nonlinear: Any = False) -> Variant:
    if not isinstance(nonlinear, bool | np.bool_):
        raise InputError(f"nonlinear must be True or False, not {nonlinear!r}")
    if fourier is None:
        return Variant(terms, (), bool(nonlinear))
    if not terms.labels:
        raise InputError('fourier needs a constant beside its wave; use trend "c" or "ct"')
    if isinstance(fourier, str) and fourier == "auto":
        return Variant(terms, SEARCHED, bool(nonlinear))
    is_number = isinstance(fourier, numbers.Real) and not isinstance(fourier, bool)
    if not (is_number and LOWEST_FREQUENCY <= fourier <= HIGHEST_FREQUENCY):
        raise InputError(
            f'fourier must be "auto" or the number of cycles in the sample, from '
            f"{LOWEST_FREQUENCY:g} to {HIGHEST_FREQUENCY:g}, not {fourier!r}"
        )
    return Variant(terms, (float(fourier),), bool(nonlinear))


# A test, its F test and the KS test beside it all need the same draws.
@lru_cache(maxsize=1)
def _walk_draws(variant: Variant, size: int, plan: Sampling, paths: int) -> Floats:
    model, candidates = Model(variant.terms.rows(size), 0), variant.candidates(size)
    draws = plan.simulate(partial(_draw, model, candidates, paths), "walks", max(2000 // paths, 1))
    draws.flags.writeable = False
    return draws


def _draw(
    model: Model, candidates: Candidates, paths: int, rng: np.random.Generator, reps: int
) -> Floats:
    walks = rng.standard_normal((reps * paths, model.terms.shape[1])).cumsum(axis=1)
    return walk_statistics(walks, model, candidates).reshape(reps, paths, -1).swapaxes(1, 2)
