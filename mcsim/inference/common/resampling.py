"""How many draws to make, and bootstraps: a resampler of shocks, and a statistic of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import whole_number
from mcsim.engine.draws import collect, seed_from
from mcsim.engine.histogram import Draw
from mcsim.engine.resources import check_memory
from mcsim.engine.workers import worker_count
from mcsim.estimators.density import robust_bandwidth

LIMIT_DRAWS, BOOTSTRAP_DRAWS = 20_000, 2000

_LIMIT_CHUNK = 2000
# A test makes several sets of draws, and should be refused before the first, not the last.
_LEAST_BYTES_PER_DRAW = 200.0


class Resampler(Protocol):
    """Draws new shocks from a model's residuals, which have time on their last axis.

    Rows of residuals are resampled together, date by date.
    """

    @property
    def residuals(self) -> Floats: ...

    def shocks(self, rng: np.random.Generator, reps: int) -> Floats:
        """Shaped (reps, *residuals.shape)."""


@dataclass(frozen=True)
class Iid:
    """Draws dates with replacement."""

    residuals: Floats

    def shocks(self, rng: np.random.Generator, reps: int) -> Floats:
        n = self.residuals.shape[-1]
        drawn = self.residuals[..., rng.integers(n, size=(reps, n))]
        return np.ascontiguousarray(np.moveaxis(drawn, -2, 0))


@dataclass(frozen=True)
class Smoothed:
    """`Iid` plus a little noise, since repeated values would leave quantiles with no density."""

    residuals: Floats

    def shocks(self, rng: np.random.Generator, reps: int) -> Floats:
        drawn = Iid(self.residuals).shocks(rng, reps)
        return drawn + rng.normal(0, robust_bandwidth(np.sort(self.residuals)), drawn.shape)


@dataclass(frozen=True)
class Sampling:
    """The user's choice of a p-value's method, and of its draws."""

    method: str
    draws: int
    seed: int
    workers: int

    def simulate(self, draw: Draw, stream: str, chunk: int = _LIMIT_CHUNK) -> Floats:
        return collect(draw, self.draws, chunk, stream, self.seed, self.workers)

    def bootstrap(
        self, statistic: Callable[[Floats], Floats], resampler: Resampler, stream: str, chunk: int
    ) -> Floats:
        """`statistic(shocks)` for each draw, `chunk` draws at a time."""
        return self.simulate(partial(_resampled, statistic, resampler), stream, max(chunk, 1))


def sampling(method: str, draws: int | None, rng: Any, jobs: int | None) -> Sampling:
    default = BOOTSTRAP_DRAWS if "bootstrap" in method else LIMIT_DRAWS
    count = whole_number(default if draws is None else draws, "draws", 19, 10**7)
    check_memory(_LEAST_BYTES_PER_DRAW * count, "use fewer draws")
    return Sampling(method, count, seed_from(rng), worker_count(jobs))


def _resampled(
    statistic: Callable[[Floats], Floats], resampler: Resampler, rng: np.random.Generator, reps: int
) -> Floats:
    return statistic(resampler.shocks(rng, reps))
