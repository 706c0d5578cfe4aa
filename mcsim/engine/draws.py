"""Keep every draw: for bootstraps and simulated critical values, which need only thousands."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import whole_number
from mcsim.engine.histogram import Draw
from mcsim.engine.jobs import Job, chunk_rng
from mcsim.engine.resources import check_memory
from mcsim.engine.runner import run
from mcsim.engine.workers import as_work, is_inside_work

# A test holds its draws, their parts, a sorted copy and some temporaries.
_COPIES = 6.0


@dataclass(frozen=True)
class Draws:
    parts: tuple[Floats, ...]  # joined once at the end, since joining at each merge is quadratic

    def merge(self, later: Self) -> Self:
        return replace(self, parts=self.parts + later.parts)


def collect(
    draw: Draw, reps: int, chunk_reps: int, stream: str, seed: int, workers: int = 1
) -> Floats:
    if reps > 10**5 or not is_inside_work():  # a study cannot afford a trial draw in each test
        size = as_work(draw, chunk_rng(seed, stream, 0), 1).nbytes
        check_memory(_COPIES * reps * size, "use fewer draws, or fewer tau")
    job = Job(partial(_kept, draw), Draws, reps, chunk_reps, stream)
    (draws,) = run([job], seed=seed, workers=workers, label="drawing", may_be_short=True)
    return np.concatenate(draws.parts)


def seed_from(rng: Any) -> int:
    """The public `rng` argument as a seed. None is a fixed seed, so that p-values repeat."""
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(rng).integers(2**63))
    return 0 if rng is None else whole_number(rng, "rng (unless it is a numpy Generator)", 0)


def _kept(draw: Draw, rng: np.random.Generator, reps: int) -> Draws:
    return Draws((draw(rng, reps),))
