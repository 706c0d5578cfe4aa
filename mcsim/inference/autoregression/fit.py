"""Koenker and Xiao's (2006) quantile autoregression."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats
from mcsim.checks import one_of, quantile_levels, real_number, whole_number
from mcsim.deterministic import CONSTANT
from mcsim.errors import InputError
from mcsim.estimators.gls import plain_dickey_fuller
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.inference.autoregression import report
from mcsim.inference.autoregression.constancy import CONSTANCY_TAUS, ConstancyResult, constancy_test
from mcsim.inference.autoregression.model import QARData, QARModel
from mcsim.inference.autoregression.quantile_fits import COVARIANCES, lagged_design
from mcsim.inference.autoregression.wald import qar_wald
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.options import Bandwidth, lag_model
from mcsim.inference.common.resampling import sampling
from mcsim.inference.common.result import DECILES, CoefficientResult
from mcsim.inference.common.series import align_and_validate, as_series, refuse_line
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wald import WaldResult
from mcsim.processes.recursions import finish, random_coefficients, start
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_HIGHEST_ORDER = 53  # E[A⊗A] has order⁴ entries
# The mid-points that stand for a uniform U, in expectations and in simulation.
_UNIFORM = (np.arange(500) + 0.5) / 500


@dataclass(frozen=True, eq=False, repr=False)
class QARResult(CoefficientResult):
    """`params` holds the intercept and the `lags` slopes at each τ.

    `eigenvalues` are the moduli of those of E[A⊗A], largest first; the fitted process is
    covariance stationary if all are below 1. `crossings` lists the dates, or positions, at which
    the fitted quantiles are out of order.
    """

    lags: int
    form: str
    covariance: str
    eigenvalues: Floats
    is_stationary: bool
    crossings: tuple[str, ...]
    _data: QARData

    def conditional_quantiles(
        self, past: ArrayLike | None = None, *, rearrange: bool = False
    ) -> Any:
        """The next value's quantiles after the series `past`, or a DataFrame of in-sample ones.

        `rearrange` sorts them, so that they rise with τ even where the fitted lines cross.
        """
        self._single()
        order, taus = self.lags, np.atleast_1d(self.tau)
        if past is None:
            y = self._data.series.rows[0] * self._data.scale[0]
        else:
            given = as_series(np.atleast_1d(past) if np.ndim(past) == 0 else past, "past")
            y = np.append(given.rows[0, -order:], 0.0)
            if y.size <= order or not np.isfinite(y).all():
                raise InputError(f"past must end with {order} finite values, oldest first")
        values = lagged_design(y, order, self.form == "adf").T @ np.atleast_2d(self.params).T
        if rearrange:
            values = np.sort(values, axis=1)[:, taus.argsort().argsort()]
        if past is not None:
            return OutputShape(False, np.ndim(self.tau) == 0).per_tau(values)
        import pandas

        return pandas.DataFrame(
            values, self._data.series.index[order:], pandas.Index(taus, name="tau")
        )

    def conditional_density(self, past: ArrayLike) -> "pandas.Series":
        """The next value's density after `past`, by differences of the rearranged quantiles."""
        import pandas

        taus, first = np.unique(self.tau, return_index=True)
        if taus.size < 2:
            raise InputError("a density needs a fit at two or more tau")
        values = self.conditional_quantiles(past, rearrange=True)[first]
        with np.errstate(divide="ignore"):
            density = np.diff(taus) / np.diff(values)
        return pandas.Series(density, (values[1:] + values[:-1]) / 2, name="density")

    def simulate(self, n: int, *, rng: Any = None, reps: int | None = None) -> Floats:
        """The next `n` values of the fitted process y_t = x_t′θ̂(U_t), after the sample's end."""
        self._single()
        n, rng, count = start(n, rng, reps)
        drawn = _whole_process(self._data)[rng.integers(_UNIFORM.size, size=(count, n))]
        past = self._data.series.rows[0, -self.lags :]
        y = random_coefficients(np.ascontiguousarray(drawn.transpose(2, 0, 1)), past)
        return finish(y * self._data.scale[0], reps)

    def wald(
        self,
        R: ArrayLike,
        r: ArrayLike = 0.0,
        tau: ArrayLike | None = None,
        *,
        method: Literal["limit", "bootstrap"] | None = None,
        draws: int | None = None,
        rng: Any = None,
        jobs: int | None = 1,
    ) -> WaldResult:
        """Test R·θ(τ) = r at the levels `tau`, by default the fitted ones.

        R has a column per coefficient, the intercept first. One τ gives the χ² test, and several
        the sup-Wald test. `method` is "limit" or "bootstrap". The sup-Wald test's default is the
        bootstrap, because its limit law rejects far too often in samples of a few hundred.
        """
        taus = np.unique(quantile_levels(self.tau if tau is None else tau))
        chosen = method or ("bootstrap" if taus.size > 1 else "limit")
        plan = sampling(one_of(chosen, "method", ("limit", "bootstrap")), draws, rng, jobs)
        return qar_wald(self._data, R, r, taus, plan)

    def constancy_test(
        self,
        tau: ArrayLike = CONSTANCY_TAUS,
        *,
        statistic: Literal["ks", "cm"] = "ks",
        method: Literal["limit", "bootstrap"] = "bootstrap",
        draws: int | None = None,
        rng: Any = None,
        jobs: int | None = 1,
    ) -> ConstancyResult:
        """Test that the slopes are the same at every τ, by Khmaladze's martingale transform.

        `statistic` is "ks" or "cm". `method` is the "bootstrap" under constant coefficients, or
        the "limit" law on the same grid, whose size depends on the bandwidth.
        """
        plan = sampling(one_of(method, "method", ("limit", "bootstrap")), draws, rng, jobs)
        one_of(statistic, "statistic", ("ks", "cm"))
        return constancy_test(
            self._data, self.names[1:], np.unique(quantile_levels(tau)), statistic, plan
        )

    def _report(self) -> Report:
        return report.describe_fit(self)

    def _figure(self) -> "Figure":
        return report.draw_fit(self)


def qar(
    y: ArrayLike,
    lags: int | None = 1,
    tau: ArrayLike = DECILES,
    *,
    form: Literal["levels", "adf"] = "levels",
    max_lags: int | None = None,
    covariance: Literal["nid", "ker", "iid"] = "nid",
    bandwidth: Bandwidth = "hall-sheather",
    bandwidth_multiplier: float = 1.0,
) -> QARResult:
    """Fit the quantile autoregression of order `lags`, or of the order that BIC picks if None.

    Parameters
    ----------
    form
        Regress on p "levels", or in "adf" form on y_{t−1} and p − 1 differences, so that the first
        slope is the largest root.
    covariance
        As in R's quantreg: Hendricks and Koenker's sandwich "nid", Powell's "ker", or "iid".
    bandwidth, bandwidth_multiplier
        "hall-sheather" or "bofinger", and a factor on it.
    """
    taus, is_adf = quantile_levels(tau), one_of(form, "form", ("levels", "adf")) == "adf"
    (given,) = align_and_validate(as_series(y, "y"))
    refuse_line(given)
    series, scale = given.rescaled()
    order = _order(series, lags, max_lags)
    code = COVARIANCES[one_of(covariance, "covariance", COVARIANCES)]
    multiplier = real_number(bandwidth_multiplier, "bandwidth_multiplier", 0.01, 100)
    data = QARData(series, scale, QARModel(order, is_adf, code, bandwidth, multiplier))
    params, cov, codes = data.model.estimate(series.rows, taus)
    units = np.concatenate([scale, np.ones((len(scale), order))], axis=1)[:, None]
    shape = OutputShape(series.has_many, np.ndim(tau) == 0)
    eigenvalues = np.full(1, np.nan) if series.has_many else _second_moment_roots(data)
    return QARResult(
        tau=shape.tau(taus),
        params=shape.per_tau(params * units),
        standard_errors=shape.per_tau(np.sqrt(np.einsum("...jj->...j", cov)) * units),
        cov=shape.per_tau(cov * units[..., None] * units[..., None, :]),
        names=(
            "const",
            *(f"diff.L{j - 1}" if is_adf and j > 1 else f"L{j}" for j in range(1, order + 1)),
        ),
        **sample_fields(series, "c", order, len(series) - order),
        notes=raise_or_warn_on_status(codes, taus, series),
        form=form,
        covariance=covariance,
        eigenvalues=eigenvalues,
        is_stationary=bool(eigenvalues[0] < 1),
        crossings=() if series.has_many else _crossings(data, params[0, taus.argsort()]),
        _data=data,
    )


def _order(series: Any, lags: int | None, max_lags: int | None) -> int:
    if lags is None and series.has_many:
        raise InputError("Replications need one order for all; give lags")
    # An autoregression of order p has p − 1 lagged differences.
    most = min((len(series) - 12) // 3, _HIGHEST_ORDER)
    fixed, limit = (
        None if count is None else whole_number(count, name, 1, most) - 1
        for name, count in (("lags", lags), ("max_lags", max_lags))
    )
    fit = plain_dickey_fuller(series.rows, lag_model(len(series), CONSTANT, fixed, limit))
    raise_or_warn_on_status(fit.status, None, series)
    return int(fit.lags[0]) + 1


def _whole_process(data: QARData) -> Floats:
    """The intercept and the coefficients on levels, at each of `_UNIFORM`."""
    y, order = data.series.rows[0], data.model.order
    q, r, _ = orthonormalise(lagged_design(y, order, False))
    return np.linalg.solve(r, fit_quantiles(q, y[order:], _UNIFORM).T).T.astype(float)


def _second_moment_roots(data: QARData) -> Floats:
    slopes, order = _whole_process(data)[:, 1:], data.model.order
    mean = np.eye(order, k=-1)
    mean[0] = slopes.mean(axis=0)
    moment = np.kron(mean, mean)
    moment[0] = (slopes.T @ slopes).ravel() / len(slopes)  # only the first row of A is random
    return np.sort(np.abs(np.linalg.eigvals(moment)))[::-1]


def _crossings(data: QARData, params: Floats) -> tuple[str, ...]:
    y, order = data.series.rows[0], data.model.order
    rises = np.diff(params, axis=0) @ lagged_design(y, order, data.model.is_adf)
    rounding = 1e-9 * np.diff(y).std() + 1e-13 * np.abs(y).max()
    return tuple(
        data.series.label(order + int(t)) for t in np.flatnonzero((rises < -rounding).any(axis=0))
    )
