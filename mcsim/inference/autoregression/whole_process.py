"""The coefficients as functions of U, which give a fitted process's moments and its paths."""

from functools import partial

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.inference.autoregression.model import QARData
from mcsim.inference.autoregression.quantile_fits import lagged_design
from mcsim.inference.autoregression.weighted import WeightedQAR
from mcsim.inference.common.score_regression import in_pieces

# The mid-points that stand for a uniform U, in expectations and in simulation.
_UNIFORM = (np.arange(500) + 0.5) / 500
# A fit that starts from its neighbour's is about this much quicker than a fresh one.
_WARM_SPEED = 3


def whole_process(data: QARData, weighted: WeightedQAR | None, jobs: int | None = 1) -> Floats:
    """The intercept and the coefficients on levels, at each of `_UNIFORM`, for the first series."""
    y, order = data.series.rows[0], data.model.order
    if weighted is None:
        q, r, _ = orthonormalise(lagged_design(y, order, False))
        return np.linalg.solve(r, _loadings(q, y[order:], jobs).T).T.astype(float)
    regression = weighted.regression
    is_used = regression.q[0].any(axis=1)
    loadings = _loadings(regression.q[0, is_used], regression.ys[0], jobs)
    params = loadings @ regression.to_params[0][:, is_used].T
    return np.hstack([params[:, :1] / data.scale[0], data.model.on_levels(params[:, 1:])])


def second_moment_roots(slopes: Floats) -> Floats:
    """The moduli of the eigenvalues of E[A⊗A], largest first, from equally likely `slopes`."""
    mean = np.eye(slopes.shape[1], k=-1)
    mean[0] = slopes.mean(axis=0)
    moment = np.kron(mean, mean)
    moment[0] = (slopes.T @ slopes).ravel() / len(slopes)  # only the first row of A is random
    return np.sort(np.abs(np.linalg.eigvals(moment)))[::-1]


def _loadings(q: Floats, y: Floats, jobs: int | None) -> Floats:
    return in_pieces(partial(_fits, q, y), _UNIFORM.size, q.size // _WARM_SPEED, jobs)[0][0]


def _fits(q: Floats, y: Floats, part: slice) -> tuple[Floats]:
    return (fit_quantiles(q, y, _UNIFORM[part].copy())[None],)
