"""The volatility of an autoregression's errors, told apart from slopes that vary with τ.

Slopes that vary make the errors' spread a linear function of the lags. A filter that reacts more
to bad news than to good can mimic that, so it is used only where it fits better than such
a spread. Otherwise good and bad news count alike.
"""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import FULL_RANK, orthonormalise, project_out
from mcsim.estimators.status import OK, of_least_squares
from mcsim.estimators.volatility import (
    fit_symmetric_volatility,
    fit_volatility,
    weighted_residuals,
)
from mcsim.jit import kernel

# The log-likelihood by which a spread linear in one lag must beat the best filter: alone, and on
# top of a symmetric filter. Each further lag gains ½ by chance.
_PRICE_ALONE, _PRICE_WITH_FILTER = -1.0, 0.5
_LOWEST_SPREAD = 0.3
_MEAN_SIZE_OF_T6 = 0.918


@kernel
def shock_scales(ys: Floats, designs: Floats) -> Floats:
    """σ by (series, t); NaN where the regression is collinear or exact."""
    scales = np.full(ys.shape, np.nan)
    for i in range(len(ys)):
        q, _, redundant = orthonormalise(designs[i])
        shocks = ys[i] - ys[i, 0]
        project_out(shocks, q)
        if of_least_squares(redundant != FULL_RANK, shocks, ys[i] - ys[i, 0]) == OK:
            for t, value in enumerate(_scale(weighted_residuals(shocks, designs[i]), q)):
                scales[i, t] = value
    return scales


@kernel
def _scale(shocks: Floats, q: Floats) -> Floats:
    filtered = fit_volatility(shocks)
    to_beat = _log_likelihood(shocks, filtered) + (len(q) - 2) / 2
    symmetric = fit_symmetric_volatility(shocks)
    for scale, price in ((np.ones(shocks.size), _PRICE_ALONE), (symmetric, _PRICE_WITH_FILTER)):
        if _log_likelihood(shocks, _with_spread(shocks, scale, q)) > to_beat + price:
            return symmetric
    return filtered


@kernel
def _with_spread(shocks: Floats, scale: Floats, q: Floats) -> Floats:
    """`scale` times the fit of the standardised shocks' sizes on the design."""
    sizes = np.abs(shocks / scale)
    rest, lowest = sizes.copy(), _LOWEST_SPREAD * sizes.mean()
    project_out(rest, q)
    for t in range(sizes.size):
        sizes[t] = scale[t] * max(sizes[t] - rest[t], lowest)
    return sizes


@kernel
def _log_likelihood(shocks: Floats, scale: Floats) -> float:
    """Of t₆ errors, whatever the level of `scale`."""
    unit, total = np.abs(shocks / scale).mean() / _MEAN_SIZE_OF_T6, 0.0
    for t in range(shocks.size):
        tail = 1 + (shocks[t] / (unit * scale[t])) ** 2 / 6
        total -= np.log(unit * scale[t] * tail**3 * np.sqrt(tail))
    return total
