"""The joint bootstrap on all draws at once, for when it is interpreted. See `jit.interpreter`."""

import numpy as np

from mcsim.array_types import Bools, Floats
from mcsim.inference.predictive.joint import mirror
from mcsim.inference.predictive.joint.scores import Weighting, directions, null_errors
from mcsim.inference.predictive.twins import hits_of
from mcsim.jit.interpreter import twin


@twin(mirror.mirrored_scores)
def _mirrored_scores(system: mirror.System, by: Weighting, taus: Floats, signs: Floats) -> Floats:
    is_mirrored = signs[:, : len(system.errors)] < 0
    ys = np.where(is_mirrored, system.errors[:, 1], system.errors[:, 0])
    hits = hits_of(np.array([null_errors(y, by) for y in ys]), taus)
    out = np.empty((len(signs), 2, taus.size, len(system.starts) + 1))
    for root in range(2):
        basis, own = _directions(_rebuilt(system, is_mirrored, root), by)
        scores = hits @ basis.swapaxes(1, 2)
        out[:, root, :, 0] = (scores**2).sum(axis=-1)
        out[:, root, :, 1:] = scores @ own.swapaxes(1, 2)
    return out


def _rebuilt(system: mirror.System, is_mirrored: Bools, root: int) -> Floats:
    """The predictors, shaped (predictor, t, draws)."""
    xs = np.empty((len(system.starts), is_mirrored.shape[1] + 1, len(is_mirrored)))
    for x, shocks, dynamics, push, start, lags in zip(xs, *system[1:], strict=True):
        x[0], x[1:] = start, np.where(is_mirrored.T, shocks[:, 1:], shocks[:, :1])
        for t in range(len(shocks)):
            for lag in range(1, lags + 1):
                x[t + 1] += dynamics[lag] * x[max(t - lag, 0)]
            x[t + 1] += (dynamics[0] + root * push) * x[t]
    return xs


def _directions(xs: Floats, by: Weighting) -> tuple[Floats, Floats]:
    """`directions` of each draw, with the draws first."""
    n = by.scale.size
    z = np.diff(xs[:, :n], axis=1, prepend=xs[:, :1])
    for t in range(1, n):
        z[:, t] += by.root * z[:, t - 1]
    weights = z.transpose(2, 1, 0) * by.inverse[:, None]
    for _ in range(2):
        weights = weights - by.fixed.T @ (by.fixed @ weights)
    basis, r = np.linalg.qr(weights)
    basis = (basis * np.sign(r.diagonal(axis1=1, axis2=2))[:, None]).swapaxes(1, 2)
    loadings = basis @ ((xs[:, :n] - xs[:, :1]).transpose(2, 1, 0) / by.scale[:, None])
    if not (np.linalg.cond(loadings) < 1e6).all():  # the kernel says which draws are collinear
        each = [directions(xs[..., b], by) for b in range(len(basis))]
        return np.array([one.basis for one in each]), np.array([one.own for one in each])
    own = np.linalg.inv(loadings)
    return basis, own / np.linalg.norm(own, axis=-1, keepdims=True)
