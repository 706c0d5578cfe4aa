"""Asymptotic local power of the unit-root t-tests: Galvao's (2009) Proposition 4."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

import cvtables
from mcsim.array_types import Floats
from mcsim.checks import real_array, real_number, whole_number
from mcsim.deterministic import Trend, deterministic_terms
from mcsim.engine.draws import collect, seed_from
from mcsim.errors import InputError
from mcsim.processes.functionals import (
    LOWEST_C,
    Expansion,
    draw_paths,
    expand,
    least_squares_moments,
    trend_position,
)


class Power(NamedTuple):
    power: Any
    mcse: Any


def local_power(
    c: ArrayLike,
    delta: float,
    drift: float,
    *,
    trend: Trend = "c",
    level: float = 0.05,
    draws: int = 50_000,
    rng: Any = None,
) -> Power:
    """The limiting power of a left-tailed t-test against the root 1 + c/n (so c < 0 is stationary).

    The t-ratio tends to L(c, delta) + c·drift·(∫D_c²)^½. For t_n(τ), `drift` is
    σ_e·f(F⁻¹(τ)) / √(τ(1−τ)), where σ_e is the long-run standard deviation of the shocks to y.
    For CADF it is σ_e/σ_u, and for ADF both `delta` and `drift` are 1.
    """
    values, position = real_array(c, "c"), trend_position(deterministic_terms(trend).key)
    if values.size == 0 or not ((values >= LOWEST_C) & (values <= 30)).all():
        raise InputError(f"c must hold numbers from {LOWEST_C:g} to 30")
    delta, drift = real_number(delta, "delta", -1, 1), real_number(drift, "drift", 0, 1e6)
    prob = real_number(level, "level", 0.0001, 0.5)
    critical = cvtables.load("limit_t").quantile(prob, trend=trend, c=0, delta=delta)
    draw = partial(_chance_of_rejection, expand(values.ravel()), position, delta, drift, critical)
    chances = collect(draw, whole_number(draws, "draws", 100), 2000, "power", seed_from(rng))
    moments = chances.mean(axis=0), chances.std(axis=0, ddof=1) / np.sqrt(len(chances))
    return Power(*(moment.reshape(values.shape)[()] for moment in moments))


def _chance_of_rejection(
    series: Expansion,
    position: int,
    delta: float,
    drift: float,
    critical: float,
    rng: np.random.Generator,
    reps: int,
) -> Floats:
    """Given the path, with the normal part integrated exactly."""
    score, information = (
        m[:, position] for m in least_squares_moments(series, draw_paths(series, rng, reps))
    )
    mean = (delta * score + series.c * drift * information) / np.sqrt(information)
    return ndtr((critical - mean) / max(np.sqrt(1 - delta**2), 1e-12))
