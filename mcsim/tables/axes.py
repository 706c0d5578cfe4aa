"""The axes that several tables share."""

from collections.abc import Sequence

import numpy as np

from cvtables import Axis
from mcsim import deterministic
from mcsim.processes.functionals import HIGHEST_C, LOWEST_C, TERMS
from mcsim.tables.recipe import Parameter, symmetric

TRENDS, INTERCEPT_TRENDS = tuple(deterministic.TRENDS), tuple(deterministic.INTERCEPT_TRENDS)
SINE_SERIES = f"continuous time: a sine series of {TERMS} terms plus its matched remainder"
ROOT_CONVENTION = "The root is 1 + c/n, so c < 0 is stationary and c > 0 is explosive."

PROB = Parameter(
    Axis("prob", np.array([1e-8, 1 - 1e-8]), "cumulative probability", degree=1, scale="probit")
)
CORRELATION = Parameter(Axis("delta", np.array([-1, 1]), "correlation of the innovations"))
WEIGHT = Parameter(Axis("delta", np.array([-1, 1]), "weight on the least-squares term"))
# Laws approach their stationary limit like 1/√|c|, which this scale makes a straight line.
LOCAL_TO_UNITY = Parameter(
    Axis(
        "c",
        np.array([LOWEST_C, HIGHEST_C]),
        "local-to-unity parameter",
        scale="power",
        origin=HIGHEST_C + 1,
        exponent=-0.5,
    ),
    infinity=-np.inf,
)

QUICK_WEIGHTS = symmetric([0, 0.3, 0.6, 0.8, 0.92, 1], 0)
WEIGHTS = symmetric([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.875, 0.93, 0.97, 1], 0)

QUICK_PROBS = symmetric([0.005, 0.01, 0.025, 0.05, 0.1, 0.175, 0.25, 0.375, 0.5], 0.5)
PROBS = symmetric(
    np.concatenate(
        [
            np.array([1, 2.5, 5, 10, 17, 25, 35, 50, 70]) / 10_000,
            np.array([10, 14, 19, 25, 32, 40, 50, 62, 75]) / 1000,
            [0.1, 0.125, 0.15, 0.175, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5],
        ]
    ),
    0.5,
)
# About 0.05 apart on the probit scale from 1% to 99%, and holding every conventional level.
FINE_PROBS = symmetric(
    np.concatenate(
        [
            np.array([1, 2, 3, 5, 7, 10, 15, 25, 35, 50, 70]) / 10_000,
            np.array([10, 11.5, 13, 15, 17.5, 20, 22.5, 25, 28, 32, 36, 40, 45, 50]) / 1000,
            np.array([56, 62, 68, 75, 83, 91]) / 1000,
            np.arange(0.1, 0.29, 0.0125),
            np.arange(0.3, 0.51, 0.025),
        ]
    ),
    0.5,
)


def trend_axis(trends: Sequence[str]) -> Parameter:
    meanings = "deterministic terms: n none, c a constant, ct a constant and a trend"
    return Parameter(Axis("trend", np.array(trends), meanings))
