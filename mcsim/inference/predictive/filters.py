"""Sums over a horizon, and the instrument that stands in for a persistent predictor."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.jit import kernel


@kernel
def ahead(values: Floats, horizon: int) -> Floats:
    """The sum of each value and the `horizon` − 1 after it."""
    sums = values[: values.size - horizon + 1].copy()
    for step in range(1, horizon):
        sums += values[step : step + sums.size]
    return sums


@kernel
def instrument(x: Floats, root: float) -> Floats:
    """z_t = root·z_{t−1} + Δx_t from z_0 = 0, which is never more persistent than `root`."""
    z, level = np.zeros(x.size), 0.0
    for t in range(1, x.size):
        z[t] = level = root * level + (x[t] - x[t - 1])
    return z
