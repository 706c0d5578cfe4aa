"""Quantiles of δ·X + √(1−δ²)·Z from draws of X alone: the normal Z is integrated exactly."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import Floats
from mcsim.engine.histogram import Histogram
from mcsim.jit import kernel


def mixture_quantiles(draws: Histogram, deltas: Floats, probs: Floats) -> tuple[Floats, Floats]:
    """Quantiles and their standard errors, shaped (*cells, deltas, probs)."""
    sizes, which = np.unique(np.abs(deltas), return_inverse=True)

    def at_sizes(levels: Floats) -> tuple[Floats, Floats]:
        values, errors = np.zeros((2, *draws.centre.shape, sizes.size, levels.size))
        for cell in np.ndindex(draws.centre.shape):
            for k, size in enumerate(sizes):
                values[cell][k], errors[cell][k] = _one_mixture(draws, cell, size, levels)
        return values[..., which, :], errors[..., which, :]

    return reflect_negative(at_sizes, deltas[:, None] < 0, probs)


def reflect_negative(
    quantiles: Callable[[Floats], tuple[Floats, Floats]], is_negative: np.ndarray, probs: Floats
) -> tuple[Floats, Floats]:
    """`quantiles` at `probs`, with the statistic's sign changed where `is_negative`."""
    levels, which = np.unique(np.round(np.append(probs, 1 - probs), 13), return_inverse=True)
    same, opposite = which[: probs.size], which[probs.size :]
    values, errors = quantiles(levels.astype(float))
    return (
        np.where(is_negative, -values[..., opposite], values[..., same]),
        np.where(is_negative, errors[..., opposite], errors[..., same]),
    )


def _one_mixture(
    draws: Histogram, cell: tuple[int, ...], delta: float, probs: Floats
) -> tuple[Floats, Floats]:
    if delta == 0:
        return ndtri(probs), np.zeros(probs.size)
    if delta == 1:
        return draws.cell_quantiles(cell, probs)
    edges, counts = draws.edges(cell), draws.counts[cell].astype(float)
    used = counts > 0
    means = delta * (edges[1:] + edges[:-1])[used] / 2
    # Noise much narrower than a bin would turn the distribution function into steps.
    sds = np.maximum(math.sqrt(1 - delta**2), delta * np.diff(edges)[used] / 2)
    values, spreads = _solve(means, sds, counts[used] / counts.sum(), probs)
    return values, spreads / math.sqrt(counts.sum())


@kernel
def _solve(means: Floats, sds: Floats, weights: Floats, probs: Floats) -> tuple[Floats, Floats]:
    """Newton's method inside a bracket. Also each quantile's standard error times √reps."""
    values, spreads = np.empty(probs.size), np.empty(probs.size)
    x = means[np.searchsorted(np.cumsum(weights), probs[0])]
    for k, prob in enumerate(probs):
        low, high = means[0] - 8 * sds.max(), means[-1] + 8 * sds.max()
        for _ in range(200):
            cdf = square = density = 0.0
            for j in range(means.size):
                z = (x - means[j]) / sds[j]
                below = 1.0 * (z > 0)
                if abs(z) < 7.5:
                    below = 0.5 * math.erfc(-z / math.sqrt(2))
                    density += weights[j] * math.exp(-z * z / 2) / (sds[j] * math.sqrt(2 * math.pi))
                cdf += weights[j] * below
                square += weights[j] * below * below
            low, high = (x, high) if cdf < prob else (low, x)
            step = (prob - cdf) / density
            x = x + step if low <= x + step <= high else (low + high) / 2
            if abs(step) < 1e-3 * sds[sds.size // 2]:
                break
        values[k], spreads[k] = x, math.sqrt(max(square - cdf * cdf, 0.0)) / density
    return values, spreads
