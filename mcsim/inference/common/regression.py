"""Plain quantile regression."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mcsim.array_types import Floats, PerTau
from mcsim.checks import one_of, quantile_levels, real_array
from mcsim.errors import InputError, SimulationError, warn_user
from mcsim.estimators import status
from mcsim.estimators.density import gaussian_weights, robust_spread
from mcsim.estimators.linear import FULL_RANK, inverses, orthonormalise
from mcsim.estimators.quantile_fit import check_losses, fit_quantiles
from mcsim.estimators.sparsity import BANDWIDTH_RULES, bandwidths, with_bandwidths
from mcsim.inference.common import report
from mcsim.inference.common.options import Bandwidth
from mcsim.inference.common.result import Result
from mcsim.inference.common.series import as_series
from mcsim.inference.common.shape import OutputShape
from mcsim.reports import words
from mcsim.reports.layout import Report
from mcsim.wording import listed

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class _Sandwich:
    """What the covariances need. They cost two more fits per τ, so they wait until asked for."""

    q: Floats  # the orthonormal design
    to_params: Floats  # from loadings on it
    response: Floats
    covariance: str
    bandwidth: str

    def roots(self, taus: Floats, residuals: Floats) -> Floats:
        """For each τ a matrix M, where M·M′ is the covariance. NaN where there is no density."""
        p, n = self.q.shape
        widths = bandwidths(with_bandwidths(taus, self.bandwidth), n)
        hessians = np.full((taus.size, p, p), np.nan)
        rounding = 1e-10 * np.abs(self.response).mean()
        for k, (tau, errors) in enumerate(zip(taus, residuals, strict=True)):
            ties = np.count_nonzero(np.abs(errors) <= rounding) - p
            if status.of_quantile(tau, n, p, ties) == status.OK:
                hessians[k] = self.q * self._densities(tau, widths[k], errors) @ self.q.T
        is_unknown = np.isnan(roots := self.to_params @ inverses(hessians)).any(axis=(1, 2))
        if is_unknown.any():
            warn_user(
                f"no standard errors at tau = {listed(taus[is_unknown])}: too few observations "
                "lie beyond that quantile, or too many are tied at it"
            )
        return np.sqrt(taus * (1 - taus))[:, None, None] * roots

    def _densities(self, tau: float, width: float, residuals: Floats) -> Floats:
        ends = tau + width * np.array([-1.0, 1.0])
        if self.covariance == "ker":
            span = ndtri(ends[1]) - ndtri(ends[0])
            return gaussian_weights(residuals, span * robust_spread(np.sort(residuals)))
        low, high = fit_quantiles(self.q, self.response, ends)
        rise = (high - low) @ self.q
        # Where the two fits meet or cross, the density counts as zero.
        return np.divide(
            2 * width, rise, out=np.zeros_like(rise), where=rise > 1e-8 * abs(rise.mean())
        )


@dataclass(frozen=True, eq=False, repr=False)
class QuantRegResult(Result):
    """`params` has one entry per column of X, and `objective` is the minimised Σρ_τ(residual)."""

    tau: PerTau
    params: Floats
    objective: PerTau
    residuals: Floats
    names: tuple[str, ...]
    nobs: int
    _sandwich: _Sandwich = field(kw_only=True)

    @cached_property
    def standard_errors(self) -> Floats:
        """Shaped like `params`. They assume independent observations and stationary regressors."""
        return np.hypot.reduce(self._roots, axis=-1, initial=0.0)

    @property
    def cov(self) -> Floats:
        """The covariance matrix of `params`, at each τ."""
        return self._roots @ self._roots.swapaxes(-1, -2)

    @cached_property
    def _roots(self) -> Floats:
        roots = self._sandwich.roots(np.atleast_1d(self.tau), np.atleast_2d(self.residuals))
        return roots if np.ndim(self.tau) else roots[0]

    def to_dict(self) -> dict[str, Any]:
        """Every public field, and the standard errors, as plain values."""
        return super().to_dict() | {"standard_errors": self.standard_errors.tolist()}

    def _frame(self) -> "pandas.DataFrame":
        import pandas

        index = pandas.Index(np.atleast_1d(self.tau), name="tau")
        return pandas.DataFrame(np.atleast_2d(self.params), index, self.names)

    def _report(self) -> Report:
        """Each coefficient has its standard errors in a row below it."""
        plain = report.describe_regression(self)
        (grid,), errors = plain.grids, np.atleast_2d(self.standard_errors).T
        below = [["", *map(words.bracketed, words.significant_column(row))] for row in errors]
        rows = [row for pair in zip(grid.rows, below, strict=False) for row in pair]
        facts = [*plain.facts, ("Standard errors", f"in brackets, {self._sandwich.covariance}")]
        return replace(plain, facts=facts, grids=[replace(grid, rows=[*rows, grid.rows[-1]])])


def quantreg(
    y: ArrayLike,
    X: ArrayLike,
    tau: ArrayLike = 0.5,
    *,
    covariance: Literal["nid", "ker"] = "nid",
    bandwidth: Bandwidth = "hall-sheather",
) -> QuantRegResult:
    """The exact τ-quantile regression of `y` on the columns of `X`, which holds its own constant.

    Where the optimum is not unique, the result is the one that is also optimal just below τ.

    Parameters
    ----------
    y, X
        The response, and one column per regressor.
    tau
        One quantile level, or a sequence of them.
    covariance
        How the standard errors estimate the errors' density, named as in R's summary.rq: "nid"
        from fits at neighbouring quantiles (Hendricks and Koenker), or "ker" by Powell's kernel.
    bandwidth
        "hall-sheather" or "bofinger", for that estimate.

    Returns
    -------
    QuantRegResult
        With `params`, `standard_errors` and `cov`.

    Examples
    --------
    >>> data = mcsim.load_example().dropna().assign(const=1.0)
    >>> mcsim.quantreg(data["tbill"], data[["const", "unemployment"]]).standard_errors.shape
    (2,)
    """
    one_of(covariance, "covariance", ("nid", "ker"))
    one_of(bandwidth, "bandwidth", BANDWIDTH_RULES)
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
    fields = {"params": params, "objective": objective, "residuals": residuals}
    per_tau = {name: shape.per_tau(values[None]) for name, values in fields.items()}
    to_params = (np.linalg.inv(r) / scales[order, None])[np.argsort(order)]
    sandwich = _Sandwich(q, to_params, response - centre, covariance, bandwidth)
    return QuantRegResult(
        shape.tau(taus), **per_tau, names=names, nobs=response.size, _sandwich=sandwich
    )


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
