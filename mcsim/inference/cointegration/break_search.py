"""The search for break dates, cut into pieces that are short enough to interrupt and share out."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.engine.pieces import absorb_pieces
from mcsim.engine.resources import check_memory
from mcsim.inference.cointegration.break_bounds import Candidates
from mcsim.inference.cointegration.breaks import best_edges, extend_partitions, sweep_losses

# A segment's fit reads every regressor at each of its points. So many take 0.1 to 0.5 s.
_VALUES_PER_PIECE = 1.5e8
# A round of pruning costs its sweeps, and as much again as reading _OVERHEAD points. It is tried if
# the search is _LEAST_GAIN times that, and the last round left no more than _MOST_LEFT of it.
_OVERHEAD, _LEAST_GAIN, _MOST_LEFT = 3e5, 4.0, 0.7


class _Regression(NamedTuple):
    q: Floats
    y: Floats
    tau: float


def best_partitions(bases: Floats, ys: Floats, taus: Floats, breaks: int, shortest: int) -> Ints:
    """The regimes' edges 0, T_1, …, T_m, T by (series, τ); all 0 where none can be fitted.

    `bases` are orthonormal designs. Losses are absorbed as they come, so memory is linear in T.
    """
    _, regressors, n = bases.shape
    regressions = [_Regression(q, y, tau) for q, y in zip(bases, ys, strict=True) for tau in taus]
    every = Candidates.every(n, regressors, breaks, shortest)
    candidates = dict(enumerate(_pruned(regressions, every)))
    # The least loss of j + 1 regimes on the first t points, and their last break, by [j, t].
    best, cut = np.full((breaks, n + 1), np.inf), np.zeros((breaks, n + 1), dtype=np.int64)
    last, edges = np.full(n + 1, np.inf), []

    def absorb(_: int, sweeps: Ints, losses: Floats, is_done: bool) -> None:
        extend_partitions(best, cut, last, sweeps, losses)
        if is_done:
            edges.append(best_edges(best, cut, last, shortest))
            best[:], cut[:], last[:] = np.inf, 0, np.inf

    _fit(regressions, candidates, Candidates.sweeps, absorb, "searching for breaks")
    return np.reshape(edges, (len(ys), taus.size, breaks + 2))


def _pruned(regressions: Sequence[_Regression], every: Candidates) -> list[Candidates]:
    """Each regression's candidates, narrowed in rounds for as long as that pays."""
    candidates, parts = [every] * len(regressions), []
    chosen = list(range(len(regressions))) if _is_worth_pruning(every, np.inf) else []

    def absorb(k: int, _: Ints, losses: Floats, is_done: bool) -> None:
        parts.append(losses)
        if is_done:
            candidates[k] = candidates[k].pruned(np.concatenate(parts))
            parts.clear()

    while chosen:
        earlier = {k: candidates[k] for k in chosen}
        _fit(regressions, earlier, attrgetter("trial_sweeps"), absorb, "ruling out breaks")
        chosen = [k for k in chosen if _is_worth_pruning(candidates[k], _work(earlier[k].inner))]
    return candidates


def _is_worth_pruning(candidates: Candidates, earlier_work: float) -> bool:
    work = _work(candidates.inner)
    if not _LEAST_GAIN * _OVERHEAD < work < _MOST_LEFT * earlier_work:
        return False
    return work > _LEAST_GAIN * (_work(candidates.trial_sweeps) + _OVERHEAD)


def _fit(
    regressions: Sequence[_Regression],
    candidates: Mapping[int, Candidates],
    sweeps_of: Callable[[Candidates], Ints],
    absorb: Callable[[int, Ints, Floats, bool], None],
    label: str,
) -> None:
    """`absorb` gets each piece's regression number, sweeps and losses, and if it was the last."""
    points = _VALUES_PER_PIECE / len(regressions[0].q)
    # Replications often share their candidates.
    parts = {one: _in_pieces(sweeps_of(one), points) for one in set(candidates.values())}
    tasks = [
        (k, part, part is parts[one][-1]) for k, one in candidates.items() for part in parts[one]
    ]

    def pass_on(position: int, losses: Floats) -> None:
        k, sweeps, is_done = tasks[position]
        absorb(k, sweeps, losses, is_done)

    absorb_pieces(_losses, [(*regressions[k], part) for k, part, _ in tasks], pass_on, label)


def _losses(piece: tuple[Floats, Floats, float, Ints]) -> Floats:
    return sweep_losses(*piece)


def _work(sweeps: Ints) -> float:
    return float(_points(sweeps).sum())


def _points(sweeps: Ints) -> Floats:
    """How many each sweep reads. Its first fit starts afresh, and costs as much as 20 more."""
    return ((sweeps[:, 2] + 1.0) ** 2 - sweeps[:, 1] ** 2.0) / 2 + 20 * sweeps[:, 1]


def _in_pieces(sweeps: Ints, points: float) -> list[Ints]:
    """The same segments in order, in groups of sweeps that read about so many `points`."""
    if _work(sweeps) <= points:
        return [sweeps]
    starts, shortest, longest = sweeps.T
    steps = np.unique(np.sqrt(np.arange(0, (longest.max() + 1) ** 2, 2 * points)).astype(np.int64))
    first, stop = (np.searchsorted(steps, ends, side="right") for ends in (shortest, longest))
    counts, steps = stop - first + 1, np.append(steps, longest.max() + 1)
    check_memory(300.0 * counts.sum(), "ask for one break, or use fewer observations")
    which = np.repeat(np.arange(len(sweeps)), counts)
    k = np.arange(which.size) - (counts.cumsum() - counts - first)[which]
    lengths = np.maximum(steps[k - 1], shortest[which]), np.minimum(steps[k] - 1, longest[which])
    cut = np.column_stack([starts[which], *lengths])
    return np.split(cut, np.flatnonzero(np.diff(_points(cut).cumsum() // points)) + 1)
