"""What a table's recipe is made of: its axes, its presets and its plan of simulations."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvtables import Axis
from mcsim.array_types import Floats
from mcsim.checks import one_of, real_array
from mcsim.engine.histogram import Draw, histogram_job
from mcsim.engine.jobs import Job
from mcsim.errors import InputError

Nodes = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Parameter:
    """An axis without its nodes: the values a user may ask for, and how to interpolate.

    `template`'s nodes are the two ends of the allowed range, or the allowed labels.
    """

    template: Axis
    is_whole: bool = False
    infinity: float = math.nan  # an infinite node that is allowed besides the range

    @property
    def name(self) -> str:
        return self.template.name

    def axis(self, values: ArrayLike) -> Axis:
        allowed = self.template.nodes
        if self.template.is_labelled:
            chosen = {one_of(str(label), self.name, allowed) for label in np.ravel(values)}
            return replace(self.template, nodes=np.array([x for x in allowed if x in chosen]))
        nodes = np.unique(real_array(values, self.name))
        finite = nodes[nodes != self.infinity]
        is_bad = ~((finite >= allowed[0]) & (finite <= allowed[-1]))
        if self.is_whole:
            is_bad |= finite != np.round(finite)
        if is_bad.any() or nodes.size == 0:
            raise InputError(
                f"{self.name} takes {'whole ' * self.is_whole}numbers from {allowed[0]:g} to "
                f"{allowed[-1]:g}{'' if math.isnan(self.infinity) else f', or {self.infinity}'}, "
                f"not {f'{finite[is_bad][0]:g}' if nodes.size else 'an empty list'}"
            )
        # Nodes that differ by rounding alone would make interpolation divide by almost zero.
        is_repeat = np.isclose(nodes[1:], nodes[:-1], rtol=1e-10, atol=1e-14)
        return replace(self.template, nodes=nodes[np.append(True, ~is_repeat)])


@dataclass(frozen=True)
class Block:
    """One simulation, and the part of the table that it fills.

    `summarise` gives that part's quantiles and standard errors. `where` holds the positions
    along each axis that it does not cover whole. Blocks of one `stream` share random numbers.
    """

    draw: Draw
    summarise: Callable[[Any], tuple[Floats, Floats]]
    where: Mapping[str, ArrayLike]
    reps: int
    chunk_reps: int
    stream: str

    def job(self, seed: int) -> Job:
        """Count the draws in histograms, which is what `summarise` then gets."""
        return histogram_job(self.draw, self.reps, self.chunk_reps, self.stream, seed)


Plan = Callable[[Nodes, int], Sequence[Block]]


@dataclass(frozen=True)
class Preset:
    reps: int
    axes: Mapping[str, ArrayLike]
    plan: Plan | None = None  # in place of the recipe's


@dataclass(frozen=True)
class Recipe:
    name: str
    title: str
    law: str
    sign_convention: str
    steps: str
    parameters: Sequence[Parameter]
    presets: Mapping[str, Preset]
    plan: Plan


def symmetric(lower_half: ArrayLike, centre: float) -> Floats:
    """Nodes together with their mirror images about `centre`."""
    half = np.asarray(lower_half, dtype=float)
    return np.unique(np.round(np.concatenate([half, 2 * centre - half]), 12)) + 0.0


def batches(size: int, most: int) -> list[NDArray[np.intp]]:
    """The positions 0..size−1 in nearly equal runs of at most `most`."""
    return np.array_split(np.arange(size), -(-size // max(most, 1))) if size else []


def chunk_reps(microseconds_per_rep: float) -> int:
    """Replications for a chunk of about a second: cheap to merge, and quick to lose."""
    return 2 ** max(round(math.log2(1e6 / microseconds_per_rep)), 0)
