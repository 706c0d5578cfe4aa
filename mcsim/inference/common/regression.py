"""Plain quantile regression."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, Ints, PerTau
from mcsim.checks import one_of
from mcsim.errors import InputError, SimulationError, warn_user
from mcsim.estimators import status
from mcsim.estimators.band import fit_any_size
from mcsim.estimators.linear import FULL_RANK, inverses, orthonormalise
from mcsim.estimators.local_density import hendricks_koenker_densities, powell_densities
from mcsim.estimators.sparsity import BANDWIDTH_RULES, bandwidths, with_bandwidths
from mcsim.inference.common import report
from mcsim.inference.common.options import Bandwidth
from mcsim.inference.common.regression_design import (
    fill_coefficients,
    fill_residuals_and_losses,
    standardise,
)
from mcsim.inference.common.regression_input import checked_data, checked_levels
from mcsim.inference.common.result import Result
from mcsim.reports import words
from mcsim.reports.layout import Report
from mcsim.wording import listed

if TYPE_CHECKING:
    import pandas


class _Sandwich(NamedTuple):
    """What the covariances need. They cost two more fits per τ, so they wait until asked for."""

    q: Floats  # the orthonormal design
    r: Floats  # R′Q is X, once its columns are put in `order` and divided by `scales`
    order: Ints
    scales: Floats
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
        to_params = (np.linalg.inv(self.r) / self.scales[:, None])[np.argsort(self.order)]
        is_unknown = np.isnan(roots := to_params @ inverses(hessians)).any(axis=(1, 2))
        if is_unknown.any():
            warn_user(
                f"no standard errors at tau = {listed(taus[is_unknown])}: too few observations "
                "lie beyond that quantile, or too many are tied at it"
            )
        return np.sqrt(taus * (1 - taus))[:, None, None] * roots

    def _densities(self, tau: float, width: float, residuals: Floats) -> Floats:
        if self.covariance == "ker":
            return powell_densities(residuals, np.sort(residuals), tau, width)
        low, high = fit_any_size(self.q, self.response, np.array([tau - width, tau + width]))
        return hendricks_koenker_densities(self.q, low, high, width)


@dataclass(frozen=True, eq=False, repr=False)
class QuantRegResult(Result):
    """A fitted quantile regression, as `quantreg` returns it.

    With a sequence of quantile levels, every array gains a first axis for τ.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels, in the order given.
    params : ndarray
        One coefficient per column of X.
    objective : float or ndarray
        The minimised loss: τ times the positive residuals' sum, plus 1 − τ times the size of the
        negative ones' sum.
    residuals : ndarray
        y less the fit, in the order of the rows given.
    names : tuple of str
        The columns of X.
    nobs : int
        The number of observations.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example().dropna().assign(const=1.0)
    >>> fit = mcsim.quantreg(data["tbill"], data[["const", "unemployment"]], [0.25, 0.75])
    >>> fit.names
    ('const', 'unemployment')
    >>> fit.params.shape, fit.standard_errors.shape, fit.cov.shape
    ((2, 2), (2, 2), (2, 2, 2))
    """

    tau: PerTau
    params: Floats
    objective: PerTau
    residuals: Floats
    names: tuple[str, ...]
    nobs: int
    _sandwich: _Sandwich = field(kw_only=True)

    @cached_property
    def standard_errors(self) -> Floats:
        """The standard errors, shaped like `params`. They are computed on first use.

        They assume independent observations and stationary regressors. They are NaN, with a
        warning, at a quantile that has too few observations beyond it or too many tied at it.
        """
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
        """Every public field, and the standard errors, as plain values.

        Returns
        -------
        dict
            Numbers, strings and lists, ready for JSON.

        Examples
        --------
        >>> import mcsim
        >>> data = mcsim.load_example().assign(const=1.0)
        >>> fit = mcsim.quantreg(data["tbill"], data[["const", "unemployment"]])
        >>> len(fit.to_dict()["standard_errors"])
        2
        """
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
    """Fit the τ-quantile of `y` as a linear function of the columns of `X`, exactly.

    Parameters
    ----------
    y : array_like
        The response.
    X : array_like
        One column per regressor. No constant is added, so include a column of ones if you want one.
    tau : float or sequence of float
        The quantile levels, strictly between 0 and 1.
    covariance : {"nid", "ker"}
        How the standard errors estimate the errors' density, named as in R's summary.rq: "nid"
        from fits at neighbouring quantiles (Hendricks and Koenker), or "ker" by Powell's kernel.
    bandwidth : {"hall-sheather", "bofinger"}
        The rule for the bandwidth of that estimate.

    Returns
    -------
    QuantRegResult
        The coefficients as `params`, with their `standard_errors` and `cov`, and the `residuals`.

    Notes
    -----
    The estimator is that of Koenker and Bassett (1978), found by a simplex method. A large sample
    is first reduced to a band of points around a subsample's fit, as in Portnoy and Koenker (1997),
    and the result is checked against every observation. Nothing is random.

    Where the optimum is not unique, the result is the one that is also optimal just below τ.

    References
    ----------
    Koenker, R. and Bassett, G. (1978). Regression quantiles. Econometrica 46, 33–50.

    Portnoy, S. and Koenker, R. (1997). The Gaussian hare and the Laplacian tortoise. Statistical
    Science 12, 279–300.

    Examples
    --------
    The median line goes through the four points that lie on y = 1 + 2x, and ignores the outlier.

    >>> import numpy as np
    >>> import mcsim
    >>> X = np.column_stack([np.ones(5), [1, 2, 3, 4, 5]])
    >>> fit = mcsim.quantreg([3, 5, 70, 9, 11], X)
    >>> fit.params.round(6).tolist()
    [1.0, 2.0]
    >>> round(fit.objective, 6)
    31.5
    """
    one_of(covariance, "covariance", ("nid", "ker"))
    one_of(bandwidth, "bandwidth", BANDWIDTH_RULES)
    taus, ascending = checked_levels(tau)
    response, design, names = checked_data(y, X)
    order, scales, centre = standardise(design, response)
    q, r, redundant = orthonormalise(design)
    del design  # a large sample's fit reuses its memory
    if redundant != FULL_RANK:
        raise InputError(
            f"X is rank-deficient: its column {names[order[redundant]]} is zero or a combination "
            "of the others; drop it"
        )
    loadings = fit_any_size(q, response, taus[ascending]).take(ascending.argsort(), axis=0)
    residuals, objective = np.empty((taus.size, response.size)), np.empty(taus.size)
    fill_residuals_and_losses(q, response, loadings, taus, residuals, objective)
    params, shift = np.empty(loadings.shape), centre / q[0, 0] if centre else 0.0
    if not fill_coefficients(loadings, shift, r, order, scales, params):
        raise SimulationError("the simplex method stalled; X may be too close to rank-deficient")
    sandwich = _Sandwich(q, r, order, scales, response, covariance, bandwidth)
    fields: tuple[PerTau, Floats, PerTau, Floats] = taus, params, objective, residuals
    if np.asarray(tau).ndim == 0:
        fields = taus.item(), params[0], objective.item(), residuals[0]
    return QuantRegResult(*fields, names=names, nobs=response.size, _sandwich=sandwich)
