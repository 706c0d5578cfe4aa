"""Innovations by name or by law, and the laws whose scale changes over time."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats
from mcsim.checks import real_array, real_number
from mcsim.errors import InputError
from mcsim.jit import kernel
from mcsim.processes._iid import (
    ChiSquared,
    Laplace,
    Law,
    LogNormal,
    Normal,
    NormalMixture,
    Shape,
    StudentT,
)
from mcsim.processes.recursions import ar1

_GARCH_BURN_IN = 250


@dataclass(frozen=True)
class Garch:
    """GARCH(1, 1) innovations, whose volatility clusters. Its name is "garch".

    e_t = σ_t·z_t, with σ_t² = (1 − alpha − beta) + alpha·e_{t−1}² + beta·σ_{t−1}².

    Parameters
    ----------
    alpha, beta : float
        The weights on the last squared shock and the last variance. Their sum must be below 1.
    shocks : str or callable
        The law of z, which should have variance 1; then so has e.

    References
    ----------
    Bollerslev (1986), Journal of Econometrics 31.

    Examples
    --------
    >>> from mcsim import processes
    >>> law = processes.Garch(0.1, 0.88, shocks=processes.StudentT(5, standardised=True))
    >>> processes.autoregression(200, innovations=law, rng=0).shape
    (200,)
    """

    alpha: float = 0.1
    beta: float = 0.85
    shocks: Law | str = "normal"

    def __post_init__(self) -> None:
        if real_number(self.alpha, "alpha", 0, 1) + real_number(self.beta, "beta", 0, 1) >= 1:
            raise InputError("alpha + beta must be below 1, or the variance is infinite")

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return _draw_garch(self.alpha, self.beta, 0.0, self.shocks, rng, shape)


@dataclass(frozen=True)
class GjrGarch:
    """GARCH in which bad news raises volatility more, as in stock returns. Its name is "gjr".

    Parameters
    ----------
    alpha, beta, shocks
        As in `Garch`. With symmetric `shocks` of variance 1, e has variance 1.
    gamma : float
        A negative shock adds a further gamma·e_{t−1}² to the variance. The sum alpha + beta +
        gamma/2 must be below 1.

    References
    ----------
    Glosten, Jagannathan and Runkle (1993), "On the relation between the expected value and the
    volatility of the nominal excess return on stocks", Journal of Finance 48.

    Examples
    --------
    >>> from mcsim import processes
    >>> processes.autoregression(200, innovations=processes.GjrGarch(gamma=0.1), rng=0).shape
    (200,)
    """

    alpha: float = 0.03
    beta: float = 0.88
    gamma: float = 0.14
    shocks: Law | str = "normal"

    def __post_init__(self) -> None:
        alpha, beta = real_number(self.alpha, "alpha", 0, 1), real_number(self.beta, "beta", 0, 1)
        if alpha + beta + real_number(self.gamma, "gamma", -alpha, 2) / 2 >= 1:
            raise InputError("alpha + beta + gamma/2 must be below 1, or the variance is infinite")

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return _draw_garch(self.alpha, self.beta, self.gamma, self.shocks, rng, shape)


@dataclass(frozen=True)
class StochasticVolatility:
    """Innovations e_t = σ_t·z_t, where log σ_t² is a stationary AR(1). Its name is "sv".

    Parameters
    ----------
    persistence, sd : float
        That autoregression's coefficient, and the size of its normal shocks. The mean of σ² is 1.
    shocks : str or callable
        The law of z, which is independent of σ.

    Examples
    --------
    >>> from mcsim import processes
    >>> law = processes.StochasticVolatility(persistence=0.95, sd=0.3)
    >>> processes.autoregression(200, innovations=law, rng=0).shape
    (200,)
    """

    persistence: float = 0.97
    sd: float = 0.2
    shocks: Law | str = "normal"

    def __post_init__(self) -> None:
        real_number(self.persistence, "persistence", -0.9999, 0.9999)
        real_number(self.sd, "sd", 0, 10)

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        steps = self.sd * rng.standard_normal(shape).reshape(-1, shape[-1])
        steps[:, 0] /= np.sqrt(1 - self.persistence**2)
        log_variance = ar1(steps, self.persistence) - self.sd**2 / (1 - self.persistence**2) / 2
        return np.exp(log_variance / 2).reshape(shape) * draw(self.shocks, rng, shape)


@dataclass(frozen=True)
class Scaled:
    """Innovations e_t = scales[t]·z_t, for a path of volatility of your own.

    Parameters
    ----------
    scales : array_like
        The path, which ends on the series' last date. Dates before it begins, such as a process's
        presample, take its first value.
    shocks : str or callable
        The law of z.

    Examples
    --------
    A standard deviation that halves at mid-sample:

    >>> from mcsim import processes
    >>> law = processes.Scaled([1.0] * 5000 + [0.5] * 5000)
    >>> errors = processes.autoregression(10_000, root=0, innovations=law, rng=0)
    >>> print(errors[:5000].std().round(1), errors[5000:].std().round(1))
    1.0 0.5
    """

    scales: ArrayLike
    shocks: Law | str = "normal"

    def __post_init__(self) -> None:
        scales = real_array(self.scales, "scales")
        if scales.ndim != 1 or scales.size == 0 or not ((scales >= 0) & (scales < np.inf)).all():
            raise InputError("scales must be a flat list of finite numbers, none of them negative")
        object.__setattr__(self, "scales", tuple(scales.tolist()))

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        scales = np.array(self.scales)
        if scales.size > shape[-1]:
            raise InputError(
                f"scales has {scales.size} dates, and the series {shape[-1]}; give one per date"
            )
        return np.pad(scales, (shape[-1] - scales.size, 0), "edge") * draw(self.shocks, rng, shape)


_NAMED: dict[str, Callable[[], Law]] = {
    "normal": Normal,
    "laplace": Laplace,
    "lognormal": LogNormal,
    "mixture": NormalMixture,
    "chi2": ChiSquared,
    "garch": Garch,
    "gjr": GjrGarch,
    "sv": StochasticVolatility,
}


def draw(law: Law | str, rng: np.random.Generator, shape: Shape) -> Floats:
    if isinstance(law, str) and re.fullmatch(r"t\d+(\.\d+)?", law):
        law = StudentT(float(law[1:]))
    elif isinstance(law, str) and law in _NAMED:
        law = _NAMED[law]()
    if isinstance(law, type):
        raise InputError(f"innovations must be a law, not its class; write {law.__name__}(...)")
    if not callable(law):
        raise InputError(
            f"innovations must be one of {', '.join(_NAMED)}, a t law such as t3, or a function "
            f"of (rng, shape), not {law!r}"
        )
    values = np.ascontiguousarray(law(rng, shape), dtype=float)
    if values.shape != shape:
        raise InputError(f"innovations returned the shape {values.shape} when asked for {shape}")
    return values


def draw_correlated(
    law: Law | str, correlation: float, rng: np.random.Generator, shape: Shape
) -> tuple[Floats, Floats]:
    """A draw e, and correlation·e + √(1 − correlation²)·u for an independent draw u."""
    first, other = draw(law, rng, shape), draw(law, rng, shape)
    return first, correlation * first + np.sqrt(1 - correlation**2) * other


def _draw_garch(
    alpha: float, beta: float, gamma: float, law: Law | str, rng: np.random.Generator, shape: Shape
) -> Floats:
    z = draw(law, rng, (int(np.prod(shape[:-1])), _GARCH_BURN_IN + shape[-1]))
    return _garch(z, float(alpha), float(beta), float(gamma))[:, _GARCH_BURN_IN:].reshape(shape)


@kernel
def _garch(z: Floats, alpha: float, beta: float, gamma: float) -> Floats:
    errors, constant = np.empty_like(z), 1 - alpha - beta - gamma / 2
    for i in range(len(z)):
        variance = 1.0
        for t in range(z.shape[1]):
            errors[i, t] = np.sqrt(variance) * z[i, t]
            weight = alpha + gamma * (errors[i, t] < 0)
            variance = constant + weight * errors[i, t] ** 2 + beta * variance
    return errors
