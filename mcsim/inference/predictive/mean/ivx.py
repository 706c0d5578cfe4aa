"""Kostakis, Magdalinos and Stamatogiannis's (2015) IVX test of predictability in the mean."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mcsim.array_types import Floats
from mcsim.checks import real_number
from mcsim.estimators.linear import inverses
from mcsim.inference.common.pvalues import ChiSquared
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.volatility import volatility_field, warn_if_volatility_changes
from mcsim.inference.predictive.filters import instrument
from mcsim.inference.predictive.mean import report
from mcsim.inference.predictive.robust import scattered
from mcsim.inference.predictive.several import Several, checked_regression
from mcsim.inference.predictive.weighted import error_scales
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_EXPONENT = 0.95  # the instruments' root is 1 − n^−0.95


@dataclass(frozen=True, eq=False, repr=False)
class IvxResult(TestResult):
    """What `ivx` returns: tests of all predictors together, and of each one.

    It also has what every test has, such as `stat`, `pvalue` and ``critical_values``. `robust` has
    the same slopes, with Eicker–White standard errors.

    Attributes
    ----------
    stat : float
        The Wald statistic of the hypothesis that all slopes are 0.
    slopes, standard_errors : ndarray
        One for each predictor. At a longer horizon the slopes are per period.
    coefficient_stats, coefficient_pvalues : ndarray
        Each slope's t-ratio, and its two-sided p-value.
    predictors, horizon, level
        The predictors' names, and the call's settings.
    lags : int
        The autocovariances in the long-run variances.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> y, X = data["inflation"].diff(), data[["tbill", "unemployment"]]
    >>> mcsim.ivx(y, X).to_frame()[["slope", "pvalue", "robust_pvalue"]].round(2)
                  slope  pvalue  robust_pvalue
    predictor
    tbill         -0.09    0.21           0.32
    unemployment   0.05    0.73           0.72
    """

    test: ClassVar = "IVX"

    predictors: tuple[str, ...]
    horizon: int
    level: float
    slopes: Floats
    standard_errors: Floats
    coefficient_stats: Floats
    coefficient_pvalues: Floats

    def _rejections(self) -> Any:
        return np.asarray(self.pvalue) <= self.level

    def _frame(self) -> "pandas.DataFrame":
        import pandas

        columns = {
            "slope": self.slopes,
            "standard_error": self.standard_errors,
            "t_ratio": self.coefficient_stats,
            "pvalue": self.coefficient_pvalues,
            "joint_stat": self.stat,
            "joint_pvalue": self.pvalue,
        }
        return pandas.DataFrame(columns, pandas.Index(self.predictors, name="predictor"))

    def _report(self) -> Report:
        return report.describe_ivx(self)

    def _figure(self) -> "Figure":
        return report.draw_ivx(self)


class _Moments(NamedTuple):
    """Of each series that can be tested. Time is the last axis."""

    slopes: Floats
    bread: Floats  # (Z′X)⁻¹
    sums: Floats  # of the instruments over the horizon
    errors: Floats  # one period's, by least squares
    explained: Floats  # the part of their variance that the predictors' shocks account for


def ivx(y: ArrayLike, X: ArrayLike, *, horizon: int = 1, level: float = 0.10) -> IvxResult:
    """Test whether X_{t−1} predicts the mean of y_t + … + y_{t+horizon−1}, by IVX.

    Each predictor is instrumented by a less persistent version of itself, so it may be stationary
    or have a root near one. Pass `y` and `X` on the same dates: **the function lags X, and sums y,
    itself**.

    Parameters
    ----------
    y : array_like
        The variable to predict, one period at a time, such as monthly log returns.
    X : array_like
        Up to 10 predictors, one per column.
    horizon : int
        How many values of y to sum, up to a tenth of the sample.
    level : float
        The level, from 0.01 to 0.2, at which the summary and the plot judge the p-values.

    Returns
    -------
    IvxResult
        Slopes, their t-tests and the joint Wald test, as published. `.robust` allows for changing
        volatility.

    References
    ----------
    Kostakis, Magdalinos and Stamatogiannis (2015), "Robust econometric inference for stock return
    predictability", Review of Financial Studies 28.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> y, X = data["inflation"].diff(), data[["tbill", "unemployment"]]
    >>> result = mcsim.ivx(y, X)
    >>> print(f"standard p = {result.pvalue:.2f}, robust p = {result.robust.pvalue:.2f}")
    standard p = 0.46, robust p = 0.57
    """
    level, data = real_number(level, "level", 0.01, 0.2), checked_regression(y, X, horizon)
    outcome, kept = data.outcome, data.is_testable
    lags = int((len(outcome) - 1) ** (1 / 3) + 1e-9)
    moments = _moments(outcome.rows[kept, 1:], data.predictors.values[kept], data.horizon, lags)
    notes = data.notes
    if outcome.is_checked:
        notes += warn_if_volatility_changes(moments.errors[0], outcome.names[0])
    return IvxResult(
        **_tests(data, moments, np.mean(moments.errors**2, axis=-1, keepdims=True)),
        **sample_fields(outcome, "c", lags, data.nobs),
        null_hypothesis="The slopes on all lagged predictors are 0.",
        alternative_hypothesis="At least one is not.",
        notes=notes,
        predictors=data.predictors.names,
        horizon=data.horizon,
        level=level,
        _to_robust=partial(_robust, data, moments),
    )


def _robust(data: Several, moments: _Moments, standard: IvxResult) -> IvxResult:
    kept = data.is_testable
    ys, xs = data.outcome.rows[kept, 1:], data.predictors.values[kept, :, :-1]
    scales = error_scales(np.ascontiguousarray(ys), np.ascontiguousarray(xs))
    return replace(
        standard,
        **_tests(data, moments, moments.errors[:, data.horizon - 1 :] ** 2),
        volatility=volatility_field(scattered(scales, kept) * data.y_unit, data.outcome),
        notes=(),
    )


def _moments(ys: Floats, xs: Floats, horizon: int, lags: int) -> _Moments:
    """`ys` is shaped (series, t), and `xs` (series, predictor, t) from one date earlier."""
    n, before = ys.shape[-1], np.ascontiguousarray(xs[..., :-1])
    rows = [instrument(x, 1 - n**-_EXPONENT) for x in before.reshape(-1, n)]
    z, y = np.reshape(rows, before.shape), ys[:, None]
    y_sums, x_sums, z_sums = (sliding_window_view(a, horizon, -1).sum(-1) for a in (y, before, z))
    first = z[..., : n - horizon + 1]
    bread = inverses(_cross(first, _centred(x_sums)))
    slopes = (bread @ _cross(first, _centred(y_sums)))[..., 0]

    basis = np.linalg.qr(_centred(before).swapaxes(1, 2)).Q
    errors = _centred(y) - _cross(_centred(y) @ basis, basis)
    roots = np.sum(before * xs[..., 1:], -1, keepdims=True) / np.sum(before**2, -1, keepdims=True)
    shocks = xs[..., 1:] - roots * before
    own, cross = _cross(shocks, shocks), _cross(shocks, errors)
    for lag in range(1, lags + 1):
        later, earlier = (1 - lag / (lags + 1)) * shocks[..., lag:], shocks[..., :-lag]
        own += _cross(later, earlier) + _cross(earlier, later)
        cross += _cross(later, errors[..., :-lag])
    explained = cross.swapaxes(1, 2) @ inverses(own) @ cross / n
    return _Moments(slopes, bread, z_sums, errors[:, 0], explained)


def _tests(data: Several, moments: _Moments, variances: Floats) -> dict[str, Any]:
    """The fields that depend on the errors' variances, which are by date or the same for all."""
    slopes, bread, sums, _, explained = moments
    mean, spread = sums.mean(axis=-1, keepdims=True), _centred(sums)
    meat = _cross(spread * variances[:, None], spread) + data.nobs * explained * _cross(mean, mean)
    cov = _cross(bread @ meat, bread)
    wald = (slopes[:, None] @ inverses(cov) @ slopes[..., None])[:, 0]
    errors = np.sqrt(np.diagonal(cov, axis1=1, axis2=2))
    wald, slopes, errors = (scattered(a, data.is_testable) for a in (wald, slopes, errors))
    each = {
        "slopes": slopes * data.y_unit / data.x_unit,
        "standard_errors": errors * data.y_unit / data.x_unit,
        "coefficient_stats": slopes / errors,
        "coefficient_pvalues": 2 * ndtr(-np.abs(slopes / errors)),
    }
    shape = OutputShape(data.outcome.has_many, is_scalar_tau=True)
    joint = {"stat": wald, **vars(ChiSquared(slopes.shape[1]).judge(wald)[0])}
    return shape.each(joint) | {key: shape.per_series(value) for key, value in each.items()}


def _cross(left: Floats, right: Floats) -> Floats:
    return left @ right.swapaxes(1, 2)


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)
