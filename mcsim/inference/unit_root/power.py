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
    """What `local_power` returns: a named pair, each shaped like `c`.

    Attributes
    ----------
    power : float or ndarray
        The probability of rejecting a unit root.
    mcse : float or ndarray
        Its Monte Carlo standard error.

    Examples
    --------
    >>> import mcsim
    >>> power, mcse = mcsim.local_power(-10, delta=1, drift=1, draws=2000)
    >>> print(f"{power:.2f} ± {mcse:.2f}")
    0.33 ± 0.01
    """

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
    """The power of a left-tailed unit-root t-test against the root 1 + c/n, in large samples.

    The t-ratio tends to L(c, delta) + c·drift·(∫D_c²)^½, where L is the law in the table `limit_t`
    and D_c is a detrended Ornstein–Uhlenbeck process.

    Parameters
    ----------
    c : float or array_like
        The distance from a unit root. Negative values are stationary.
    delta : float
        The weight on the Dickey–Fuller term, which a test's result gives as `delta`. It is 1 for
        ADF.
    drift : float
        How fast the statistic moves with c. For t_n(τ) it is σ_e·f(F⁻¹(τ)) / √(τ(1−τ)), where σ_e
        is the long-run standard deviation of the shocks to y, and f and F are the density and
        distribution of the regression's errors. For CADF it is σ_e/σ_u, and for ADF it is 1.
    trend : {"n", "c", "ct"}
        No deterministic term, a constant, or a constant and a trend.
    level : float
        The test's level.
    draws, rng
        The number of simulated paths, and their seed or Generator.

    Returns
    -------
    Power
        The power at each c, and its Monte Carlo error.

    References
    ----------
    Galvao (2009), "Unit root quantile autoregression testing using covariates", Journal of
    Econometrics, Proposition 4.

    Examples
    --------
    The ADF test at n = 100, against roots of 1, 0.9 and 0.8:

    >>> import mcsim
    >>> print(mcsim.local_power([0, -10, -20], delta=1, drift=1).power.round(2))
    [0.05 0.3  0.85]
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
