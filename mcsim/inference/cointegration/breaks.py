"""Break dates at the global optimum of the check function, and the law of their errors."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr

from mcsim.array_types import Floats, Ints
from mcsim.estimators.simplex import admit, first_vertex, objective, prefix, solve
from mcsim.jit import kernel

# Partitions this close are tied, and the first is kept, so that rounding does not choose.
_TIE = 1 - 1e-11


@kernel
def best_partition(q: Floats, y: Floats, tau: float, breaks: int, shortest: int) -> Ints:
    """The regimes' edges 0, T_1, …, T_m, T, by dynamic programming; all 0 if none can be fitted.

    Segments with one start are fitted in one warm-started sweep, so memory is O(mT).
    """
    n = y.size
    # The least loss of j + 1 regimes on the first t points, and their last break, by [j, t].
    best, cut = np.full((breaks, n + 1), np.inf), np.zeros((breaks, n + 1), dtype=np.int64)
    for start in range(n - 2 * shortest + 1 if breaks > 1 else 1):
        if 0 < start < shortest:
            continue
        stop = n - shortest
        losses = _growing_losses(q[:, start:stop].copy(), y[start:stop].copy(), tau, shortest)
        for j in range(1, breaks) if start else range(1):
            before = best[j - 1, start] if j else 0.0
            for end in range(start + shortest, stop + 1):
                if before + losses[end - start] < _TIE * best[j, end]:
                    best[j, end], cut[j, end] = before + losses[end - start], start

    last = _growing_losses(
        q[:, : shortest - 1 : -1].copy(), y[: shortest - 1 : -1].copy(), tau, shortest
    )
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
    return float(brentq(lambda x: argmax_cdf(x) - prob, 0, 200))
