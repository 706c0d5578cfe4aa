"""Laws of independent innovations. Each is called as `law(rng, shape)`, with time last."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import real_array, real_number
from mcsim.errors import InputError

Shape = tuple[int, ...]
Law = Callable[[np.random.Generator, Shape], Floats]


@dataclass(frozen=True)
class Normal:
    """Independent normal innovations with mean 0 and variance 1. Its name is "normal".

    Examples
    --------
    >>> import numpy as np
    >>> from mcsim import processes
    >>> print(processes.Normal()(np.random.default_rng(0), (3,)).round(2))
    [ 0.13 -0.13  0.64]
    """

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.standard_normal(shape)


@dataclass(frozen=True)
class StudentT:
    """Independent Student t innovations, which have heavy tails. Their names are "t3" and so on.

    Parameters
    ----------
    df : float
        The degrees of freedom. As in the papers, the variance is df / (df − 2), and infinite for df
        ≤ 2.
    standardised : bool
        Rescale to a variance of 1, as the shocks of `Garch` need.

    Examples
    --------
    >>> import numpy as np
    >>> from mcsim import processes
    >>> print(processes.StudentT(10)(np.random.default_rng(0), (100_000,)).var().round(2))
    1.25
    """

    df: float
    standardised: bool = False

    def __post_init__(self) -> None:
        if real_number(self.df, "df", 0.1, 1e9) <= 2 and self.standardised:
            raise InputError("df must be above 2 for a variance to standardise")

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.standard_t(self.df, shape) * (
            np.sqrt(1 - 2 / self.df) if self.standardised else 1
        )


@dataclass(frozen=True)
class ChiSquared:
    """Independent χ² innovations, set to mean 0 and variance 1. Its name is "chi2".

    Parameters
    ----------
    df : float
        The degrees of freedom. The skewness is √(8/df), and the lower tail is short and sharp.

    Examples
    --------
    >>> import numpy as np
    >>> from mcsim import processes
    >>> print(processes.ChiSquared(2)(np.random.default_rng(0), (10_000,)).min().round(2))
    -1.0
    """

    df: float = 4.0

    def __post_init__(self) -> None:
        real_number(self.df, "df", 0.1, 1e9)

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return (rng.chisquare(self.df, shape) - self.df) / np.sqrt(2 * self.df)


@dataclass(frozen=True)
class Laplace:
    """Independent Laplace innovations with mean 0 and variance 1. Its name is "laplace".

    Examples
    --------
    >>> import numpy as np
    >>> from mcsim import processes
    >>> print(processes.Laplace()(np.random.default_rng(0), (100_000,)).var().round(1))
    1.0
    """

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.laplace(0, np.sqrt(0.5), shape)


@dataclass(frozen=True)
class LogNormal:
    """Independent draws of exp(sigma·Z), set to mean 0 and variance 1. Its name is "lognormal".

    Parameters
    ----------
    sigma : float
        The standard deviation of the logarithm. A larger one gives a longer upper tail.

    Examples
    --------
    >>> import numpy as np
    >>> from mcsim import processes
    >>> print(np.median(processes.LogNormal()(np.random.default_rng(0), (100_000,))).round(1))
    -0.3
    """

    sigma: float = 1.0

    def __post_init__(self) -> None:
        real_number(self.sigma, "sigma", 1e-6, 10)

    def __call__(self, rng: np.random.Generator, shape: Shape) -> Floats:
        ratio = np.expm1(self.sigma * rng.standard_normal(shape) - self.sigma**2 / 2)
        return ratio / np.sqrt(np.expm1(self.sigma**2))


@dataclass(frozen=True)
class NormalMixture:
    """Independent draws from a mixture of normals, set to mean 0 and variance 1.

    The default, whose name is "mixture", makes one draw in twenty an outlier.

    Parameters
    ----------
    weights : tuple of float
        Each component's probability.
    sds, means : tuple of float
        Each component's standard deviation and mean, before rescaling. The means are 0 by default.

    Examples
    --------
    >>> from mcsim import processes
    >>> law = processes.NormalMixture(weights=(0.9, 0.1), sds=(1, 3), means=(0, -2))
    >>> processes.autoregression(200, innovations=law, rng=0).shape
    (200,)
    """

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
