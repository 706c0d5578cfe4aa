"""Quantile cointegration with structural breaks: the thesis's chapters 2 and 4."""

from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Bools, Floats
from mcsim.checks import one_of, quantile_levels
from mcsim.deterministic import Trend
from mcsim.engine.workers import using_workers, worker_count
from mcsim.estimators import status
from mcsim.estimators.linear import inverses
from mcsim.estimators.long_run import Window
from mcsim.estimators.quantile_fit import check_losses
from mcsim.inference.cointegration.break_dates import break_intervals, break_precision, dates_at
from mcsim.inference.cointegration.data import cointegration_data, regime_edges
from mcsim.inference.cointegration.regime_fits import fully_modified as modify
from mcsim.inference.cointegration.result import CointegrationResult, Formula
from mcsim.inference.cointegration.standard import fit_regimes, warn_of_volatility
from mcsim.inference.cointegration.weighted import WeightedFit, weighted_fit
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.options import Kernel, lag_window
from mcsim.inference.common.shape import OutputShape, sample_fields


def quantile_cointegration(
    y: ArrayLike,
    x: ArrayLike,
    tau: ArrayLike = 0.5,
    *,
    trend: Trend = "c",
    breaks: Any = 0,
    trim: float = 0.15,
    fully_modified: bool = True,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: float | None = None,
    formula: Formula = "corrected",
    jobs: int | None = 1,
) -> CointegrationResult:
    """Regress a quantile of `y` on the levels of integrated series `x`, with or without breaks.

    Parameters
    ----------
    y : array_like
        The series to explain, oldest first unless it has dates.
    x : array_like
        One regressor, or one per column.
    tau : float or sequence of float
        The quantile levels.
    trend : {"c", "ct", "n"}
        A constant, a constant and a trend, or neither.
    breaks : int or list
        The number of breaks to estimate. Or a list of known ones, each the last date (without
        dates, the position) of its regime.
    trim : float
        The smallest share of the sample that an estimated regime may hold.
    fully_modified : bool
        Remove the bias that endogenous regressors cause. Without it the intervals are valid only
        for strictly exogenous x.
    kernel, kernel_bandwidth
        "quadratic-spectral", "bartlett" or "parzen", by default with Andrews's plug-in bandwidth.
        The robust fit averages over cosines instead, and a given bandwidth sets how many.
    formula : {"corrected", "printed"}
        "printed" follows the thesis, for replication: its variance assumes serially independent
        errors, it leaves the deterministic terms unmodified, and it does not round the break
        dates' intervals outwards. The robust fit ignores it.
    jobs : int or None
        The worker processes for a long search or a long series. None means every core.

    Returns
    -------
    CointegrationResult
        The thesis's fit, and as `.robust` one that stays valid when volatility changes.

    References
    ----------
    Chapter 2 of "the thesis", a dissertation on quantile regression with nonstationary
    series. Our copy has no title page.

    Examples
    --------
    The true intercept and slope are 1 and 2:

    >>> import mcsim
    >>> y, x = mcsim.processes.cointegration(400, (1, 2), correlation=0.5, rng=0)
    >>> print(mcsim.quantile_cointegration(y, x).robust.params.round(1))
    [1. 2.]
    """
    is_printed = one_of(formula, "formula", get_args(Formula)) == "printed"
    taus, window = quantile_levels(tau), lag_window(kernel, kernel_bandwidth)
    data = cointegration_data(y, x, trend)
    with using_workers(worker_count(jobs)):
        edges, are_estimated = regime_edges(data, breaks, trim, taus)
    fits = fit_regimes(data, edges, taus, window, is_printed, jobs)
    notes = raise_or_warn_on_status(fits.status, taus, data.outcome)
    notes += warn_of_volatility(data, fits, taus)
    shape = OutputShape(data.outcome.has_many, np.ndim(tau) == 0)
    doubts: tuple[str, ...] = ()
    if trend == "n" and (taus != 0.5).any():
        doubts = warn_and_record(
            'trend="n" assumes that the errors\' quantile is zero at each tau, which seldom holds '
            'away from the median; use "c"'
        )
    to_params, regimes = inverses(fits.r), edges.shape[-1] - 1
    units = np.tile(data.units, regimes)[:, None]
    gram = np.einsum("stjac,stjbc,jk->stjakb", to_params, to_params, np.eye(regimes))
    gram = gram.reshape(*edges.shape[:2], units.shape[-1], -1)
    is_usable = np.isin(fits.status, (status.COLLINEAR, status.NO_NOISE)).sum(axis=1) == 0
    robust = partial(_robust, window, is_usable, are_estimated, doubts, jobs)
    loss = check_losses(fits.residuals, taus)
    facts = sample_fields(data.outcome, trend, 0, len(data.outcome))
    del facts["lags"]

    def result(loadings: Floats, variance: Floats, is_modified: bool) -> CointegrationResult:
        params = (to_params @ loadings[..., None])[..., 0]
        if is_printed:
            fixed = len(data.names) - data.steps.shape[1]
            params[..., :fixed] = (to_params @ fits.loadings[..., None])[..., :fixed, 0]
        params[..., 0] += data.centre[..., None]
        scale = variance / fits.density**2
        # The dates minimise the plain check function, so the plain variance governs their errors.
        noise = scale if is_printed else fits.two_sided[..., 0, 0] / fits.density**2
        precision = break_precision(data, edges, params, noise[..., None], are_estimated)
        cov = scale[..., None, None] * gram
        return CointegrationResult(
            tau=shape.tau(taus),
            params=shape.per_tau(params.reshape(*scale.shape, -1) * units),
            standard_errors=shape.per_tau(np.sqrt(np.einsum("...jj->...j", cov)) * units),
            cov=shape.per_tau(cov * units[..., None] * units[..., None, :]),
            names=tuple(
                f"{name}[{j + 1}]" if regimes > 1 else name
                for j in range(regimes)
                for name in data.names
            ),
            **facts,
            notes=notes + doubts,
            break_dates=shape.per_tau(dates_at(data, edges[..., 1:-1] - 1)),
            break_intervals=shape.per_tau(
                break_intervals(data, edges, precision, 0.95, is_printed)
            ),
            objective=shape.per_tau(loss * data.y_scale),
            is_fully_modified=is_modified,
            plain=None,
            _data=data,
            _edges=edges,
            _break_precision=precision,
            _is_printed=is_printed,
            _to_robust=robust,
        )

    plain = result(fits.loadings, fits.two_sided[..., 0, 0], False)
    if not fully_modified:
        return plain
    correction = modify(fits, edges)
    return replace(result(correction.loadings, correction.variance, True), plain=plain)


def _robust(
    window: Window,
    is_usable: Bools,
    are_estimated: bool,
    notes: tuple[str, ...],
    jobs: int | None,
    standard: CointegrationResult,
) -> CointegrationResult:
    data, edges, shape = standard._data, standard._edges, standard._shape()
    taus = np.atleast_1d(standard.tau)
    plain = weighted_fit(data, edges, taus, window, is_usable, jobs)
    regression, count = plain.regression, len(edges)
    residuals = plain.by_series(regression.ys[:, None] - plain.loadings @ regression.q)
    # A date is as uncertain as the wilder of its two sides makes it.
    scales = plain.scales.reshape(count, -1, plain.scales.shape[-1])
    sides = [np.take_along_axis(scales, edges[..., 1:-1] - back, axis=2) for back in (0, 1)]
    noise = plain.by_series(plain.long_run.of_scores / plain.densities**2)[..., None]
    noise = noise * np.maximum(*sides) ** 2

    def result(fit: WeightedFit, beside: CointegrationResult | None) -> CointegrationResult:
        variance = fit.long_run.variance / fit.densities[..., None, None] ** 2
        params = regression.params(fit.loadings).reshape(count, taus.size, -1, len(data.names))
        precision = break_precision(
            data, edges, params / data.units[:, None, None], noise, are_estimated
        )
        return replace(
            standard,
            **regression.coefficient_fields(fit.loadings, variance, shape, count),
            notes=notes,
            break_intervals=shape.per_tau(break_intervals(data, edges, precision, 0.95, False)),
            objective=shape.per_tau(check_losses(residuals, taus) * data.y_scale),
            is_fully_modified=beside is not None,
            plain=beside,
            volatility=fit.volatility,
            _break_precision=precision,
            _is_printed=False,
            _weighted=fit,
        )

    unmodified = result(plain, None)
    return result(plain.modified(window), unmodified) if standard.is_fully_modified else unmodified
