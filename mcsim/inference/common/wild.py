"""Bootstraps that keep each shock on its date, and so keep the volatility."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.inference.common.resampling import Sampling

ROBUST_DRAWS = 999

_POINTS_PER_CHUNK = 200_000
_DRAWS_PER_BLOCK = 100_000  # over all the series of a block


@dataclass(frozen=True)
class Wild:
    """Gives each date's residuals a random sign."""

    residuals: Floats

    def shocks(self, rng: np.random.Generator, reps: int) -> Floats:
        shape = reps, *[1] * (self.residuals.ndim - 1), self.residuals.shape[-1]
        return (2 * rng.integers(2, size=shape, dtype=np.int8) - 1) * self.residuals


def robust_sampling(plan: Sampling, draws: int | None, method: str = "mirror") -> Sampling:
    """The call's seed and workers, and its `draws` if it gave any."""
    return replace(plan, method=method, draws=ROBUST_DRAWS if draws is None else plan.draws)


def flipped_draws(
    statistic: Callable[[Any, Floats], Floats], nulls: Sequence[Any], size: int, plan: Sampling
) -> Iterator[Floats]:
    """`statistic(null, signs)` for each null, in blocks shaped (draws, nulls, statistic).

    `signs` holds ±1, shaped (draws, size). Every null gets the same ones, so a series has the same
    result alone as among `Replications`.
    """
    step, signs = max(_DRAWS_PER_BLOCK // plan.draws, 1), Wild(np.ones(size))
    for start in range(0, len(nulls), step):
        of_signs = partial(_side_by_side, statistic, nulls[start : start + step])
        yield plan.bootstrap(of_signs, signs, "signs", _POINTS_PER_CHUNK // size)


def _side_by_side(
    statistic: Callable[[Any, Floats], Floats], nulls: Sequence[Any], signs: Floats
) -> Floats:
    return np.stack([statistic(null, signs).reshape(len(signs), -1) for null in nulls], axis=1)
