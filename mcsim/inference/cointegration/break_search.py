"""The search for break dates, cut into pieces that are short enough to interrupt and share out."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.engine.pieces import absorb_pieces
from mcsim.engine.resources import check_memory
from mcsim.inference.cointegration.breaks import (
    BACKWARDS,
    best_edges,
    extend_partitions,
    sweep_losses,
)

# A segment's fit reads every regressor at each of its points. So many take 0.1 to 0.5 s.
_VALUES_PER_PIECE = 1.5e8


def best_partitions(bases: Floats, ys: Floats, taus: Floats, breaks: int, shortest: int) -> Ints:
    """The regimes' edges 0, T_1, …, T_m, T by (series, τ); all 0 where none can be fitted.

    `bases` are orthonormal designs. Losses are absorbed as they come, so memory is O(mT).
    """
    n, points = ys.shape[1], _VALUES_PER_PIECE / bases.shape[1]
    parts = _in_equal_parts(_sweeps(n, breaks, shortest, points), points)
    pieces = [
        (q, y, tau, part) for q, y in zip(bases, ys, strict=True) for tau in taus for part in parts
    ]
    # The least loss of j + 1 regimes on the first t points, and their last break, by [j, t].
    best, cut = np.empty((breaks, n + 1)), np.empty((breaks, n + 1), dtype=np.int64)
    last, edges = np.empty(n + 1), []

    def absorb(position: int, losses: Floats) -> None:
        step = position % len(parts)
        if step == 0:
            best[:], cut[:], last[:] = np.inf, 0, np.inf
        extend_partitions(best, cut, last, parts[step], losses)
        if step == len(parts) - 1:
            edges.append(best_edges(best, cut, last, shortest))

    absorb_pieces(_losses, pieces, absorb, "searching for breaks")
    return np.reshape(edges, (len(ys), taus.size, breaks + 2))


def _losses(piece: tuple[Floats, Floats, float, Ints]) -> Floats:
    return sweep_losses(*piece)


def _sweeps(n: int, breaks: int, shortest: int, points: float) -> Ints:
    """Rows of (start, shortest length, longest length) that cover every possible regime.

    One start's lengths are cut into several sweeps where they would hold more than `points`.
    """
    inner = np.arange(shortest, n - 2 * shortest + 1 if breaks > 1 else 0)
    starts = np.concatenate([[BACKWARDS, 0], inner])
    longest = n - shortest - np.maximum(starts, 0)
    ends = np.sqrt(np.arange(shortest**2, n**2, 2 * points)).astype(np.int64)
    ends = np.append(np.unique(ends), n + 1)
    counts = np.searchsorted(ends, longest, side="right")
    check_memory(300.0 * counts.sum(), "ask for one break, or use fewer observations")
    which = np.repeat(np.arange(starts.size), counts)
    k = np.arange(which.size) - (counts.cumsum() - counts)[which]
    return np.column_stack([starts[which], ends[k], np.minimum(ends[k + 1] - 1, longest[which])])


def _in_equal_parts(sweeps: Ints, points: float) -> list[Ints]:
    read = ((sweeps[:, 2] + 1.0) ** 2 - sweeps[:, 1] ** 2.0).cumsum() / 2
    return np.split(sweeps, np.flatnonzero(np.diff(read // points)) + 1)
