"""Plain quantile regression."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, PerTau
from mcsim.checks import quantile_levels, real_array
from mcsim.errors import InputError, SimulationError
from mcsim.estimators.linear import FULL_RANK, orthonormalise
from mcsim.estimators.quantile_fit import check_losses, fit_quantiles
from mcsim.inference.common import report
from mcsim.inference.common.result import Result
from mcsim.inference.common.series import as_series
from mcsim.inference.common.shape import OutputShape
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class QuantRegResult(Result):
    """`params` has one entry per column of X, and `objective` is the minimised Σρ_τ(residual)."""

    tau: PerTau
    params: Floats
    objective: PerTau
    residuals: Floats
    names: tuple[str, ...]
    nobs: int

    def _frame(self) -> "pandas.DataFrame":
        import pandas

        index = pandas.Index(np.atleast_1d(self.tau), name="tau")
        return pandas.DataFrame(np.atleast_2d(self.params), index, self.names)

    def _report(self) -> Report:
        return report.describe_regression(self)


def quantreg(y: ArrayLike, X: ArrayLike, tau: ArrayLike = 0.5) -> QuantRegResult:
    """The exact τ-quantile regression of `y` on the columns of `X`, which holds its own constant.

    Where the optimum is not unique, the result is the one that is also optimal just below τ.
    """
    taus = quantile_levels(tau)
    response, design, names = _checked(y, X)
    # Powers of two rescale exactly, and keep squares from overflowing.
    scales = np.ldexp(1.0, np.frexp(np.abs(design).max(axis=1))[1] - 1)
    order = np.argsort(np.ptp(design / 2, axis=1) > 0, kind="stable")  # a constant goes first
    q, r, redundant = orthonormalise(design[order] / scales[order, None])
    if redundant != FULL_RANK:
        raise InputError(
            f"X is rank-deficient: its column {names[order[redundant]]} is zero or a combination "
            "of the others; drop it"
        )
    centre = np.median(response) if np.ptp(design[order[0]]) == 0 else 0.0
    ascending = np.argsort(taus)
    loadings = np.empty((taus.size, len(q)))
    loadings[ascending] = fit_quantiles(q, response - centre, taus[ascending])
    if np.isnan(loadings).any():
        raise SimulationError("the simplex method stalled; X may be too close to rank-deficient")
    residuals = loadings @ -q
    residuals += response - centre
    loadings[:, 0] += centre / q[0, 0] if centre else 0.0
    params = np.empty_like(loadings)
    params[:, order] = np.linalg.solve(r, loadings.T).T / scales[order]
    objective = check_losses(residuals[None], taus)[0]
    shape = OutputShape(False, np.ndim(tau) == 0)
    per_tau = (shape.per_tau(values[None]) for values in (params, objective, residuals))
    return QuantRegResult(shape.tau(taus), *per_tau, names, response.size)  # type: ignore[call-arg]


def _checked(y: Any, X: Any) -> tuple[Floats, Floats, tuple[str, ...]]:
    left, right = as_series(y, "y"), as_series(X, "X", several=True)
    if left.has_many or right.has_many:
        raise InputError("quantreg takes one sample at a time, not Replications")
    if len(left) != len(right):
        raise InputError(f"y has {len(left)} observations and X has {len(right)} rows")
    if left.is_labelled and right.is_labelled and not y.index.equals(X.index):
        raise InputError("the indexes of y and X differ; align them first")
    response = real_array(y, "y").reshape(-1)
    design = real_array(X, "X").reshape(response.size, len(right.names)).T
    if response.size < len(design):
        raise InputError(f"X is rank-deficient: {len(design)} columns but {response.size} rows")
    for name, values in (("y", response[None]), ("X", design)):
        if not np.isfinite(values).all():
            row = np.flatnonzero(~np.isfinite(values).all(axis=0))[0]
            raise InputError(f"{name} is NaN or infinite in row {row}; drop that row")
    return response, design, right.names
