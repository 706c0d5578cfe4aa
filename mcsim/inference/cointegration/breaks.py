"""Break dates at the global optimum of the check function, and the law of their errors."""

import numpy as np
from scipy.special import log_ndtr, ndtr

from mcsim.array_types import Floats, Ints
from mcsim.estimators.simplex import admit, first_vertex, objective, prefix, solve
from mcsim.jit import in_place, kernel

# Partitions this close are tied, and the first is kept, so that rounding does not choose.
_TIE = 1 - 1e-11


@kernel
def sweep_losses(q: Floats, y: Floats, tau: float, sweeps: Ints) -> Floats:
    """Each segment's least loss, for sweeps given as (start, shortest length, longest length).

    The segments of one sweep are fitted in turn, each starting from the last one's vertex. Those
    of a negative start end at minus that, and grow towards the past.
    """
    losses, done = np.empty((sweeps[:, 2] - sweeps[:, 1] + 1).sum()), 0
    for start, shortest, longest in sweeps:
        if start < 0:
            basis, values = (
                q[:, :-start][:, ::-1][:, :longest].copy(),
                y[:-start][::-1][:longest].copy(),
            )
        else:
            basis, values = q[:, start : start + longest].copy(), y[start : start + longest].copy()
        for loss in _growing_losses(basis, values, tau, shortest)[shortest:]:
            losses[done] = loss
            done += 1
    return losses


@in_place
def extend_partitions(best: Floats, cut: Ints, last: Floats, sweeps: Ints, losses: Floats) -> None:
    """A step of the dynamic programme. Sweeps must come in the order of their starts.

    `best[j, t]` is the least loss of j + 1 regimes on the first t points, `cut[j, t]` their last
    break, and `last[t]` the loss of one regime on the last t points.
    """
    done = 0
    for k in range(len(sweeps)):
        start = sweeps[k, 0]
        for size in range(sweeps[k, 1], sweeps[k, 2] + 1):
            loss, end = losses[done], start + size
            done += 1
            if start < 0:
                last[size] = loss
                continue
            for j in range(1, len(best)) if start else range(1):
                total = (best[j - 1, start] if j else 0.0) + loss
                if total < _TIE * best[j, end]:
                    best[j, end], cut[j, end] = total, start


@kernel
def best_edges(best: Floats, cut: Ints, last: Floats, shortest: int) -> Ints:
    """The regimes' edges 0, T_1, …, T_m, T; all 0 if none can be fitted."""
    breaks, n = len(best), last.size - 1
    edges, lowest = np.zeros(breaks + 2, dtype=np.int64), np.inf
    for end in range(shortest, n - shortest + 1):
        if best[-1, end] + last[n - end] < _TIE * lowest:
            edges[-2], edges[-1], lowest = end, n, best[-1, end] + last[n - end]
    for j in range(breaks - 1, 0, -1):
        edges[j] = cut[j, edges[j + 1]]
    return edges


@kernel
def _growing_losses(q: Floats, y: Floats, tau: float, shortest: int) -> Floats:
    """Entry m is the least loss on the first m points, or inf if they do not identify the fit."""
    losses = np.full(y.size + 1, np.inf)
    whole, is_warm = first_vertex(q, y, shortest), True
    for size in range(shortest, y.size + 1):
        if not is_warm:
            whole = first_vertex(q, y, size)
        elif size > shortest:
            admit(whole, size - 1)
        vertex = prefix(whole, size)
        solve(vertex, tau)
        is_warm = not np.isnan(vertex.loadings[0])
        if is_warm:
            losses[size] = objective(vertex, tau)
    return losses


def argmax_cdf(x: float) -> float:
    """P(argmax W(s) − |s|/2 ≤ x) for x ≥ 0 and a two-sided Brownian motion: Bai (1997)."""
    root = np.sqrt(x)
    return float(
        1
        + root / np.sqrt(2 * np.pi) * np.exp(-x / 8)
        - (x + 5) / 2 * ndtr(-root / 2)
        + 1.5 * np.exp(x + log_ndtr(-1.5 * root))
    )


def argmax_quantile(prob: float) -> float:
    from scipy.optimize import brentq  # slow to import, and needed only with breaks

    return float(brentq(lambda x: argmax_cdf(x) - prob, 0, 200))
