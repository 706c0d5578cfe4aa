"""Facts about the normal law."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mcsim.array_types import Floats
from mcsim.jit import in_place


def gaussian_weight(correlation: ArrayLike, tau: ArrayLike) -> Floats:
    """δ(τ) = corr(ε₁, ψ_τ(ε₂)) for normal innovations with the given correlation."""
    tau = np.asarray(tau, dtype=float)
    return (
        np.asarray(correlation)
        * np.exp(-(ndtri(tau) ** 2) / 2)
        / np.sqrt(2 * np.pi * tau * (1 - tau))
    )


@in_place
def normal_quantile(prob: float) -> float:
    """For kernels, which cannot call scipy and stay cached: Halley's method, exact to rounding."""
    tail = min(prob, 1 - prob)
    z = -math.sqrt(-math.log(4 * tail * (1 - tail)) * math.pi / 2) if tail < 0.5 else 0.0
    for _ in range(50):
        miss = (
            (0.5 * math.erfc(-z / math.sqrt(2)) - tail)
            * math.sqrt(2 * math.pi)
            * math.exp(z * z / 2)
        )
        z -= miss / (1 + z * miss / 2)
        if abs(miss) < 1e-6:
            break
    return z if prob < 0.5 else -z
