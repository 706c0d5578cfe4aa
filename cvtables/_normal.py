"""The normal distribution function and its inverse, without the cost of importing scipy."""

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Wichura's (1988) algorithm AS 241, which NormalDist applies to one number at a time. Each row has
# a coefficient of the numerator and one of the denominator, the highest power first.
_CENTRE = np.array(
    [
        (2509.0809287301227, 5226.495278852854),
        (33430.57558358813, 28729.085735721943),
        (67265.7709270087, 39307.89580009271),
        (45921.95393154987, 21213.794301586597),
        (13731.69376550946, 5394.196021424751),
        (1971.5909503065513, 687.1870074920579),
        (133.14166789178438, 42.31333070160091),
        (3.3871328727963665, 1.0),
    ]
)
_TAIL = np.array(
    [
        (0.0007745450142783414, 1.0507500716444169e-09),
        (0.022723844989269184, 0.0005475938084995345),
        (0.2417807251774506, 0.015198666563616457),
        (1.2704582524523684, 0.14810397642748008),
        (3.6478483247632045, 0.6897673349851),
        (5.769497221460691, 1.6763848301838038),
        (4.630337846156546, 2.053191626637759),
        (1.4234371107496835, 1.0),
    ]
)
_FAR_TAIL = 2e-11  # where _TAIL stops being exact
_FEW = 500  # numbers that are quicker one at a time


def probit(prob: Floats) -> Floats:
    if prob.size <= _FEW or not (tail := np.minimum(prob, 1 - prob)).min() > _FAR_TAIL:
        return _each(NormalDist().inv_cdf, prob)
    offset = prob - 0.5
    z = offset * _ratio(_CENTRE, np.maximum(0.180625 - offset * offset, 0))
    outer = np.nonzero(np.abs(offset) > 0.425)
    z[outer] = np.copysign(_ratio(_TAIL, np.sqrt(-np.log(tail[outer])) - 1.6), offset[outer])
    return z


def normal_cdf(z: Floats) -> Floats:
    return 0.5 * _each(math.erfc, z / -math.sqrt(2))


def _each(function: Callable[[float], float], values: Floats) -> Floats:
    results = map(function, values.ravel().tolist())
    return np.fromiter(results, float, values.size).reshape(values.shape)


def _ratio(coefficients: Floats, x: Floats) -> Floats:
    return np.polyval(coefficients[:, 0], x) / np.polyval(coefficients[:, 1], x)
