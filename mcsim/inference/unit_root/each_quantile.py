"""Koenker and Xiao's (2004) unit-root test at given quantiles, with Galvao's (2009) covariates."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import PerTau
from mcsim.checks import one_of
from mcsim.deterministic import InterceptTrend, deterministic_terms
from mcsim.inference.common.half_life import half_life
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.options import ALTERNATIVES, Alternative, Bandwidth, Kernel
from mcsim.inference.common.pvalues import (
    MonteCarloError,
    NullLaw,
    Simulated,
    failure_notes,
)
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.robust import robust_fields
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.common.wild import robust_sampling
from mcsim.inference.unit_root import report
from mcsim.inference.unit_root.covariates import CovariateOptions
from mcsim.inference.unit_root.estimates import RootEstimates, estimate_roots
from mcsim.inference.unit_root.null_draws import BOOTSTRAPS, LIMIT_LAWS, null_draws
from mcsim.inference.unit_root.robust import RobustScores
from mcsim.inference.unit_root.variants.options import Fourier, checked_variant
from mcsim.inference.unit_root.variants.result import (
    VariantResult,
    robust_variant_fields,
    variant_fields,
)
from mcsim.inference.unit_root.variants.small_samples import Stretched, stretch_factors
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_ALTERNATIVE_WORDS = {"less": "is below one", "greater": "is above one", "two-sided": "is not one"}


@dataclass(frozen=True, eq=False, repr=False)
class QuantileUnitRootResult(VariantResult):
    """What `quantile_unit_root` returns: an estimate of the root, and a test, at each τ.

    It also has what every test has, such as `stat`, `pvalue` and ``critical_values``. Several τ
    make these arrays.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels.
    stat : float or ndarray
        The t-ratio t_n(τ), or U_n(τ). In `robust` it is the score S(τ).
    root, standard_error : float or ndarray
        The estimated root α(τ) and its standard error. With `nonlinear` it is the root at one
        standard deviation from the trend. In `robust` the regression is weighted by the volatility.
    half_life : float or ndarray
        The periods until half of a shock is gone. It is infinite unless −1 < root < 1.
    intercept : float, ndarray or None
        α₀(τ), with a trend counted from 1 at the regression's first observation. It is None in
        `robust`, whose intercept moves with the volatility.
    delta, delta_squared : float or ndarray
        The weight δ̂(τ) on the Dickey–Fuller term in the statistic's limit law, and its square. At
        1 the critical values are Dickey and Fuller's, and at 0 they are normal.
    least_squares_root : float
        The root from least squares, for comparison.
    statistic, alternative, method, covariates
        The call's settings, and the covariates' names.
    mcse : MonteCarloError or None
        The Monte Carlo errors, if the p-value was simulated.

    Examples
    --------
    >>> import mcsim
    >>> y = mcsim.load_example()["tbill"]
    >>> result = mcsim.quantile_unit_root(y, tau=[0.1, 0.5, 0.9])
    >>> result.to_frame()[["root", "stat", "pvalue"]].round(2)
         root  stat  pvalue
    tau
    0.1  0.80 -5.88    0.00
    0.5  0.97 -1.86    0.16
    0.9  1.11  2.77    1.00
    """

    _COLUMNS: ClassVar = (
        *("tau", "root", "standard_error", "half_life", "delta"),
        *("stat", "pvalue", "pvalue_is_bound", "critical_values"),
        "delta_squared",
    )

    tau: PerTau
    root: PerTau
    standard_error: PerTau
    half_life: PerTau
    delta: PerTau
    statistic: str
    alternative: str
    method: str
    mcse: MonteCarloError | None
    covariates: tuple[str, ...]
    intercept: PerTau | None
    delta_squared: PerTau
    least_squares_root: float

    def _frame(self) -> "pandas.DataFrame":
        frame = super()._frame()
        if self.intercept is None:
            return frame
        return frame.assign(intercept=self.intercept, least_squares_root=self.least_squares_root)

    def _report(self) -> Report:
        return report.describe_roots(self)

    def _figure(self) -> "Figure":
        return report.draw_roots(self)


def quantile_unit_root(
    y: ArrayLike,
    tau: ArrayLike = 0.5,
    *,
    trend: InterceptTrend = "c",
    lags: int | None = None,
    covariates: ArrayLike | None = None,
    fourier: Fourier = None,
    nonlinear: bool = False,
    alternative: Alternative = "less",
    statistic: Literal["t", "coef"] = "t",
    method: Literal["limit", "asymptotic", "bootstrap", "fast-bootstrap"] = "limit",
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "machado", "t-stat"] = "bic",
    bandwidth: Bandwidth = "hall-sheather",
    jitter: float = 0.0,
    covariate_lags: int = 0,
    covariate_leads: int = 0,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: float | None = None,
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> QuantileUnitRootResult:
    """Test that the τ-th conditional quantile of `y` has a unit root.

    Low quantiles show how persistent the series is after its most negative shocks, and high ones
    after its most positive. To test all quantiles at once, use `quantile_ks`.

    Parameters
    ----------
    y : array_like
        The series, oldest first unless it has dates. Missing values at the ends are dropped.
    tau : float or sequence of float
        The quantile levels, between 0 and 1.
    trend : {"c", "ct"}
        "c" for a constant, or "ct" for a constant and a linear trend.
    lags, max_lags : int, optional
        The number of lagged differences in the regression. Without `lags`, `criterion` chooses up
        to `max_lags` of them, by default 12·(n/100)^¼, on one common sample.
    criterion : {"bic", "aic", "machado", "t-stat"}
        "machado" is a robust BIC. "t-stat" drops the last lag until it is significant at 10%.
    covariates : array_like, optional
        Stationary series, one per column. Those that move with y's shocks add power.
    covariate_lags, covariate_leads : int
        The covariates enter at date t, and at so many lags and leads.
    fourier : float or "auto", optional
        Adds a sine and a cosine to the trend, for smooth breaks. It is their number of cycles in
        the sample, from 0.1 to 5, or "auto" for the best fit in steps of 0.1. P-values allow for
        that search, and the result's `fourier_test` says whether the wave is needed.
    nonlinear : bool
        Regress on the cube of the detrended y_{t−1}, for a series that reverts only when it is far
        from its trend (Kapetanios, Shin and Snell 2003).
    alternative : {"less", "greater", "two-sided"}
        The root is less than one, greater, or either.
    statistic : {"t", "coef"}
        The t-ratio t_n(τ), or U_n(τ) = n·(root − 1).
    method : {"limit", "asymptotic", "bootstrap", "fast-bootstrap"}
        Where p-values come from: the limit law at δ̂(τ), the sieve bootstrap, or the fast one,
        which fits no quantile regressions. With `fourier`, "limit" corrects the law for the
        sample's size, and "asymptotic" does not.
    bandwidth : {"hall-sheather", "bofinger"}
        The rule for estimating the errors' density at τ, which the standard error needs.
    jitter : float
        For rounded data with many ties, their rounding unit, such as 0.1. Uniform noise that wide
        is added to the regression's response, and the result then depends on `rng`.
    kernel : {"quadratic-spectral", "bartlett", "parzen"}
        The kernel of the long-run variances in δ̂(τ).
    kernel_bandwidth : float, optional
        The default is Andrews's with covariates, and 0 without them.
    draws : int, optional
        The size of any simulation, and of the bootstrap of `.robust`, which makes 999 draws by
        default. The t-ratio's limit law needs none, unless `fourier` is "auto" or comes with
        `nonlinear`.
    rng : int or numpy.random.Generator, optional
        The seed of those draws. The default is fixed, so a call repeats exactly.
    jobs : int or None
        Worker processes, or None for every core. The result does not depend on it.

    Returns
    -------
    QuantileUnitRootResult
        The papers' test, and as `.robust` one that stays valid when volatility changes. A τ that
        cannot be tested gets NaN and an `InferenceWarning` that says why.

    References
    ----------
    Koenker and Xiao (2004), "Unit root quantile autoregression inference", JASA 99.

    Galvao (2009), "Unit root quantile autoregression testing using covariates", Journal of
    Econometrics.

    Examples
    --------
    After its lowest shocks, the US T-bill rate reverts to its mean:

    >>> import mcsim
    >>> y = mcsim.load_example()["tbill"]
    >>> result = mcsim.quantile_unit_root(y, tau=[0.1, 0.5, 0.9]).robust
    >>> print(result.root.round(2), result.pvalue.round(2))
    [0.91 0.97 1.  ] [0.   0.05 0.77]
    """
    one_of(alternative, "alternative", ALTERNATIVES)
    one_of(statistic, "statistic", ("t", "coef"))
    plan = sampling(one_of(method, "method", (*LIMIT_LAWS, *BOOTSTRAPS)), draws, rng, jobs)
    options = CovariateOptions(
        covariates, covariate_lags, covariate_leads, kernel, kernel_bandwidth
    )
    variant = checked_variant(deterministic_terms(trend, needs_intercept=True), fourier, nonlinear)
    estimates = estimate_roots(
        y, tau, variant, lags, max_lags, criterion, bandwidth, options, jitter, plan
    )
    roots, stat = estimates.roots, estimates.statistic(statistic)
    verdict, error = _null_law(estimates, statistic, plan).judge(stat, alternative)

    shape = OutputShape(estimates.series.has_many, np.ndim(tau) == 0)
    return QuantileUnitRootResult(
        stat=shape.per_tau(stat),
        **vars(shape.each(verdict)),
        **estimates.sample_fields(),
        null_hypothesis="The conditional quantile has a unit root.",
        alternative_hypothesis=f"Its root {_ALTERNATIVE_WORDS[alternative]}.",
        notes=estimates.notes + warn_and_record(*failure_notes(error)),
        tau=shape.tau(estimates.levels.taus),
        root=shape.per_tau(1 + roots.slope),
        standard_error=shape.per_tau(roots.standard_error),
        half_life=shape.per_tau(half_life(1 + roots.slope)),
        delta=shape.per_tau(roots.delta),
        statistic=statistic,
        alternative=alternative,
        method=method,
        mcse=shape.each(error),
        covariates=estimates.covariate_names,
        intercept=shape.per_tau(roots.intercept * estimates.regression.unit),
        delta_squared=shape.per_tau(roots.delta**2),
        least_squares_root=shape.per_series(1 + roots.least_squares_slope),
        **variant_fields(estimates.regression, plan),
        _to_robust=partial(_robust, estimates, robust_sampling(plan, draws)),
    )


def _null_law(estimates: RootEstimates, form: str, plan: Sampling) -> NullLaw:
    if form != "t" or plan.method in BOOTSTRAPS:
        return Simulated(null_draws(estimates, form, plan))
    law = estimates.regression.variant.tabulated_law(estimates.roots.delta) or Simulated(
        null_draws(estimates, form, replace(plan, method="asymptotic"))
    )
    return Stretched(law, stretch_factors(estimates, plan)) if plan.method == "limit" else law


def _robust(
    estimates: RootEstimates, plan: Sampling, result: QuantileUnitRootResult
) -> QuantileUnitRootResult:
    scores = RobustScores(estimates.regression, plan)
    taus, where = np.unique(estimates.levels.taus, return_inverse=True)
    stat, slope, error, delta = (
        np.where(estimates.is_thin(), np.nan, values[:, where])
        for values in (scores.at_quantiles(taus), *scores.estimates(taus))
    )
    law = Simulated(block[..., where] for block in scores.quantile_draws(taus))
    shape = OutputShape(estimates.series.has_many, np.ndim(result.tau) == 0)
    fields = robust_fields(stat, *law.judge(stat, result.alternative), shape, scores.volatility)
    return replace(
        result,
        **fields | {"notes": estimates.robust_notes + fields["notes"]},
        root=shape.per_tau(1 + slope),
        standard_error=shape.per_tau(error),
        half_life=shape.per_tau(half_life(1 + slope)),
        delta=shape.per_tau(delta),
        intercept=None,
        delta_squared=shape.per_tau(delta**2),
        **robust_variant_fields(estimates.regression, plan),
        statistic="score",
        method=plan.method,
    )
