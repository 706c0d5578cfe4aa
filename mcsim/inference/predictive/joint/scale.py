"""The scale by which the joint test weights its dates."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import dot
from mcsim.estimators.volatility import fit_symmetric_volatility, weighted_residuals
from mcsim.jit import kernel

_CLEAR_CHANGE = 3.0  # standard errors
_LARGEST_SIZE = 2.5  # in mean sizes


@kernel
def cautious_scale(y: Floats, xs: Floats) -> Floats:
    """σ_t of the regression's residuals: constant unless it clearly tracks their sizes.

    The bootstrap allows for volatility that σ_t misses, but not for a σ_t that follows the errors'
    signs, as a predictor does. So the filter treats good and bad news alike, and is used sparingly.
    """
    n, design = y.size, np.ones((len(xs) + 1, y.size))
    for j in range(len(xs)):
        for t in range(n):
            design[j + 1, t] = xs[j, t]
    errors = weighted_residuals(y - y[0], design)
    scale = fit_symmetric_volatility(errors)
    sizes = np.minimum(np.abs(errors), _LARGEST_SIZE * np.abs(errors).mean())
    sizes, logs = sizes - sizes.mean(), np.log(scale) - np.log(scale).mean()
    is_clear = dot(sizes, logs) > _CLEAR_CHANGE * np.sqrt(dot(sizes, sizes) * dot(logs, logs) / n)
    return scale if is_clear else np.full(n, np.sqrt(dot(errors, errors) / n))
