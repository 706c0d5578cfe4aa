"""Exact quantile regression: a long-step simplex method after Barrodale and Roberts (1973).

A vertex is a fit through p points, the basis. Every other point has a side, above or below.
The vertex is optimal when the basis can balance the others' scores with its own scores, the
duals, inside [τ − 1, τ]. Otherwise the worst basis point leaves, and the fit moves along that
edge as far as it improves. Each τ starts from the vertex of the one before.

Ties cannot make it cycle. A zero residual off the basis is stored as a random infinitesimal on
its side, so every step has positive length and lowers the objective of a problem that differs
from the real one by less than rounding.
"""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.line_search import line_search
from mcsim.estimators.linear import dot, fill_residuals, is_constant
from mcsim.jit import in_place, kernel, reduction

_INFINITESIMAL = 1e-100
_DUAL_TOLERANCE = 1e-9
# Where the optimum is not unique, solving just below τ picks the same one in any units.
_NUDGE = 1e-8
ROUNDING = 1e-13
_ARTIFICIAL = -1


class Vertex(NamedTuple):
    """The solver's state. All of it is updated in place."""

    q: Floats  # (p, n): the orthonormal design
    y: Floats  # the response, centred and scaled
    shift: float  # the loading on q[0] that centring took from y
    scale: float
    basis: Ints  # (p,): the points that the fit goes through
    edges: Floats  # (p, p): row j raises the fit by 1 at basis[j] and by 0 at the other ones
    loadings: Floats  # (p,): the fit, on q
    residuals: Floats  # never 0, so that each has a side; +inf on the basis
    total: Floats  # (p,): Σq over the points off the basis
    below: Floats  # (p,): Σq over the points below the fit
    rise: Floats  # work space of the line search
    speed: Floats
    passed: Ints
    noise: Ints  # the state of the generator of infinitesimals
    travel: Floats  # how far the fit has moved since its residuals were computed afresh


@kernel
def first_vertex(q: Floats, y: Floats, size: int) -> Vertex:
    """A flat fit, held by artificial basis points that the first p pivots replace.

    It counts the first `size` points. If that is not all, solve its `prefix`.
    """
    p, n = q.shape
    centre = _median_of_three(y[0], y[n // 2], y[n - 1])
    centre = centre if is_constant(q[0]) and not dwarfs(centre, y) else 0.0
    y = y - centre
    scale = 0.0
    for value in y:
        scale = max(scale, abs(value))
    scale = 2.0 ** np.ceil(np.log2(scale)) if scale > 0 else 1.0
    y /= scale
    vertex = Vertex(
        q,
        y,
        centre / q[0, 0] if centre else 0.0,
        scale,
        np.full(p, _ARTIFICIAL),
        np.eye(p),
        np.zeros(p),
        y.copy(),
        np.zeros(p),
        np.zeros(p),
        np.empty(n),
        np.empty(n),
        np.empty(n + 1, dtype=np.int64),
        np.ones(1, dtype=np.int64),
        np.zeros(1),
    )
    for k in range(n):
        if y[k] == 0:
            vertex.residuals[k] = _infinitesimal(vertex.noise, 1.0)
    _sum_sides(vertex.q, vertex.residuals[:size], vertex.total, vertex.below)
    return vertex


@in_place
def dwarfs(centre: float, y: Floats) -> bool:
    """Whether `centre` is such an outlier that subtracting it would cost most y their digits."""
    small, balance = 1e-6 * abs(centre), 0
    for k in range(y.size):
        balance += (y[k] != 0) * (1 if abs(y[k]) < small else -1)
    return balance > 0


@in_place
def solve(vertex: Vertex, tau: float) -> None:
    """Pivot to the optimum at `tau`. Should that ever fail, the loadings are NaN."""
    q, basis, edges, loadings = vertex.q, vertex.basis, vertex.edges, vertex.loadings
    residuals, total, below, noise = vertex.residuals, vertex.total, vertex.below, vertex.noise
    rise, speed, passed = vertex.rise, vertex.speed, vertex.passed
    p, n = len(q), residuals.size
    margin = min(tau, 1 - tau)
    tau -= _NUDGE * margin
    for _ in range(1000 + 50 * n):
        slot, direction, slope = _steepest_edge(basis, edges, total, below, tau)
        if slope >= -_DUAL_TOLERANCE * margin and basis[slot] != _ARTIFICIAL:
            # Rounding grows with the distance moved, which matters once it exceeds the fit's size.
            if vertex.travel[0] ** 2 <= dot(loadings, loadings) or _refresh(vertex):
                return
            continue

        _rise_and_speed(q, edges, slot, direction, residuals, rise, speed)
        entering, count = line_search(speed, rise, slope + 1e-3 * _DUAL_TOLERANCE * margin, passed)
        if entering < 0:
            break
        step = residuals[entering] / rise[entering]
        for j in range(p):
            loadings[j] += direction * step * edges[slot, j]
            vertex.travel[0] += abs(step * edges[slot, j]) / p
        for k in range(count):
            point = passed[k]
            side = -np.sign(residuals[point])
            for j in range(p):
                below[j] -= side * q[j, point]
            speed[k] = side * max(side * (residuals[point] - step * rise[point]), 0.0)
            if speed[k] == 0:
                speed[k] = _infinitesimal(noise, side)
            residuals[point] = np.inf  # set aside, so that _move keeps every other side as it is

        _shift_sums(q, total, below, entering, -1.0, residuals[entering] < 0)
        residuals[entering] = np.inf
        _move(residuals, rise, step, noise)
        for k in range(count):
            residuals[passed[k]] = speed[k]
        if basis[slot] != _ARTIFICIAL:
            residuals[basis[slot]] = -direction * step
            _shift_sums(q, total, below, basis[slot], 1.0, direction > 0)
        basis[slot] = entering
        _exchange_edges(q, edges, slot, entering)
    loadings.fill(np.nan)


@kernel
def prefix(vertex: Vertex, size: int) -> Vertex:
    """The same state, seen as a problem on the first `size` points."""
    q, y, shift, scale, basis, edges, fit, residuals, total, below, rise, speed = vertex[:12]
    return Vertex(
        q, y[:size], shift, scale, basis, edges, fit, residuals[:size], total, below,
        rise[:size], speed[:size], vertex.passed, vertex.noise, vertex.travel,
    )  # fmt: skip


@in_place
def admit(vertex: Vertex, point: int) -> None:
    """Count one more point. The basis stays, so the next solve needs a pivot or none."""
    residual = vertex.y[point]
    for j in range(len(vertex.q)):
        residual -= vertex.loadings[j] * vertex.q[j, point]
    vertex.residuals[point] = residual if residual else _infinitesimal(vertex.noise, 1.0)
    _shift_sums(vertex.q, vertex.total, vertex.below, point, 1.0, residual < 0)


@reduction
def objective(vertex: Vertex, tau: float) -> float:
    loss, residuals = 0.0, vertex.residuals
    for k in range(residuals.size):
        loss += residuals[k] * (tau - (residuals[k] < 0)) if residuals[k] < np.inf else 0.0
    return loss * vertex.scale


@in_place
def _steepest_edge(
    basis: Ints, edges: Floats, total: Floats, below: Floats, tau: float
) -> tuple[int, float, float]:
    """The slot to leave, whether the fit then rises (1) or falls (−1), and the slope."""
    best = 0, 1.0, np.inf
    for slot in range(basis.size):
        dual = 0.0
        for j in range(basis.size):
            dual += edges[slot, j] * (below[j] - tau * total[j])
        if basis[slot] == _ARTIFICIAL:
            return slot, 1.0 if dual < 0 else -1.0, -abs(dual)
        if dual + 1 - tau < best[2]:
            best = slot, 1.0, dual + 1 - tau
        if tau - dual < best[2]:
            best = slot, -1.0, tau - dual
    return best


@reduction
def _rise_and_speed(
    q: Floats,
    edges: Floats,
    slot: int,
    direction: float,
    residuals: Floats,
    rise: Floats,
    speed: Floats,
) -> None:
    """Four regressors to a pass, since loads and stores cost more here than arithmetic."""
    last = len(q) - 1
    for a in range(0, last + 1, 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        wa, wb = direction * edges[slot, a], direction * (b > a) * edges[slot, b]
        wc, wd = direction * (c > b) * edges[slot, c], direction * (d > c) * edges[slot, d]
        if a == 0:
            for k in range(rise.size):
                rise[k] = wa * q[a, k] + wb * q[b, k] + wc * q[c, k] + wd * q[d, k]
        else:
            for k in range(rise.size):
                rise[k] += wa * q[a, k] + wb * q[b, k] + wc * q[c, k] + wd * q[d, k]
    for k in range(rise.size):
        speed[k] = rise[k] / residuals[k]


@in_place
def _move(residuals: Floats, rise: Floats, step: float, noise: Ints) -> None:
    """Take the step. A residual that it ties with zero stays on its side."""
    ties = 0
    for k in range(residuals.size):
        before = residuals[k]
        after = before - step * rise[k]
        is_tied = after * np.copysign(1.0, before) < 1e-30 * _INFINITESIMAL
        residuals[k] = np.copysign(0.0, before) if is_tied else after
        ties += is_tied
    if ties:
        for k in range(residuals.size):
            if residuals[k] == 0:
                residuals[k] = _infinitesimal(noise, np.copysign(1.0, residuals[k]))


@in_place
def _shift_sums(
    q: Floats, total: Floats, below: Floats, point: int, sign: float, is_below: bool
) -> None:
    for j in range(total.size):
        total[j] += sign * q[j, point]
        below[j] += sign * is_below * q[j, point]


@in_place
def _exchange_edges(q: Floats, edges: Floats, slot: int, entering: int) -> None:
    """One Gauss–Jordan step: the edges once `entering` has taken `slot`."""
    p = len(edges)
    for turn in range(p):
        row = (slot + turn) % p
        rise = 0.0
        for j in range(p):
            rise += edges[row, j] * q[j, entering]
        for j in range(p):
            edges[row, j] = edges[row, j] - rise * edges[slot, j] if turn else edges[row, j] / rise


@in_place
def _refresh(vertex: Vertex) -> bool:
    """Recompute the fit from its basis, free of the pivots' rounding. True if no side changed."""
    q, y, basis, edges, loadings = vertex.q, vertex.y, vertex.basis, vertex.edges, vertex.loadings
    residuals, exact = vertex.residuals, vertex.rise
    vertex.travel[0] = 0.0
    p, n = q.shape  # rounding depends on the scale of q, which is that of all n points
    loadings.fill(0.0)
    for _ in range(3):  # iterative refinement, since the edges carry rounding too
        for slot in range(p):
            miss = y[basis[slot]]
            for j in range(p):
                miss -= loadings[j] * q[j, basis[slot]]
            for j in range(p):
                loadings[j] += miss * edges[slot, j]
    fill_residuals(q, y, loadings, exact)
    rounding = ROUNDING * np.sqrt(dot(loadings, loadings) / n)
    changed = ties = 0
    for k in range(residuals.size):
        before = residuals[k]
        is_basic, is_tied = before == np.inf, abs(exact[k]) <= rounding
        changed += (not is_basic) & (not is_tied) & ((exact[k] < 0) != (before < 0))
        ties += is_tied & (not is_basic)
        residuals[k] = before if is_basic else np.copysign(0.0, before) if is_tied else exact[k]
    if ties:
        _move(residuals, exact, 0.0, vertex.noise)
    if changed:
        _sum_sides(q, residuals, vertex.total, vertex.below)
    return changed == 0


@reduction
def _sum_sides(q: Floats, residuals: Floats, total: Floats, below: Floats) -> None:
    for j in range(len(q)):
        off_basis = under = 0.0
        for k in range(residuals.size):
            off_basis += q[j, k] if residuals[k] < np.inf else 0.0
            under += q[j, k] if residuals[k] < 0 else 0.0
        total[j], below[j] = off_basis, under


@in_place
def _infinitesimal(noise: Ints, side: float) -> float:
    noise[0] = noise[0] * 48271 % 2147483647  # Park and Miller's generator
    return side * _INFINITESIMAL * (1 + noise[0] / 2147483647)


@in_place
def _median_of_three(a: float, b: float, c: float) -> float:
    return max(min(a, b), min(max(a, b), c))
