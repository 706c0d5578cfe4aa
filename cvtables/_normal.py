"""The normal distribution function and its inverse, without the cost of importing scipy."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def probit(prob: Floats) -> Floats:
    values = map(NormalDist().inv_cdf, prob.ravel().tolist())
    return np.fromiter(values, float, prob.size).reshape(prob.shape)


def normal_cdf(z: Floats) -> Floats:
    values = map(math.erfc, (z.ravel() / -math.sqrt(2)).tolist())
    return 0.5 * np.fromiter(values, float, z.size).reshape(z.shape)
