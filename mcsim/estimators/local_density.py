"""Each observation's density at a quantile, by the conventions of R's summary.rq."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.density import gaussian_weights, robust_spread
from mcsim.estimators.linear import fill_residuals
from mcsim.estimators.normal import normal_quantile
from mcsim.jit import kernel


@kernel
def hendricks_koenker_densities(q: Floats, low: Floats, high: Floats, width: float) -> Floats:
    """From the loadings at τ − width and τ + width. It is 0 where those fits meet or cross."""
    rise = np.empty(q.shape[1])
    fill_residuals(q, np.zeros(rise.size), low - high, rise)
    crossed = 1e-8 * abs(rise.mean())
    for t in range(rise.size):
        rise[t] = 2 * width / rise[t] if rise[t] > crossed else 0.0
    return rise


@kernel
def powell_densities(residuals: Floats, ordered: Floats, tau: float, width: float) -> Floats:
    """From a Gaussian kernel. `ordered` holds the same residuals, sorted."""
    span = normal_quantile(tau + width) - normal_quantile(tau - width)
    return gaussian_weights(residuals, span * robust_spread(ordered))
