"""Continuous-time processes on [0, 1], sampled exactly at r = 0, 1/steps, …, 1."""

from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import real_number, whole_number
from mcsim.processes.recursions import ar1, finish, start


def ornstein_uhlenbeck(steps: int, c: float, *, rng: Any = None, reps: int | None = None) -> Floats:
    """The Ornstein–Uhlenbeck process on [0, 1]: the limit of a series with the root 1 + c/n.

    It solves dJ = cJ dr + dW with J(0) = 0, and is sampled exactly.

    Parameters
    ----------
    steps : int
        The number of equal steps from 0 to 1.
    c : float
        Negative values revert to 0. One seed gives the same shocks for every c.
    rng : int or numpy.random.Generator, optional
        The seed, or the generator to draw from.
    reps : int, optional
        Draw so many at once, as the rows of a `Replications`.

    Returns
    -------
    ndarray
        The values at r = 0, 1/steps, …, 1.

    Examples
    --------
    The variance at r = 1 is (exp(2c) − 1) / 2c:

    >>> from mcsim import processes
    >>> paths = processes.ornstein_uhlenbeck(20, c=-5, rng=0, reps=10_000)
    >>> print(f"{paths[:, -1].var():.2f}")
    0.10
    """
    steps, rng, count = start(whole_number(steps, "steps", 1), rng, reps)
    c = real_number(c, "c", -1e12, 300)
    variance = np.expm1(2 * c / steps) / (2 * c) if c else 1 / steps
    shocks = np.zeros((count, steps + 1))
    shocks[:, 1:] = np.sqrt(variance) * rng.standard_normal((count, steps))
    return finish(ar1(shocks, np.exp(c / steps)), reps)


def brownian_motion(steps: int, *, rng: Any = None, reps: int | None = None) -> Floats:
    """Standard Brownian motion on [0, 1]: the limit of a random walk.

    Parameters
    ----------
    steps : int
        The number of equal steps from 0 to 1.
    rng : int or numpy.random.Generator, optional
        The seed, or the generator to draw from.
    reps : int, optional
        Draw so many at once, as the rows of a `Replications`.

    Returns
    -------
    ndarray
        The values at r = 0, 1/steps, …, 1. The first is 0.

    Examples
    --------
    >>> from mcsim import processes
    >>> print(processes.brownian_motion(4, rng=1).round(2))
    [0.   0.17 0.58 0.75 0.1 ]
    """
    return ornstein_uhlenbeck(steps, 0, rng=rng, reps=reps)


def brownian_bridge(steps: int, *, rng: Any = None, reps: int | None = None) -> Floats:
    """The Brownian bridge W(r) − r·W(1) on [0, 1], which starts and ends at 0.

    Parameters
    ----------
    steps : int
        The number of equal steps from 0 to 1.
    rng : int or numpy.random.Generator, optional
        The seed, or the generator to draw from.
    reps : int, optional
        Draw so many at once, as the rows of a `Replications`.

    Returns
    -------
    ndarray
        The values at r = 0, 1/steps, …, 1.

    Examples
    --------
    >>> from mcsim import processes
    >>> print(processes.brownian_bridge(4, rng=1).round(2))
    [0.   0.15 0.53 0.68 0.  ]
    """
    path = brownian_motion(steps, rng=rng, reps=reps)
    return path - path[..., -1:] * np.linspace(0, 1, steps + 1)
