"""Continuous-time processes on [0, 1], sampled exactly at r = 0, 1/steps, …, 1."""

from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import real_number, whole_number
from mcsim.processes.recursions import ar1, finish, start


def ornstein_uhlenbeck(steps: int, c: float, *, rng: Any = None, reps: int | None = None) -> Floats:
    """dJ = cJ dr + dW with J(0) = 0. One seed gives the same shocks for every c."""
    steps, rng, count = start(whole_number(steps, "steps", 1), rng, reps)
    c = real_number(c, "c", -1e12, 300)
    variance = np.expm1(2 * c / steps) / (2 * c) if c else 1 / steps
    shocks = np.zeros((count, steps + 1))
    shocks[:, 1:] = np.sqrt(variance) * rng.standard_normal((count, steps))
    return finish(ar1(shocks, np.exp(c / steps)), reps)


def brownian_motion(steps: int, *, rng: Any = None, reps: int | None = None) -> Floats:
    return ornstein_uhlenbeck(steps, 0, rng=rng, reps=reps)


def brownian_bridge(steps: int, *, rng: Any = None, reps: int | None = None) -> Floats:
    path = brownian_motion(steps, rng=rng, reps=reps)
    return path - path[..., -1:] * np.linspace(0, 1, steps + 1)
