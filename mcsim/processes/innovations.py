"""Laws of innovations. Each is called as `law(rng, shape)`, with time on the last axis."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import real_array, real_number
from mcsim.errors import InputError
from mcsim.jit import kernel

Shape = tuple[int, ...]
Law = Callable[[np.random.Generator, Shape], Floats]

_GARCH_BURN_IN = 250


@dataclass(frozen=True)
class Normal:
    """Mean 0 and variance 1."""

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.standard_normal(shape)


@dataclass(frozen=True)
class StudentT:
    """Not rescaled, as in the papers: the variance is df / (df − 2), and infinite for df ≤ 2."""

    df: float

    def __post_init__(self) -> None:
        real_number(self.df, "df", 0.1, 1e9)

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.standard_t(self.df, shape)


@dataclass(frozen=True)
class Laplace:
    """Mean 0 and variance 1."""

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.laplace(0, np.sqrt(0.5), shape)


@dataclass(frozen=True)
class LogNormal:
    """exp(sigma·Z), shifted and scaled to mean 0 and variance 1."""

    sigma: float = 1.0

    def __post_init__(self) -> None:
        real_number(self.sigma, "sigma", 1e-6, 10)

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        ratio = np.expm1(self.sigma * rng.standard_normal(shape) - self.sigma**2 / 2)
        return ratio / np.sqrt(np.expm1(self.sigma**2))


@dataclass(frozen=True)
class NormalMixture:
    """N(means[k], sds[k]²) with probability weights[k], then set to mean 0 and variance 1."""

    weights: tuple[float, ...] = (0.95, 0.05)
    sds: tuple[float, ...] = (1.0, 10.0)
    means: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        weights, sds, means = self._arrays()
        if not (weights.ndim == 1 and weights.shape == sds.shape == means.shape):
            raise InputError("weights, sds and means must have one entry per component")
        if not ((weights >= 0).all() and np.isclose(weights.sum(), 1) and (sds > 0).all()):
            raise InputError("weights must be probabilities that sum to 1, and sds positive")

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        weights, sds, means = self._arrays()
        means = means - weights @ means
        component = np.searchsorted(np.cumsum(weights)[:-1], rng.random(shape))
        draws = means[component] + sds[component] * rng.standard_normal(shape)
        return draws / np.sqrt(weights @ (sds**2 + means**2))

    def _arrays(self) -> tuple[Floats, Floats, Floats]:
        weights, sds = real_array(self.weights, "weights"), real_array(self.sds, "sds")
        return weights, sds, 0 * sds if self.means is None else real_array(self.means, "means")


@dataclass(frozen=True)
class Garch:
    """e_t = σ_t·z_t with σ_t² = (1 − alpha − beta) + alpha·e_{t−1}² + beta·σ_{t−1}².

    z is drawn from `shocks`, which should have variance 1; then so has e.
    """

    alpha: float = 0.1
    beta: float = 0.85
    shocks: Law | str = "normal"

    def __post_init__(self) -> None:
        if real_number(self.alpha, "alpha", 0, 1) + real_number(self.beta, "beta", 0, 1) >= 1:
            raise InputError("alpha + beta must be below 1, or the variance is infinite")

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        z = draw(self.shocks, rng, (int(np.prod(shape[:-1])), _GARCH_BURN_IN + shape[-1]))
        return _garch(z, float(self.alpha), float(self.beta))[:, _GARCH_BURN_IN:].reshape(shape)


_NAMED: dict[str, Callable[[], Law]] = {
    "normal": Normal,
    "laplace": Laplace,
    "lognormal": LogNormal,
    "mixture": NormalMixture,
    "garch": Garch,
}


def draw(law: Law | str, rng: np.random.Generator, shape: Shape) -> Floats:
    if isinstance(law, str) and re.fullmatch(r"t\d+(\.\d+)?", law):
        law = StudentT(float(law[1:]))
    elif isinstance(law, str) and law in _NAMED:
        law = _NAMED[law]()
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


@kernel
def _garch(z: Floats, alpha: float, beta: float) -> Floats:
    errors = np.empty_like(z)
    for i in range(len(z)):
        variance = 1.0
        for t in range(z.shape[1]):
            errors[i, t] = np.sqrt(variance) * z[i, t]
            variance = 1 - alpha - beta + alpha * errors[i, t] ** 2 + beta * variance
    return errors
