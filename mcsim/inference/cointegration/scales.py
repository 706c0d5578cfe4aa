"""The volatility of a cointegrating regression's errors."""

import numpy as np

from mcsim.array_types import Bools, Floats
from mcsim.estimators.linear import dot
from mcsim.estimators.volatility import fit_symmetric_volatility, weighted_residuals
from mcsim.jit import kernel


@kernel
def error_scales(ys: Floats, designs: Floats, is_usable: Bools) -> tuple[Floats, Floats]:
    """By series, the scale of the errors' innovations and the errors' autocorrelation.

    The errors themselves wander if the series are not cointegrated. A scale that followed them
    would hide that from the CUSUM test.
    """
    count, n = ys.shape
    scales, roots, past = np.full((count, n), np.nan), np.full(count, np.nan), np.ones((2, n - 1))
    for i in range(count):
        if not is_usable[i]:
            continue
        errors = weighted_residuals(ys[i], designs[i])
        for t in range(n - 1):
            past[1, t] = errors[t]
        shocks = weighted_residuals(errors[1:], past)
        # Good and bad news count alike. Otherwise σ would predict autocorrelated errors.
        scale = fit_symmetric_volatility(shocks)
        for t in range(n):
            scales[i, t] = scale[max(t - 1, 0)]
        roots[i] = dot(errors[1:], errors[:-1]) / dot(errors, errors)
    return scales, roots
