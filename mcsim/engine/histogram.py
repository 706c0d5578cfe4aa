"""Quantiles from counts: a reducer that merges exactly and does not grow with replications."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from mcsim.array_types import Floats, Ints
from mcsim.engine.jobs import Job, chunk_rng, fingerprint
from mcsim.jit import kernel

# draw(rng, count) returns an array shaped (count, *cells); NaN or inf marks a failure.
Draw = Callable[[np.random.Generator, int], Floats]

BINS = 2048
MAX_REPS = 2**32 - 1

_PILOT_REPS = 64
_BATCH_VALUES = 1 << 14  # small enough for malloc to reuse its memory
# Half of the bins lie within this many interquartile ranges of the median.
_REACH = 2.5


@dataclass(frozen=True)
class Histogram:
    """Counts of each cell's draws x, in equal bins of (x − centre) / (reach + |x − centre|).

    That ratio maps the whole line into (−1, 1), so no draw is out of range. For a normal law
    the bins are 0.003 standard deviations wide at the median and 0.01 at the 1% point, and
    interpolating inside a bin leaves an error below 0.0001.
    """

    IS_ASSOCIATIVE: ClassVar = True

    centre: Floats
    reach: Floats
    counts: NDArray[np.uint32]
    lowest: Floats
    highest: Floats
    failures: Ints

    @classmethod
    def empty(cls, centre: Floats, reach: Floats) -> Self:
        shape = centre.shape
        counts = np.zeros((*shape, BINS), dtype=np.uint32)
        extremes = np.full(shape, np.inf), np.full(shape, -np.inf)
        return cls(centre, reach, counts, *extremes, np.zeros(shape, dtype=np.int64))

    def add(self, draws: Floats) -> None:
        per_cell: tuple[NDArray, ...] = (
            self.centre,
            self.reach,
            self.lowest,
            self.highest,
            self.failures,
        )
        flat = np.ascontiguousarray(draws, dtype=float).reshape(len(draws), self.centre.size)
        _count(flat, self.counts.reshape(-1, BINS), *(array.reshape(-1) for array in per_cell))

    def merge(self, later: Self) -> Self:
        return replace(
            self,
            counts=self.counts + later.counts,
            lowest=np.minimum(self.lowest, later.lowest),
            highest=np.maximum(self.highest, later.highest),
            failures=self.failures + later.failures,
        )

    def edges(self, cell: tuple[int, ...]) -> Floats:
        """The BINS + 1 edges of a cell's bins, cut off at its extreme draws."""
        ratio = np.linspace(-1, 1, BINS + 1)
        with np.errstate(divide="ignore"):
            edges = self.centre[cell] + self.reach[cell] * ratio / (1 - np.abs(ratio))
        return np.clip(edges, self.lowest[cell], self.highest[cell])

    def quantiles(self, probs: Floats) -> tuple[Floats, Floats]:
        """Quantiles and their standard errors, shaped (*cells, probs)."""
        values, errors = np.empty((2, *self.centre.shape, probs.size))
        for cell in np.ndindex(self.centre.shape):
            values[cell], errors[cell] = self.cell_quantiles(cell, probs)
        return values, errors

    def cell_quantiles(self, cell: tuple[int, ...], probs: Floats) -> tuple[Floats, Floats]:
        counts, edges = self.counts[cell], self.edges(cell)
        below = np.cumsum(counts, dtype=float)

        def quantile(levels: Floats) -> Floats:
            rank = levels * below[-1]
            k = np.searchsorted(below, rank)
            return edges[k + 1] - (below[k] - rank) / counts[k] * (edges[k + 1] - edges[k])

        error_in_prob = np.sqrt(probs * (1 - probs) / below[-1])
        # Difference over a window that holds hundreds of draws, or as many as the tail has.
        tail = np.minimum(probs, 1 - probs)
        step = np.minimum(np.maximum(0.15 * tail, 8 * error_in_prob), 0.6 * tail)
        # Nearly normal laws are nearly straight on the probit scale, which keeps the bias low.
        score = _probit(probs)
        low, high = probs - step, probs + step
        slope = (quantile(high) - quantile(low)) / (_probit(high) - _probit(low))
        return quantile(probs), error_in_prob * slope * np.sqrt(2 * np.pi) * np.exp(score**2 / 2)


def histogram_job(draw: Draw, reps: int, chunk_reps: int, stream: str, seed: int) -> Job[Histogram]:
    """A job that counts `draw`'s values. A few extra draws, then discarded, place the bins.

    They also identify the job: other settings or other code give other draws.
    """
    pilot = np.asarray(draw(chunk_rng(seed, f"{stream} pilot", 0), _PILOT_REPS), dtype=float)
    pilot = np.where(np.isfinite(pilot), pilot, np.nan)
    low, centre, high = np.nanquantile(
        np.where(np.isnan(pilot).all(axis=0), 0.0, pilot), [0.25, 0.5, 0.75], axis=0
    )
    spread = np.where(high > low, high - low, np.maximum(np.abs(centre), 1.0))
    # Rounded, so that the last bits of another processor's arithmetic do not move the bins.
    unit = 2.0 ** (np.floor(np.log2(spread)) - 3)
    centre, reach = np.round(centre / unit) * unit, np.round(_REACH * spread / unit) * unit
    identity = fingerprint(centre, reach, np.round((pilot - centre) / unit, 2) + 0.0)
    simulate = partial(_count_draws, draw, np.asarray(centre), np.asarray(reach))
    return Job(simulate, Histogram, reps, chunk_reps, stream, identity)


def _count_draws(
    draw: Draw, centre: Floats, reach: Floats, rng: np.random.Generator, reps: int
) -> Histogram:
    histogram = Histogram.empty(centre, reach)
    batch = min(max(_BATCH_VALUES // centre.size, 16), 2048)
    for start in range(0, reps, batch):
        histogram.add(draw(rng, min(batch, reps - start)))
    return histogram


_probit = np.vectorize(NormalDist().inv_cdf, otypes=[float])


@kernel
def _count(
    draws: Floats,
    counts: NDArray[np.uint32],
    centre: Floats,
    reach: Floats,
    lowest: Floats,
    highest: Floats,
    failures: Ints,
) -> None:
    for cell in range(centre.size):
        low, high = lowest[cell], highest[cell]
        for rep in range(draws.shape[0]):
            value = draws[rep, cell]
            if not np.isfinite(value):
                failures[cell] += 1
                continue
            low, high = min(low, value), max(high, value)
            offset = value - centre[cell]
            ratio = offset / (reach[cell] + abs(offset))
            counts[cell, min(int((ratio + 1) * (BINS // 2)), BINS - 1)] += 1
        lowest[cell], highest[cell] = low, high
