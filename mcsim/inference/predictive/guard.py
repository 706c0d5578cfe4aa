"""How much more a score varies when the errors beyond a quantile still come in runs.

A persistent regressor picks up the hits' slow swings. Their strength is e′Ae, where
A[s, t] = ρ^|s − t| is the regressor's own autocorrelation and e is what it leaves of the hits.
"""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import dot, project_out
from mcsim.jit import kernel

# ρ is at most 1 − this/n. A slower regressor would leave too few swings to measure.
_SLOWEST_C = 5.0


@kernel
def memory_of(x: Floats) -> float:
    """ρ: the first autocorrelation, from 0 to the slowest that can be used."""
    centred = x - x.mean()
    rho = dot(centred[1:], centred[:-1]) / dot(centred, centred)
    return min(max(rho, 0.0), 1 - _SLOWEST_C / x.size)


@kernel
def variance_ratio(hits: Floats, basis: Floats, rho: float) -> tuple[float, float]:
    """e′Ae over its mean for independent hits, and Satterthwaite's degrees of freedom for it.

    e is the residual of the hits on the orthonormal rows of `basis`.
    """
    n, e, square = hits.size, hits.copy(), rho * rho
    project_out(e, basis)
    # The traces of MA and (MA)², where M projects the basis out.
    trace = float(n)
    squares = (n * (1 - square**2) - 2 * square * (1 - square**n)) / (1 - square) ** 2
    for row in basis:
        smooth = _smoothed(row, rho)
        trace, squares = trace - dot(row, smooth), squares - 2 * dot(smooth, smooth)
        for other in basis:
            squares += dot(other, smooth) ** 2
    variance = dot(e, e) / (n - len(basis))
    return dot(e, _smoothed(e, rho)) / (trace * variance), trace**2 / squares


@kernel
def _smoothed(values: Floats, rho: float) -> Floats:
    """A·values, by one recursion in each direction."""
    out, past, future = np.empty(values.size), 0.0, 0.0
    for t in range(values.size):
        out[t] = past = rho * past + values[t]
    for t in range(values.size - 1, -1, -1):
        out[t], future = out[t] + future, rho * (future + values[t])
    return out
