"""Bounds on the loss of a partition, which rule out most inner regimes without fitting them.

One fit cannot beat two, so a segment's loss is at least the sum of its parts' losses. Neighbouring
starts form a block, and only the last of them, the anchor, is swept. A segment from any other start
costs at least its stub up to the anchor, plus the anchor's segment to the same end. A regime is
dropped when every partition with it must cost more than a known one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from mcsim.array_types import Floats, Ints

# More anchors would cost more sweeps, and fewer would leave more to the next round.
_ANCHORS = 16
# Far more than the solver's error, so that ties and near ties all reach the exact search.
_SLACK = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class Candidates:
    """The regimes that may be in one sample's best partition.

    `inner` holds all but the first and the last. It has a row (start, shortest length, longest
    length) for each start, in order.
    """

    n: int
    regressors: int
    breaks: int
    shortest: int
    inner: Ints
    known_loss: float = np.inf

    @classmethod
    def every(cls, n: int, regressors: int, breaks: int, shortest: int) -> Self:
        starts = np.arange(shortest, n - 2 * shortest + 1 if breaks > 1 else 0)
        inner = np.column_stack([starts, np.full_like(starts, shortest), n - shortest - starts])
        return cls(n, regressors, breaks, shortest, inner)

    def sweeps(self) -> Ints:
        """What the exact search must fit."""
        return np.vstack([self._outer_sweeps(), self.inner])

    @cached_property
    def trial_sweeps(self) -> Ints:
        """What `pruned` needs: the outer regimes, and then each anchor's segments and its stubs."""
        rows = self._outer_sweeps()
        for block in self._blocks():
            (first, anchor), (lowest, highest) = block[[0, -1], 0], _end_range(block)
            rows.append((anchor, lowest - anchor, highest - anchor))
            # A shorter stub is fitted exactly.
            rows.append((-anchor, self.regressors + 1, max(anchor - first, self.regressors + 1)))
        return np.array(rows)

    def pruned(self, losses: Floats) -> Self:
        """The regimes that are left, given the losses of `trial_sweeps`."""
        last, first, *sweeps = _by_length(self.trial_sweeps, losses)
        # By [j, t], bounds on the loss before and after t, were it break number j + 1.
        before, after = np.full((2, self.breaks, self.n + 1), np.inf)
        before[0, : first.size], after[-1, -last.size :] = first, last[::-1]
        # The true losses before t, of the partitions whose inner regimes start at anchors.
        known, parts = before.copy(), []
        for block, onwards, backwards in zip(
            self._blocks(), sweeps[::2], sweeps[1::2], strict=True
        ):
            starts, anchor, (lowest, highest) = block[:, 0], block[-1, 0], _end_range(block)
            ends = slice(lowest, highest + 1)
            stubs, rests = _floors(backwards)[anchor - starts], _floors(onwards)[lowest - anchor :]
            to_ends = (before[:-1, starts] + stubs).min(axis=1, keepdims=True) + rests
            before[1:, ends] = np.minimum(before[1:, ends], to_ends)
            parts.append((block, ends, stubs, rests, to_ends))
            reached = known[1:, anchor + self.shortest : ends.stop]
            np.minimum(reached, known[:-1, [anchor]] + onwards[self.shortest :], out=reached)

        known_loss, kept = min(self.known_loss, (known[-1] + after[-1]).min()), []
        for block, ends, stubs, rests, to_ends in reversed(parts):
            starts = block[:, 0]
            after[:-1, starts] = stubs + (rests + after[1:, ends]).min(axis=1, keepdims=True)
            may_start = (before[:-1, starts] + after[:-1, starts]).min(
                axis=0
            ) <= _SLACK * known_loss
            may_end = (to_ends + after[1:, ends]).min(axis=0) <= _SLACK * known_loss
            if may_end.any():
                kept.append(_ending_within(block[may_start], ends.start + np.flatnonzero(may_end)))
        return replace(self, inner=np.vstack(kept[::-1]), known_loss=known_loss)

    def _outer_sweeps(self) -> list[tuple[int, int, int]]:
        """The last regime, and then the first."""
        starts = ends = np.array([self.shortest, self.n - self.shortest])
        if self.breaks > 1:
            starts, ends = self.inner[[0, -1], 0], _end_range(self.inner)
        return [(-self.n, self.n - ends[1], self.n - ends[0]), (0, starts[0], starts[1])]

    def _blocks(self) -> list[Ints]:
        """No block is as long as a regime, so each segment from it passes its anchor."""
        count = len(self.inner)
        labels = np.arange(count) * _ANCHORS // count + self.inner[:, 0] // self.shortest
        return np.split(self.inner, np.flatnonzero(np.diff(labels)) + 1)


def _by_length(sweeps: Ints, losses: Floats) -> list[Floats]:
    each = np.split(losses, np.cumsum(sweeps[:-1, 2] - sweeps[:-1, 1] + 1))
    pairs = zip(sweeps[:, 1], each, strict=True)
    return [np.append(np.full(skipped, np.inf), fitted) for skipped, fitted in pairs]


def _end_range(rows: Ints) -> Ints:
    ends = rows[:, :1] + rows[:, 1:]
    return np.array([ends.min(), ends.max()])


def _ending_within(rows: Ints, ends: Ints) -> Ints:
    starts = rows[:, 0]
    shortest = np.maximum(rows[:, 1], ends[0] - starts)
    longest = np.minimum(rows[:, 2], ends[-1] - starts)
    return np.column_stack([starts, shortest, longest])[shortest <= longest]


def _floors(losses: Floats) -> Floats:
    """A segment with no fit costs at least what a shorter one does."""
    return np.maximum.accumulate(np.where(losses < np.inf, losses, 0.0))
