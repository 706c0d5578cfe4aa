"""Koenker and Xiao's (2006) quantile autoregression."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats
from mcsim.checks import one_of, quantile_levels, real_number, whole_number
from mcsim.deterministic import CONSTANT
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.gls import plain_dickey_fuller
from mcsim.estimators.linear import orthonormalise, project_out
from mcsim.inference.autoregression.model import QARData, QARModel
from mcsim.inference.autoregression.quantile_fits import COVARIANCES, lagged_design
from mcsim.inference.autoregression.result import QARResult
from mcsim.inference.autoregression.weighted import WeightedQAR, weighted_qar
from mcsim.inference.autoregression.whole_process import second_moment_roots, whole_process
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.options import Bandwidth, lag_model
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.result import DECILES
from mcsim.inference.common.series import align_and_validate, as_series, refuse_line
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.volatility import warn_if_volatility_changes
from mcsim.inference.common.wild import robust_sampling

_HIGHEST_ORDER = 53  # E[A⊗A] has order⁴ entries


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
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> QARResult:
    """Fit a quantile autoregression, whose slopes may differ from one quantile to another.

    It is for stationary series. To ask whether a slope is one, use `quantile_unit_root`.

    Parameters
    ----------
    y : array_like
        The series, oldest first unless it has dates.
    lags : int or None
        The order p. None lets BIC pick it.
    tau : float or sequence of float
        The quantile levels. The default is the nine deciles.
    form : {"levels", "adf"}
        Regress on p lagged levels, or on y_{t−1} and p − 1 lagged differences, so that the first
        slope is the sum of the autoregressive coefficients.
    max_lags : int, optional
        The highest order that BIC may pick.
    covariance : {"nid", "ker", "iid"}
        The standard errors, named as in R's quantreg: Hendricks and Koenker's sandwich, Powell's,
        or those for identically distributed errors.
    bandwidth, bandwidth_multiplier
        The rule for the density's bandwidth, "hall-sheather" or "bofinger", and a factor on it. The
        robust fit needs neither these nor `covariance`.
    draws, rng
        The number of bootstrap draws behind the robust intervals, 999 by default, and their seed.
    jobs : int or None
        The worker processes for a long series. None means every core.

    Returns
    -------
    QARResult
        The paper's fit, and as `.robust` one that stays valid when volatility changes.

    References
    ----------
    Koenker and Xiao (2006), "Quantile autoregression", JASA 101.

    Examples
    --------
    The T-bill rate's slope rises with τ, but much less once volatility is allowed for:

    >>> import mcsim
    >>> fit = mcsim.qar(mcsim.load_example()["tbill"], tau=[0.1, 0.9])
    >>> print(fit.params[:, 1].round(2), fit.robust.params[:, 1].round(2))
    [0.81 1.12] [0.9  1.01]
    """
    taus, is_adf = quantile_levels(tau), one_of(form, "form", ("levels", "adf")) == "adf"
    plan = robust_sampling(sampling("limit", draws, rng, jobs), draws)
    (given,) = align_and_validate(as_series(y, "y"))
    refuse_line(given)
    series, scale = given.rescaled()
    order = _order(series, lags, max_lags)
    code = COVARIANCES[one_of(covariance, "covariance", COVARIANCES)]
    multiplier = real_number(bandwidth_multiplier, "bandwidth_multiplier", 0.01, 100)
    data = QARData(series, scale, QARModel(order, is_adf, code, bandwidth, multiplier))
    params, cov, codes = data.model.estimate(series.rows, taus, jobs)
    notes = raise_or_warn_on_status(codes, taus, series) + _warn_of_volatility(data)
    units = np.concatenate([scale, np.ones((len(scale), order))], axis=1)[:, None]
    shape = OutputShape(series.has_many, np.ndim(tau) == 0)
    design = lagged_design(series.rows[0], order, is_adf)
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
        notes=notes,
        form=form,
        covariance=covariance,
        **_stationarity(data, None, jobs),
        crossings=() if series.has_many else _crossings(data, params[0, taus.argsort()] @ design),
        _data=data,
        _to_robust=partial(_robust, plan),
    )


def _robust(plan: Sampling, standard: QARResult) -> QARResult:
    data, taus = standard._data, np.atleast_1d(standard.tau)
    weighted, series = weighted_qar(data, plan), data.series
    regression, codes = weighted.regression, weighted.status(taus)
    loadings = regression.fit(taus)[0]
    spread = taus * (1 - taus) / regression.densities(loadings) ** 2
    variance = np.where(codes == status.OK, spread, np.nan)[..., None, None]
    shape = OutputShape(series.has_many, np.ndim(standard.tau) == 0)
    return replace(
        standard,
        **regression.coefficient_fields(
            loadings, variance * np.eye(loadings.shape[-1]), shape, len(loadings)
        ),
        notes=raise_or_warn_on_status(codes, taus, series),
        covariance="weighted",
        **_stationarity(data, weighted, plan.workers),
        crossings=()
        if series.has_many
        else _crossings(data, weighted.quantiles(loadings)[taus.argsort()]),
        volatility=weighted.volatility,
        _weighted=weighted,
    )


def _stationarity(data: QARData, weighted: WeightedQAR | None, jobs: int | None) -> dict[str, Any]:
    roots = np.full(1, np.nan)
    if not data.series.has_many:
        roots = second_moment_roots(whole_process(data, weighted, jobs)[:, 1:])
    return {"eigenvalues": roots, "is_stationary": bool(roots[0] < 1)}


def _warn_of_volatility(data: QARData) -> tuple[str, ...]:
    if not data.series.is_checked:
        return ()
    y, order = data.series.rows[0], data.model.order
    residuals = y[order:].copy()
    project_out(residuals, orthonormalise(lagged_design(y, order, False))[0])
    return warn_if_volatility_changes(residuals, data.series.names[0])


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


def _crossings(data: QARData, quantiles: Floats) -> tuple[str, ...]:
    """`quantiles` is shaped (increasing τ, t)."""
    y, order, rises = data.series.rows[0], data.model.order, np.diff(quantiles, axis=0)
    rounding = 1e-9 * np.diff(y).std() + 1e-13 * np.abs(y).max()
    return tuple(
        data.series.label(order + int(t)) for t in np.flatnonzero((rises < -rounding).any(axis=0))
    )
