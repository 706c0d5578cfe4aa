"""The mirror bootstrap of a weighted autoregression's scores. No draw needs a fit."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.linear import dot
from mcsim.estimators.mirror import rank_with_ties
from mcsim.jit import kernel, reduction


class Autoregression(NamedTuple):
    """One series with constant coefficients."""

    first: Floats  # its first p values
    coefficients: Floats  # the intercept, and those on y_{t−1}, …, y_{t−p}
    scale: Floats
    shocks: Floats  # from `mirror_images`, as are `cells`
    cells: Ints
    fixed: Floats  # orthonormal rows that span 1/σ and 1


def mirror_images(z: Floats, scales: Floats, taus: Floats) -> tuple[Floats, Ints]:
    """Each shock, and how many of the quantiles it exceeds, as it is and at the opposite rank.

    `z` is shaped (series, t), and the results (series, t, 2).
    """
    n = z.shape[1]
    ranks = np.array([rank_with_ties(one)[0] for one in np.nan_to_num(z)])
    ranks = np.stack([ranks, n - 1 - ranks], axis=-1)
    ordered = np.sort(z) - z.mean(axis=1, keepdims=True)
    shocks = np.take_along_axis(ordered[..., None], ranks, axis=1) * scales[..., None]
    below = np.clip(np.rint(n * taus), 1, n - 1)
    return shocks, np.searchsorted(below, np.arange(n), side="right")[ranks]


@kernel
def mirrored_scores(model: Autoregression, signs: Floats, taus: Floats) -> Floats:
    """Σ w_t·ψ_τ(z_t) by (draw, τ, lag), for increasing τ. A negative sign mirrors that date.

    w is each lag over σ, made orthonormal to `fixed` and to the earlier lags.
    """
    n, order = model.scale.size, model.first.size
    out = np.empty((len(signs), taus.size, order))
    y, w, sums = np.empty(order + n), np.empty((order, n)), np.empty(taus.size + 1)
    for t in range(order):
        y[t] = model.first[t]
    inverse, drawn = 1 / model.scale, np.empty(n, dtype=np.int64)
    for b in range(len(signs)):
        _rebuild(model.coefficients, model.shocks, model.cells, signs[b], y, drawn)
        for lag in range(order):
            _weigh(y[order - 1 - lag :], inverse, model.fixed, w[:lag], w[lag])
            sums.fill(0.0)
            for t in range(n):
                sums[drawn[t]] += w[lag, t]
            total = 0.0
            for k in range(taus.size):
                total += sums[k]
                out[b, k, lag] = -total
    return out


@reduction
def _rebuild(
    coefficients: Floats, shocks: Floats, cells: Ints, signs: Floats, y: Floats, drawn: Ints
) -> None:
    order = coefficients.size - 1
    last = y[order - 1]
    for t in range(drawn.size):
        side = int(signs[t] < 0)
        value, drawn[t] = coefficients[0] + shocks[t, side], cells[t, side]
        for lag in range(2, order + 1):
            value += coefficients[lag] * y[order + t - lag]
        last = y[order + t] = value + coefficients[1] * last


@reduction
def _weigh(lagged: Floats, inverse: Floats, fixed: Floats, earlier: Floats, w: Floats) -> None:
    for t in range(w.size):
        w[t] = lagged[t] * inverse[t]
    for j in range(len(fixed) + len(earlier)):
        row = fixed[j] if j < len(fixed) else earlier[j - len(fixed)]
        fit = dot(row, w)
        for t in range(w.size):
            w[t] -= fit * row[t]
    factor = 1 / np.sqrt(dot(w, w))
    for t in range(w.size):
        w[t] *= factor
