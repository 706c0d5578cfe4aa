"""Predictive quantile regression with a persistent predictor, and its Bonferroni test."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import BoolPerTau, Floats, PerTau
from mcsim.checks import one_of, quantile_levels, real_number, whole_number
from mcsim.deterministic import CONSTANT
from mcsim.estimators.autoregression import Model
from mcsim.estimators.confidence_belts import FIRST_STAGE_TAILS, FIRST_STAGES, c_intervals
from mcsim.estimators.dickey_fuller import DickeyFuller
from mcsim.estimators.gls import dickey_fuller_gls, plain_dickey_fuller
from mcsim.estimators.normal import gaussian_weight
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.options import ALTERNATIVES, Alternative
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.series import align_and_validate, as_series, refuse_line
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.predictive import report
from mcsim.inference.predictive.bonferroni import RULES, Rule
from mcsim.inference.predictive.checks import check_sample, doubts, warn_of_volatility
from mcsim.inference.predictive.decision import Bonferroni
from mcsim.inference.predictive.fits import PredictiveFits, predictive_fits
from mcsim.inference.predictive.joint.bootstrap import OverallTest, mirror_sampling
from mcsim.inference.predictive.robust import Regression, overall_test, robust_result
from mcsim.inference.predictive.several import predictor_model
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ALTERNATIVE_WORDS = {"less": "is below", "greater": "is above", "two-sided": "is not"}


@dataclass(frozen=True, eq=False, repr=False)
class PredictiveResult(TestResult):
    """What `predictive_quantile` returns: a slope and its test at each τ.

    It also has what every test has, such as `stat`, `pvalue` and ``critical_values``. Several τ add
    a first axis.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels.
    slope, standard_error : float or ndarray
        The coefficient on x_{t−1}. In `robust` the regression is weighted by the volatility.
    slope_interval : ndarray
        The ends of the slopes that are not rejected at `level`.
    stat : float or ndarray
        The t-ratio. In `robust` it is the score of the weighted regression.
    bounds, reject
        The lower and upper critical values at `level`, and whether `stat` is outside them.
    conventional_pvalue : float or ndarray
        The p-value from the normal law, which ignores the predictor's persistence.
    c_interval : ndarray
        The 95% interval for c, where the predictor's root is 1 + c/nobs.
    eta : ndarray
        For each bound, the level η₁ of the interval for c that it rests on.
    correlation, delta
        The correlation of the shocks to y and x, and the weight δ(τ) on the Dickey–Fuller term in
        the statistic's law. Near 0, persistence does no harm.
    predictor, level, null, alternative, rule, first_stage
        The predictor's name, and the call's settings.

    Examples
    --------
    >>> import mcsim
    >>> y, x = mcsim.processes.predictive_system(400, c=-5, delta=-0.9, slope=0.05, rng=0)
    >>> result = mcsim.predictive_quantile(y, x)
    >>> print(round(result.stat, 2), result.bounds.round(2), result.reject)
    4.34 [-1.16  2.23] True
    """

    _COLUMNS: ClassVar = (
        *("tau", "slope", "standard_error", "slope_interval", "delta", "stat", "bounds"),
        *("reject", "pvalue", "pvalue_is_bound", "conventional_pvalue"),
    )

    predictor: str
    tau: PerTau
    slope: PerTau
    standard_error: PerTau
    slope_interval: Floats
    delta: PerTau
    bounds: Floats
    reject: BoolPerTau
    conventional_pvalue: PerTau
    eta: Floats
    c_interval: Floats
    correlation: float
    level: float
    null: float
    alternative: str
    rule: str
    first_stage: str
    _to_overall: Callable[[], OverallTest] = field(kw_only=True)

    @cached_property
    def overall(self) -> OverallTest:
        """One test of the slope at every τ, computed on first use. It is always the robust kind.

        It is that of `predictive_joint`, and follows the call's null, alternative and lags.

        Examples
        --------
        >>> import mcsim
        >>> y, x = mcsim.processes.predictive_system(400, c=-5, delta=-0.9, slope=0.05, rng=0)
        >>> print(round(mcsim.predictive_quantile(y, x, [0.25, 0.5, 0.75]).overall.pvalue, 2))
        0.0
        """
        return self.robust.overall if self.robust is not self else self._to_overall()

    def to_dict(self) -> dict[str, Any]:
        """Every public field, ready for JSON.

        Returns
        -------
        dict
            Plain values. For one series, "robust" holds the fields of `robust`, with its "overall".

        Examples
        --------
        >>> import mcsim
        >>> y, x = mcsim.processes.predictive_system(400, c=-5, delta=-0.9, slope=0.05, rng=0)
        >>> sorted(mcsim.predictive_quantile(y, x).to_dict()["robust"]["overall"])
        ['mcse', 'pvalue', 'pvalue_is_bound', 'stat']
        """
        has_overall = self.volatility is not None and not self._has_many()
        return super().to_dict() | ({"overall": asdict(self.overall)} if has_overall else {})

    def _rejections(self) -> Any:
        return self.reject

    def _report(self) -> Report:
        return report.describe(self)

    def _figure(self) -> "Figure":
        return report.draw(self)


def predictive_quantile(
    y: ArrayLike,
    x: ArrayLike,
    tau: ArrayLike = 0.5,
    *,
    level: float = 0.10,
    alternative: Alternative = "two-sided",
    null: float = 0.0,
    c: float | None = None,
    lags: int | None = None,
    max_lags: int | None = None,
    rule: Literal["calibrated", "strict", "thesis"] = "calibrated",
    first_stage: Literal["dfgls", "adf"] | None = None,
    correlation: float | Literal["estimate"] | None = None,
    table_n: int | None = None,
    draws: int | None = None,
    rng: Any = None,
) -> PredictiveResult:
    """Test whether x_{t−1} predicts the τ-th quantile of y_t, when x may have a root near one.

    The usual t-test then rejects too often. This one finds an interval for x's root, and takes the
    widest critical values over it (Bonferroni bounds). Pass `y` and `x` on the same dates: **the
    function lags x itself**.

    Parameters
    ----------
    y, x : array_like
        The variable to predict, and the predictor. pandas series are lined up by their index.
    tau : float or sequence of float
        Quantile levels from 0.05 to 0.95.
    level : float
        The test's level, from 0.01 to 0.2.
    alternative, null
        The slope is "less" than `null`, "greater", or either ("two-sided").
    c : float, optional
        The c of the predictor's root 1 + c/n, if it is known. No interval is then needed.
    lags, max_lags : int, optional
        Lagged differences in the predictor's autoregression. By default BIC picks at most 12.
    rule : {"calibrated", "strict", "thesis"}
        The level η₁ of the interval for c: calibrated to hold each tail's size, strict Bonferroni,
        or the source's values.
    first_stage : {"dfgls", "adf"}, optional
        The statistic inverted for c. The default is "dfgls", or "adf" with the rule "thesis".
    correlation, table_n
        For replications. By default δ(τ) is estimated directly; a known `correlation` of the
        innovations, or "estimate", derives it under normality instead. `table_n` takes critical
        values for that sample size, and inverts the first stage's limit law uncorrected.
    draws, rng
        The number of bootstrap draws behind `.robust.overall`, 999 by default, and their seed.

    Returns
    -------
    PredictiveResult
        The standard test, which assumes constant volatility. Rely on its `.robust` for real data.

    References
    ----------
    Chapter 3 of "the thesis", a dissertation on quantile regression with nonstationary series. Our
    copy has no title page.

    Examples
    --------
    >>> import mcsim
    >>> y, x = mcsim.processes.predictive_system(400, c=-5, delta=-0.9, slope=0.05, rng=0)
    >>> result = mcsim.predictive_quantile(y, x, [0.1, 0.5, 0.9]).robust
    >>> print(result.slope.round(3), result.reject)
    [0.067 0.067 0.049] [ True  True  True]
    """
    taus, level = quantile_levels(tau), real_number(level, "level", 0.01, 0.2)
    one_of(alternative, "alternative", ALTERNATIVES)
    stage = first_stage or ("adf" if rule == "thesis" else "dfgls")
    sides = 1 + (alternative == "two-sided")
    plan = Rule(one_of(rule, "rule", RULES), one_of(stage, "first_stage", FIRST_STAGES), sides)
    outcome, predictor = align_and_validate(as_series(y, "y"), as_series(x, "x"))
    refuse_line(predictor)
    n = len(outcome) - 1
    check_sample(n, taus)
    table_size = n if table_n is None else whole_number(table_n, "table_n", 50)
    (outcome, y_scale), (predictor, x_scale) = outcome.rescaled(), predictor.rescaled()

    model, bootstrap = predictor_model(n, lags, max_lags), mirror_sampling(draws, rng)
    unit_root = _first_stage(predictor.rows, model, stage)
    notes = raise_or_warn_on_status(unit_root.status, None, predictor)
    fits = predictive_fits(outcome.rows, predictor.rows, unit_root.lags, taus)
    notes += raise_or_warn_on_status(
        fits.status, taus, outcome, "the robust test (.robust) needs none"
    )
    slope, error = fits.slope * (y_scale / x_scale), fits.standard_error * (y_scale / x_scale)
    stat = (slope - real_number(null, "null")) / error

    correlations, fixed = _fixed_weights(fits, taus, correlation)
    weights = np.where(np.isnan(fixed + fits.delta), fits.delta, fixed)
    if c is None:
        size = n if table_n is None else None
        ends = c_intervals(FIRST_STAGES[stage], "c", unit_root.t_ratio, FIRST_STAGE_TAILS, size)
    else:
        known = np.full((len(stat), FIRST_STAGE_TAILS.size), real_number(c, "c", -n, 9.5))
        ends, plan = (known, known), Rule("calibrated", stage, sides)
    notes += warn_and_record(*doubts(outcome, predictor, fits, taus))
    notes += warn_of_volatility(outcome, predictor)

    test = Bonferroni(plan, level, alternative, taus, table_size, correlations, ends, c is not None)
    per_tau = test.judge(stat, weights) | {"slope": slope, "standard_error": error}
    per_tau["slope_interval"] = slope[..., None] - error[..., None] * per_tau["bounds"][..., ::-1]
    shape = OutputShape(outcome.has_many, np.ndim(tau) == 0)
    is_testable = np.isfinite(fits.correlation + unit_root.t_ratio)
    regression = Regression(
        outcome, predictor, y_scale, x_scale, unit_root.lags, is_testable, fixed
    )
    at_95 = int(np.searchsorted(FIRST_STAGE_TAILS, 0.025))
    return PredictiveResult(
        **shape.each(per_tau),
        **sample_fields(outcome, "c", unit_root.lags, n),
        null_hypothesis=f"The slope on the lagged predictor is {null:g}.",
        alternative_hypothesis=f"It {_ALTERNATIVE_WORDS[alternative]} {null:g}.",
        notes=notes,
        predictor=predictor.names[0],
        tau=shape.tau(taus),
        c_interval=shape.per_series(np.stack([end[:, at_95] for end in ends], axis=1)),
        correlation=shape.per_series(fits.correlation),
        level=level,
        null=float(null),
        alternative=alternative,
        rule=rule if c is None else "known c",
        first_stage=stage,
        _to_robust=partial(robust_result, regression, test, shape),
        _to_overall=partial(overall_test, regression, float(null), model, test, bootstrap),
    )


def _first_stage(xs: Floats, model: Model, stage: str) -> DickeyFuller:
    if stage == "dfgls":
        return dickey_fuller_gls(xs, model, CONSTANT.gls_c)
    return plain_dickey_fuller(xs, model)


def _fixed_weights(
    fits: PredictiveFits, taus: Floats, given: float | str | None
) -> tuple[Floats, Floats]:
    """The innovations' correlation, and the δ(τ) that it implies, or NaN if that is estimated."""
    if given is None:
        return fits.correlation, np.full_like(fits.delta, np.nan)
    correlation = fits.correlation
    if given != "estimate":
        correlation = np.full_like(correlation, real_number(given, "correlation", -1, 1))
    return correlation, gaussian_weight(correlation[:, None], taus)
