"""Campbell and Yogo's (2006) Bonferroni Q-test of predictability in the mean."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

import cvtables
from mcsim.array_types import Floats, Ints
from mcsim.checks import real_number
from mcsim.deterministic import CONSTANT
from mcsim.estimators.autoregression import Model
from mcsim.estimators.confidence_belts import c_intervals
from mcsim.estimators.dickey_fuller import fit_least_squares
from mcsim.estimators.gls import dickey_fuller_gls
from mcsim.estimators.linear import dot
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.result import Result
from mcsim.inference.common.series import Sample
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.volatility import volatility_changes
from mcsim.inference.predictive.mean import report
from mcsim.inference.predictive.several import Several, checked_regression, predictor_model
from mcsim.jit import kernel
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TAIL_SCORES = np.linspace(-3, 0.2, 33)
_CALIBRATED_C = -50
_FARTHEST_C = -1e5, 10.0  # the ends of the DF-GLS table


@dataclass(frozen=True, eq=False, repr=False)
class CampbellYogoResult(Result):
    """What `campbell_yogo` returns: an interval for the slope, in place of a p-value.

    Attributes
    ----------
    slope, standard_error, t_ratio : float
        Those of least squares.
    slope_interval : ndarray
        The ends of the slopes that are not rejected at `level`, half of it in each tail.
    reject : bool
        Whether that interval leaves out 0.
    slope_interval_by_end : ndarray
        The interval at each end of ``c_interval``, had c been known.
    dfgls, c_interval
        The predictor's DF-GLS statistic, and the interval that it gives for c in the root 1 +
        c/nobs.
    correlation : float
        That of the shocks to y and x.
    scale : float
        σ_e/σ_u, the ratio of x's shocks to y's in size. The paper prints slopes times this.
    name, predictor, sample
        The names of y and x, and the first and last dates that were used.
    level, trend, lags, nobs
        The test's level, and the predictor's deterministic terms, lags and observations.
    notes : tuple of str
        The warnings that the call gave.

    Examples
    --------
    >>> import mcsim
    >>> y, x = mcsim.processes.predictive_system(400, c=-5, delta=-0.9, slope=0.05, rng=0)
    >>> result = mcsim.campbell_yogo(y, x)
    >>> print(round(result.correlation, 2), result.c_interval.round())
    -0.89 [-16.  -4.]
    """

    _COLUMNS: ClassVar = ("slope", "t_ratio", "slope_interval", "reject", "correlation")
    test: ClassVar = "Campbell-Yogo"

    name: str
    predictor: str
    sample: Sample
    trend: str
    lags: int
    nobs: int
    level: float
    slope: float
    standard_error: float
    t_ratio: float
    slope_interval: Floats
    slope_interval_by_end: Floats
    reject: bool
    correlation: float
    dfgls: float
    c_interval: Floats
    scale: float
    notes: tuple[str, ...]

    def _report(self) -> Report:
        return report.describe_campbell_yogo(self)

    def _figure(self) -> "Figure":
        return report.draw_campbell_yogo(self)


class _Fits(NamedTuple):
    """One entry per series. Given c, the slope's estimate is `at_unit_root` + `per_c`·c."""

    slope: Floats
    standard_error: Floats
    correlation: Floats
    scale: Floats
    at_unit_root: Floats
    per_c: Floats


def campbell_yogo(
    y: ArrayLike,
    x: ArrayLike,
    *,
    level: float = 0.10,
    lags: int | None = None,
    max_lags: int | None = None,
) -> CampbellYogoResult:
    """Test whether x_{t−1} predicts the mean of y_t, when x has a root near one.

    Pass `y` and `x` on the same dates: **the function lags x itself**. The test assumes constant
    volatility, and is not valid for a predictor that is far from a unit root. `ivx` needs neither.

    Parameters
    ----------
    y, x : array_like
        The variable to predict, and the predictor. pandas series are lined up by their index.
    level : float
        The two-sided level, from 0.01 to 0.2. The paper's is 0.10.
    lags, max_lags : int, optional
        Lagged differences in the predictor's autoregression. By default BIC picks at most 12.

    Returns
    -------
    CampbellYogoResult
        The Bonferroni interval for the slope, and whether it leaves out 0.

    References
    ----------
    Campbell and Yogo (2006), "Efficient tests of stock return predictability", Journal of Financial
    Economics 81.

    Examples
    --------
    >>> import mcsim
    >>> y, x = mcsim.processes.predictive_system(400, c=-5, delta=-0.9, slope=0.05, rng=0)
    >>> result = mcsim.campbell_yogo(y, x)
    >>> print(result.slope_interval.round(3), result.reject)
    [0.038 0.084] True
    """
    level, data = real_number(level, "level", 0.01, 0.2), checked_regression(y, x, 1, several=False)
    outcome, xs, n = data.outcome, data.predictors.rows, data.nobs
    unit_root = dickey_fuller_gls(xs, predictor_model(n, lags, max_lags), CONSTANT.gls_c)
    notes = data.notes + raise_or_warn_on_status(unit_root.status, None, data.predictors)
    fits = _Fits(*np.where(data.is_testable, _fits(outcome.rows, xs, unit_root.lags), np.nan))
    ends = _first_stage(unit_root.t_ratio, fits.correlation, level)

    margin = ndtri(1 - level / 2) * fits.standard_error * np.sqrt(1 - fits.correlation**2)
    centres = fits.at_unit_root[:, None] + fits.per_c[:, None] * ends
    unit = (data.y_unit / data.x_unit)[:, 0]
    by_end = (centres[..., None] + margin[:, None, None] * [-1, 1]) * unit[:, None, None]
    low, high = by_end[..., 0].min(axis=1), by_end[..., 1].max(axis=1)
    fields = {
        "slope": fits.slope * unit,
        "standard_error": fits.standard_error * unit,
        "t_ratio": fits.slope / fits.standard_error,
        "slope_interval": np.stack([low, high], axis=1),
        "slope_interval_by_end": by_end,
        "reject": (low > 0) | (high < 0),
        "correlation": fits.correlation,
        "dfgls": unit_root.t_ratio,
        "c_interval": ends,
        "scale": fits.scale / unit,
    }
    return CampbellYogoResult(
        **{key: OutputShape(outcome.has_many).per_series(value) for key, value in fields.items()},
        **sample_fields(outcome, "c", unit_root.lags, n),
        predictor=data.predictors.names[0],
        level=level,
        notes=notes + warn_and_record(*_doubts(data, fits, ends)),
    )


def _first_stage(dfgls: Floats, correlations: Floats, level: float) -> Floats:
    """The interval for c, shaped (series, 2), with each end at its calibrated probability."""
    table = cvtables.load("campbell_yogo_levels")
    delta = np.clip(-np.abs(np.nan_to_num(correlations)), *table.axes["delta"].nodes[[0, -1]])
    curves, ends = c_intervals("dfgls_t", "c", dfgls, ndtr(_TAIL_SCORES), None), []
    for end, curve in zip(("lower", "upper"), np.clip(curves, *_FARTHEST_C), strict=True):
        scores = ndtri(table.quantile(level / 2, end=end, delta=delta))
        ends.append([np.interp(s, _TAIL_SCORES, c) for s, c in zip(scores, curve, strict=True)])
    return np.transpose(ends)


def _doubts(data: Several, fits: _Fits, ends: Floats) -> list[str]:
    if not data.outcome.is_checked:
        return []
    y, x, notes = data.outcome.rows[0], data.predictors.rows[0], []
    if ends[0].mean() < _CALIBRATED_C:
        notes.append(
            f"{data.predictors.names[0]} is far from a unit root, where Campbell and Yogo's test "
            "is not valid; rely on IVX"
        )
    if volatility_changes(y[1:] - fits.slope[0] * x[:-1]):
        notes.append(
            f"the volatility of {data.outcome.names[0]} changes over time, which Campbell and "
            "Yogo's test does not allow for; rely on the robust IVX test"
        )
    return notes


@kernel
def _fits(ys: Floats, xs: Floats, lags: Ints) -> Floats:
    """The fields of `_Fits`, as rows."""
    out, n = np.empty((6, len(ys))), ys.shape[1] - 1
    model, none = Model(np.ones((1, n + 1)), 0, 0, 0), np.empty((0, n + 1))
    for i in range(len(ys)):
        x, y = xs[i, :-1] - xs[i, :-1].mean(), ys[i, 1:] - ys[i, 1:].mean()
        squares, slope = dot(x, x), dot(x, y) / dot(x, x)
        u = y - slope * x
        adf = fit_least_squares(xs[i], none, model, lags[i])
        first_order = fit_least_squares(xs[i], none, model, 0)
        e, v, paired = adf.residuals, first_order.residuals, u[lags[i] :]
        sd_u, sd_e = np.sqrt(dot(u, u) / (n - 2)), np.sqrt(dot(e, e) / (e.size - 2))
        correlation = dot(paired, e) / np.sqrt(dot(paired, paired) * dot(e, e))
        omega = sd_e / adf.lag_sum
        k = correlation * sd_u / omega
        serial = n / 2 * (omega**2 - dot(v, v) / (n - 2)) / squares
        out[0, i], out[1, i], out[2, i] = slope, sd_u / np.sqrt(squares), correlation
        out[3, i], out[4, i] = sd_e / sd_u, slope - k * (first_order.slope - serial)
        out[5, i] = k / n
    return out
