"""Regression rank scores (Gutenbrunner and Jurečková 1992), from the whole quantile process."""

import math

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.normal import normal_quantile
from mcsim.estimators.simplex import first_vertex, solve
from mcsim.jit import in_place, kernel

WILCOXON, NORMAL, SIGN = range(3)
RANK_SCORES = {"wilcoxon": WILCOXON, "normal": NORMAL, "sign": SIGN}

_EDGE = 1e-13
# Just enough to get past a breakpoint, given the solver's own nudge and tolerance.
_STRIDE = 1e-7


@kernel
def rank_scores(q: Floats, y: Floats, score: int) -> Floats:
    """b_i = ∫ψ_i(τ) dφ(τ), for a score function φ with mean 0 and variance 1.

    ψ_i is the dual of the regression of `y` on `q`, which has a constant first: τ above the fit,
    τ − 1 below it, and linear in τ on the basis until the next breakpoint.
    """
    p, n = q.shape
    vertex, scores = first_vertex(q, y, n), np.zeros(n)
    intercepts, slopes = np.empty(p), np.empty(p)
    start, tau = _EDGE, 0.5 / n
    while start < 1 - _EDGE:
        solve(vertex, tau)
        if np.isnan(vertex.loadings[0]):
            return np.full(n, np.nan)
        stop = 1.0
        for slot in range(p):
            a = b = 0.0
            for j in range(p):
                a += vertex.edges[slot, j] * vertex.below[j]
                b -= vertex.edges[slot, j] * vertex.total[j]
            intercepts[slot], slopes[slot] = a, b
            if abs(b - 1) > 1e-9:  # the dual a + bτ meets τ or τ − 1
                stop = min(stop, (a + (b < 1)) / (1 - b))
        stop = 1 - _EDGE if stop > 1 - 0.5 / n else max(stop, tau)
        (phi_0, moment_0), (phi_1, moment_1) = _integrals(start, score), _integrals(stop, score)
        mass, moment = phi_1 - phi_0, moment_1 - moment_0
        for k in range(n):
            scores[k] += moment - (mass if vertex.residuals[k] < 0 else 0.0)
        for slot in range(p):
            scores[vertex.basis[slot]] += intercepts[slot] * mass + (slopes[slot] - 1) * moment
        start, tau = stop, stop + _STRIDE * min(stop, 1 - stop)
    return scores


@in_place
def _integrals(tau: float, score: int) -> tuple[float, float]:
    """φ(τ), and an antiderivative of τ dφ(τ)."""
    if score == WILCOXON:
        return math.sqrt(12) * (tau - 0.5), math.sqrt(3) * tau * tau
    if score == SIGN:
        return (1.0, 1.0) if tau > 0.5 else (-1.0, 0.0)
    z = normal_quantile(tau)
    return z, tau * z + math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
