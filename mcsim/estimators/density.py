"""Gaussian-kernel estimates of the residuals' density at zero."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.jit import in_place, kernel, reduction

BELL_UNIT = np.sqrt(128.0)


@in_place
def silverman_factor(n: int) -> float:
    """The normal-reference bandwidth, per standard deviation."""
    return 1.06 * n**-0.2


@in_place
def silverman_bandwidth(residuals: Floats) -> float:
    return silverman_factor(residuals.size) * _standard_deviation(residuals)


@in_place
def robust_bandwidth(ordered: Floats) -> float:
    """Silverman's other rule of thumb, which heavy tails do not inflate."""
    return 0.9 * robust_spread(ordered) * ordered.size**-0.2


@in_place
def robust_spread(ordered: Floats) -> float:
    between_quartiles = sample_quantile(ordered, 0.75) - sample_quantile(ordered, 0.25)
    return min(_standard_deviation(ordered), between_quartiles / 1.34)


@in_place
def sample_quantile(ordered: Floats, prob: float) -> float:
    place = prob * (ordered.size - 1)
    k = min(int(place), ordered.size - 2)
    return ordered[k] + (place - k) * (ordered[k + 1] - ordered[k])


@kernel
def gaussian_weights(residuals: Floats, bandwidth: float) -> Floats:
    """φ(residual / bandwidth) / bandwidth, whose mean estimates the density."""
    weights = np.empty(residuals.size)
    for t in range(residuals.size):
        weights[t] = np.exp(-0.5 * (residuals[t] / bandwidth) ** 2) / (
            bandwidth * np.sqrt(2 * np.pi)
        )
    return weights


@reduction
def bell(v: float) -> float:
    """exp(−z²/2) to within 2e-10, at v = z / BELL_UNIT. Unlike a call to exp, it vectorises.

    It is a Taylor polynomial of exp(−v²), squared six times. Its error grows with v only where the
    result has vanished.
    """
    v *= v
    v = v if v < 1.0 else 1.0
    w = 1 + v * (-1 + v * (1 / 2 + v * (-1 / 6 + v * (1 / 24 - v * (1 / 120)))))
    for _ in range(6):
        w *= w
    return w


@in_place
def _standard_deviation(values: Floats) -> float:
    mean, squares = values.mean(), 0.0
    for value in values:
        squares += (value - mean) ** 2
    return np.sqrt(squares / (values.size - 1))
