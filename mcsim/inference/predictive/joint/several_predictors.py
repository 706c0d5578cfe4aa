"""Predictive quantile regression on several predictors of any persistence, at any horizon."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, PerTau
from mcsim.checks import quantile_levels, real_number
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.pvalues import MonteCarloError, failure_notes
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.volatility import in_units, volatility_field
from mcsim.inference.predictive.joint import report
from mcsim.inference.predictive.joint.bootstrap import (
    Fitted,
    OverallTest,
    fit_each,
    judge_each,
    mirror_sampling,
    overall_of,
)
from mcsim.inference.predictive.joint.scores import null_errors, weighted_fit
from mcsim.inference.predictive.several import Several, checked_regression, predictor_model
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class JointResult(TestResult):
    """What `predictive_joint` returns: tests of all predictors together, and of each one.

    It also has what every test has, such as `stat`, `pvalue` and ``critical_values``. The test is
    robust to changing volatility as it is, so `robust` is this result.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels.
    stat, pvalue : float or ndarray
        At each τ, the test that all slopes are 0.
    overall : OverallTest
        The test that they are 0 at every τ at once.
    slopes : ndarray
        Shaped (τ, predictor), and for the whole sum over the horizon.
    coefficient_stats, coefficient_pvalues, coefficient_critical_values
        The two-sided test of each slope with the others free, shaped like `slopes`.
    mcse, coefficient_mcse
        The Monte Carlo errors of the joint tests, and of each slope's p-value.
    predictors, horizon, level
        The predictors' names, and the call's settings.
    lags : int
        The most lagged differences that any predictor has.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> y, X = data["inflation"].diff(), data[["tbill", "unemployment"]]
    >>> mcsim.predictive_joint(y, X).to_frame()[["slope", "pvalue"]].round(2)
                      slope  pvalue
    tau predictor
    0.5 tbill         -0.10    0.17
        unemployment  -0.12    0.12
    """

    tau: PerTau
    predictors: tuple[str, ...]
    horizon: int
    level: float
    slopes: Floats
    coefficient_stats: Floats
    coefficient_pvalues: Floats
    coefficient_mcse: Floats
    coefficient_critical_values: dict[str, Floats]
    overall: OverallTest
    mcse: MonteCarloError

    def _frame(self) -> "pandas.DataFrame":
        """One row per τ and predictor, with that τ's joint test and the overall one."""
        import pandas

        levels = [np.atleast_1d(self.tau), self.predictors]
        columns = {
            "slope": self.slopes,
            "score": self.coefficient_stats,
            "pvalue": self.coefficient_pvalues,
            "pvalue_mcse": self.coefficient_mcse,
            "joint_stat": np.repeat(self.stat, len(self.predictors)),
            "joint_pvalue": np.repeat(self.pvalue, len(self.predictors)),
        }
        index = pandas.MultiIndex.from_product(levels, names=["tau", "predictor"])
        frame = pandas.DataFrame({name: values.ravel() for name, values in columns.items()}, index)
        return frame.assign(overall_pvalue=self.overall.pvalue, horizon=self.horizon)

    def _report(self) -> Report:
        return report.describe(self)

    def _figure(self) -> "Figure":
        return report.draw(self)


def predictive_joint(
    y: ArrayLike,
    X: ArrayLike,
    tau: ArrayLike = 0.5,
    *,
    horizon: int = 1,
    level: float = 0.10,
    lags: int | None = None,
    max_lags: int | None = None,
    draws: int | None = None,
    rng: Any = None,
) -> JointResult:
    """Test whether X_{t−1} predicts the τ-th quantile of y_t + … + y_{t+horizon−1}.

    The predictors may be stationary or have roots near one, and volatility may change. Pass `y` and
    `X` on the same dates: **the function lags X, and sums y, itself**. The method is our own, and
    the evidence for it is simulation.

    Parameters
    ----------
    y : array_like
        The variable to predict, one period at a time, such as monthly log returns.
    X : array_like
        Up to 10 predictors, one per column.
    tau : float or sequence of float
        The quantile levels.
    horizon : int
        How many values of y to sum, up to a tenth of the sample.
    level : float
        The level, from 0.01 to 0.2, at which the summary and the plot judge the p-values.
    lags, max_lags : int, optional
        Lagged differences in each predictor's autoregression. By default BIC picks at most 12.
    draws, rng
        The number of bootstrap draws, 999 by default, and their seed or Generator.

    Returns
    -------
    JointResult
        Slopes, a joint test and a test per predictor at each τ, and one test over all τ.

    Examples
    --------
    Do the T-bill rate and unemployment predict the next year's change in inflation?

    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> y, X = data["inflation"].diff(), data[["tbill", "unemployment"]]
    >>> result = mcsim.predictive_joint(y, X, [0.1, 0.5, 0.9], horizon=4)
    >>> print(result.pvalue.round(2), round(result.overall.pvalue, 2))
    [0.05 0.38 0.86] 0.11
    """
    taus, level = quantile_levels(tau), real_number(level, "level", 0.01, 0.2)
    plan, data = mirror_sampling(draws, rng), checked_regression(y, X, horizon)
    _check_tails(data, taus)
    outcome, size = data.outcome, len(data.outcome) - 1
    fits = fit_each(data, predictor_model(size, lags, max_lags))
    found = judge_each(fits, data, taus, plan)

    shape = OutputShape(outcome.has_many, np.ndim(tau) == 0)
    error = MonteCarloError(plan.draws, **found["error"])
    slopes = np.array([_slopes(fit, data, taus) for fit in fits])
    scales = in_units([fit and fit.scale for fit in fits], data.y_unit, size)
    orders = [fit.system.lags.max() if fit else 0 for fit in fits]
    return JointResult(
        **shape.each(found["joint"]),
        **shape.each({f"coefficient_{key}": value for key, value in found["coefficients"].items()}),
        **sample_fields(outcome, "c", orders, data.nobs),
        null_hypothesis="The slopes on all lagged predictors are 0.",
        alternative_hypothesis="At least one is not.",
        notes=data.notes + warn_and_record(*_doubts(data, fits), *failure_notes(error)),
        tau=shape.tau(taus),
        predictors=data.predictors.names,
        horizon=data.horizon,
        level=level,
        slopes=shape.per_tau(slopes * (data.y_unit / data.x_unit)[:, None]),
        overall=overall_of(found, shape),
        mcse=shape.each(error),
        volatility=volatility_field(scales, outcome),
    )


def _slopes(fit: Fitted | None, data: Several, taus: Floats) -> Floats:
    if fit is None:
        return np.full((taus.size, len(data.predictors.names)), np.nan)
    return weighted_fit(null_errors(fit.y, fit.by), fit.xs, fit.by, taus)[0]


def _check_tails(data: Several, taus: Floats) -> None:
    needed = max(status.FEWEST_BEYOND_TAU, len(data.predictors.names) + 1)
    for tau in taus:
        if (beyond := data.nobs * min(tau, 1 - tau)) < needed - 1e-9:
            raise InputError(
                f"only {beyond:.1f} of {data.nobs} observations lie beyond tau={tau:g}, and the "
                f"test needs {needed}; move tau towards 0.5"
            )


def _doubts(data: Several, fits: list[Fitted | None]) -> list[str]:
    if not (data.outcome.is_checked and fits[0] and fits[0].allowance > 1):
        return []
    return [
        f"the errors of {data.outcome.names[0]} are serially correlated, which the test allows for "
        "only roughly; if its values overlap, give one-period values and a horizon"
    ]
