"""Quantile regression on an orthonormal design, and what is read off its residuals."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import dot, fill_residuals
from mcsim.estimators.simplex import ROUNDING, first_vertex, solve
from mcsim.jit import in_place, kernel, reduction


@kernel
def fit_quantiles(q: Floats, y: Floats, taus: Floats) -> Floats:
    """The fit at each τ as loadings on `q`, shaped (τ, p). Sorted τ are fastest."""
    vertex = first_vertex(q, y, y.size)
    loadings = np.empty((taus.size, len(q)))
    for k in range(taus.size):
        solve(vertex, taus[k])
        for j in range(len(q)):
            loadings[k, j] = vertex.loadings[j] * vertex.scale
        loadings[k, 0] += vertex.shift
    return loadings


@in_place
def residual_signs(q: Floats, y: Floats, loadings: Floats, signs: Floats) -> int:
    """Fill `signs` with −1, 0 or 1, taking rounding for zero; return the number of zeros."""
    fill_residuals(q, y, loadings, signs)
    typical = 0.0
    for value in signs:
        typical += abs(value) / signs.size
    rounding = 1e-10 * typical + ROUNDING * np.sqrt(dot(loadings, loadings) / signs.size)
    zeros = 0
    for k in range(signs.size):
        signs[k] = 1.0 * (signs[k] > rounding) - 1.0 * (signs[k] < -rounding)
        zeros += signs[k] == 0
    return zeros


@reduction
def check_loss(residuals: Floats, tau: float) -> float:
    loss = 0.0
    for k in range(residuals.size):
        loss += residuals[k] * (tau - (residuals[k] < 0))
    return loss


@kernel
def check_losses(residuals: Floats, taus: Floats) -> Floats:
    """Of residuals shaped (series, τ, t)."""
    losses = np.empty((len(residuals), taus.size))
    for i in range(len(residuals)):
        for k in range(taus.size):
            losses[i, k] = check_loss(residuals[i, k], taus[k])
    return losses
