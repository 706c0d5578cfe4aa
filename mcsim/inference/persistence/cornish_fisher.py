"""Thompson's (2001) approximation of `limit_t` from three moments."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

import cvtables
from mcsim.array_types import Floats


def cornish_fisher(stat: Floats, trend: str, c: Floats, rho: Floats) -> Floats:
    """The p for which mean + sd·(z + skew·(z² − 1)/6) is `stat` at z = Φ⁻¹(p)."""
    mean, variance, third = np.transpose([_moments(trend, float(value)) for value in c])
    sd = np.sqrt(rho**2 * variance + 1 - rho**2)
    bend = rho**3 * third / sd**3 / 6
    shifted = (stat - rho * mean) / sd + bend
    return ndtr(2 * shifted / (1 + np.sqrt(np.maximum(1 + 4 * bend * shifted, 0))))


@lru_cache(maxsize=1024)
def _moments(trend: str, c: float) -> tuple[float, float, float]:
    return cvtables.load("limit_t").moments(trend=trend, c=c, delta=1)
