"""The bootstraps' loops in numpy, across draws, for when they are interpreted."""

from inspect import unwrap

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.sparsity import Levels
from mcsim.inference.autoregression import khmaladze, mirror_scores, walk
from mcsim.inference.autoregression.quantile_fits import lagged_design
from mcsim.jit.interpreter import twin


@twin(lagged_design)
def _lagged_design(y: Floats, order: int, is_adf: bool) -> Floats:
    """`y` may have a leading axis of series."""
    lags = np.stack([y[..., order - lag : -lag] for lag in range(1, order + 1)], axis=-2)
    if is_adf:
        lags[..., 1:, :] = -np.diff(lags, axis=-2)
    return np.concatenate([np.ones_like(lags[..., :1, :]), lags], axis=-2)


@twin(khmaladze._least_squares)
def _least_squares(ys: Floats, order: int, is_adf: bool) -> tuple[Floats, Floats, Floats]:
    designs = _lagged_design(ys, order, is_adf)
    q, r = np.linalg.qr(designs.swapaxes(1, 2))
    diagonals = np.diagonal(r, axis1=1, axis2=2)
    if not (np.abs(diagonals) > 1e-4 * np.linalg.norm(designs, axis=2)).all():
        return unwrap(khmaladze._least_squares)(ys, order, is_adf)  # which keeps more digits
    signs, y = np.sign(diagonals)[..., None], ys[:, order:, None]
    residuals = y - q @ (q.swapaxes(1, 2) @ y)
    return np.ascontiguousarray(signs * q.swapaxes(1, 2)), signs * r, residuals[..., 0]


@twin(walk._walk_each)
def _walk_each(
    _: tuple[int, ...], q: Floats, ys: Floats, __: Ints, taus: Floats, out: Floats
) -> None:
    """All series pivot in step, on all of their points."""
    (count, p, n), scale = q.shape, np.abs(ys).max(axis=1, keepdims=True)
    each, x, gaps = np.arange(count), q.copy(), ys / scale + 2
    x[:, 0] = 1.0
    edges, fit, below = np.tile(np.eye(p), (count, 1, 1)), *np.zeros((2, count, p))
    fit[:, 0] = -2.0
    held = np.zeros((count, p, p))  # the regressors of the basis's points
    is_walking, is_tied = np.isfinite(gaps).all(axis=1), np.zeros(count, dtype=bool)
    vertices, ends = [], []
    for pivots in range(20 * n):
        slot, until = np.full(count, min(pivots, p - 1)), np.zeros(count)
        is_zero = np.abs(gaps) < walk._ZERO
        is_odd = is_zero.sum(axis=1) != min(pivots, p)
        if pivots >= p:
            pulls = n * edges[..., 0]
            limits = ((edges @ below[..., None])[..., 0] + (pulls > 0)) / pulls
            slot, until = limits.argmin(axis=1), limits.min(axis=1)
            is_odd |= np.abs(pulls).min(axis=1) < walk._SMALLEST_PULL
        is_tied |= is_walking & is_odd
        vertices.append(fit)
        ends.append(np.where(is_walking & ~is_tied, until, -1.0))
        is_walking &= ~is_tied & (until < taus[-1])
        if not is_walking.any():
            break
        edge = edges[each, slot]
        direction = np.copysign(1.0, edge[:, :1])
        climbs = ((direction * edge)[:, None] @ x)[:, 0]
        speeds = climbs / gaps
        speeds[is_zero] = 0.0
        point = speeds.argmax(axis=1)
        is_walking &= speeds[each, point] > walk._ZERO
        gap, climb, new = gaps[each, point, None], climbs[each, point, None], x[each, :, point]
        gaps -= gap / climb * climbs
        fit = fit + gap / climb * direction * edge
        below += (direction > 0) * held[each, slot] - (gap < 0) * new
        edge *= direction / climb
        edges -= edges @ new[..., None] * edge[:, None]
        edges[each, slot], held[each, slot] = edge, new
    reached, fits = np.maximum.accumulate(ends).T, np.stack(vertices, axis=1) * scale[..., None]
    fits[..., 0] *= np.sqrt(n)
    for i in np.flatnonzero(~is_tied & (reached[:, -1] >= taus[-1])):
        out[i] = fits[i, reached[i].searchsorted(taus)]


@twin(khmaladze._transformed)
def _transformed(
    qs: Floats,
    residuals: Floats,
    levels: Levels,
    widths: Floats,
    walked: Floats,
    where: Ints,
    heights: Floats,
) -> Floats:
    taus, (count, p, n) = levels.taus, qs.shape
    rises = (walked[:, where[2], 0] - walked[:, where[0], 0]) * qs[:, 0, :1]
    is_ok = (rises > 0) & [status.of_quantile(tau, n, p, 0) == status.OK for tau in taus]
    process = np.where(is_ok, 2 * widths / rises, np.nan)[..., None] * walked[:, where[1], 1:]
    out = np.empty((count, p - 1, taus.size - 1))
    by_tau = process.transpose(1, 2, 0)
    khmaladze.martingale_transform(by_tau, taus, heights.T, out.T)
    rest = np.isnan(walked[:, 0, 0])
    out[rest] = unwrap(khmaladze._transformed)(
        qs[rest], residuals[rest], levels, widths, walked[rest], where, heights[rest]
    )
    return out


@twin(mirror_scores.mirrored_scores)
def _mirrored_scores(model: mirror_scores.Autoregression, signs: Floats, taus: Floats) -> Floats:
    n, order, draws = model.scale.size, model.first.size, len(signs)
    sides = np.arange(n)[:, None], (signs[:, :n].T < 0).astype(int)
    first = np.repeat(model.first[:, None], draws, axis=1)
    y = np.vstack([first, model.coefficients[0] + model.shocks[sides]])
    for t in range(n):
        y[order + t] += model.coefficients[:0:-1] @ y[t : order + t]
    cells = (model.cells[sides] + (taus.size + 1) * np.arange(draws)).ravel()
    rows, out = [row[:, None] for row in model.fixed], np.empty((draws, taus.size, order))
    for lag in range(order):
        w = y[order - 1 - lag :][:n] / model.scale[:, None]
        for row in rows:
            w -= row * (row * w).sum(axis=0)
        rows.append(w / np.linalg.norm(w, axis=0))
        sums = np.bincount(cells, rows[-1].ravel(), draws * (taus.size + 1))
        out[..., lag] = -sums.reshape(draws, -1)[:, :-1].cumsum(axis=1)
    return out
