"""The limit of t_n(τ) as a process in τ: δ(τ)·DF plus a Gaussian part."""

from itertools import accumulate

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import Floats


def gaussian_part_factor(taus: Floats, deltas: Floats) -> Floats:
    """F such that normals @ F has the standardised Brownian bridge's covariance less δδ′.

    An estimated δ(τ) can leave that matrix with negative eigenvalues. They are set to zero, and
    the variances 1 − δ(τ)² are then restored, so each τ alone keeps its law L(0, δ(τ)).
    """
    sd = np.sqrt(taus * (1 - taus))
    bridge = (np.minimum.outer(taus, taus) - np.outer(taus, taus)) / np.outer(sd, sd)
    values, vectors = np.linalg.eigh(bridge - np.outer(deltas, deltas))
    # The symmetric root is continuous in δ, unlike the eigenvectors' signs.
    factor = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return factor * np.sqrt((1 - deltas**2) / np.maximum((factor**2).sum(axis=0), 1e-300))


def sparsity_errors(
    taus: Floats, widths: Floats, n: int, rng: np.random.Generator, reps: int
) -> Floats:
    """Siddiqui's estimate over the true sparsity in normal samples of n, shaped (reps, τ).

    The order statistics of a uniform sample are cumulated gamma variables over their total.
    """
    levels, which = np.unique(np.concatenate([taus - widths, taus + widths]), return_inverse=True)
    # One shape at a time, which numpy draws much faster than an array of shapes.
    shapes = (n + 1) * np.diff([0, *levels, 1])
    sums = np.array(list(accumulate(rng.standard_gamma(shape, reps) for shape in shapes)))
    quantiles = ndtri(np.clip(sums[:-1] / sums[-1], 0.1 / n, 1 - 0.1 / n))
    low, high = np.split(quantiles[which], 2)
    return (high - low).T * (np.exp(-(ndtri(taus) ** 2) / 2) / np.sqrt(2 * np.pi) / (2 * widths))


def trapezoid_weights(taus: Floats) -> Floats:
    """Weights that turn a sum over increasing τ into an integral."""
    return np.diff(np.concatenate([taus[:1], (taus[1:] + taus[:-1]) / 2, taus[-1:]]))
