"""Gaussian-kernel estimates of the residuals' density at zero."""

import numpy as np

from mcsim._jit import in_place, kernel
from mcsim._types import Floats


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


@in_place
def _standard_deviation(values: Floats) -> float:
    mean, squares = values.mean(), 0.0
    for value in values:
        squares += (value - mean) ** 2
    return np.sqrt(squares / (values.size - 1))
