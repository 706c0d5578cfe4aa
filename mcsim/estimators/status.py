"""Why a compiled estimator gave no number. Kernels return codes; inference words them."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import dot
from mcsim.jit import kernel

OK, COLLINEAR, NO_NOISE, THIN_TAIL, TIED = range(5)

FEWEST_BEYOND_TAU = 4
# Noise below this share of the signal is taken for rounding.
_NEGLIGIBLE = 1e-9


@kernel
def of_least_squares(is_collinear: bool, residuals: Floats, response: Floats) -> int:
    if is_collinear:
        return COLLINEAR
    return OK if dot(residuals, residuals) > _NEGLIGIBLE**2 * dot(response, response) else NO_NOISE


@kernel
def of_quantile(tau: float, n: int, regressors: int, ties: int) -> int:
    """Whether the τ-quantile has the density that its limit theory needs."""
    if n * min(tau, 1 - tau) < max(FEWEST_BEYOND_TAU, regressors / 2) - 1e-9:
        return THIN_TAIL
    return TIED if is_mass_point(tau, n, ties) else OK


@kernel
def is_mass_point(tau: float, n: int, ties: int) -> bool:
    """`ties` counts the zero residuals besides the basis.

    The number of points below a quantile varies by √(nτ(1−τ)), so that many pin the estimate.
    """
    return ties > np.sqrt(n * tau * (1 - tau))
