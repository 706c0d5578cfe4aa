"""Kolmogorov–Smirnov and Cramér–von Mises tests of a unit root over a range of quantiles."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Bools, Floats
from mcsim.checks import one_of, quantile_levels
from mcsim.deterministic import InterceptTrend, deterministic_terms
from mcsim.errors import InputError
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.options import Bandwidth, Kernel
from mcsim.inference.common.pvalues import (
    MonteCarloError,
    NullLaw,
    Simulated,
    failure_notes,
)
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.result import DECILES, TestResult
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.common.wild import robust_sampling
from mcsim.inference.unit_root import report
from mcsim.inference.unit_root.covariates import CovariateOptions
from mcsim.inference.unit_root.estimates import RootEstimates, estimate_roots
from mcsim.inference.unit_root.ks_tables import KINDS, tabulated_law
from mcsim.inference.unit_root.null_draws import null_draws
from mcsim.inference.unit_root.robust import RobustScores
from mcsim.inference.unit_root.variants.options import Fourier, checked_variant
from mcsim.inference.unit_root.variants.result import (
    VariantResult,
    robust_variant_fields,
    variant_fields,
)
from mcsim.processes.quantile_process import trapezoid_weights
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Statistic = Literal["qks_t", "qcm_t", "qks_coef", "qcm_coef"]
Method = Literal["limit", "asymptotic", "table", "bootstrap", "fast-bootstrap", "independent"]


@dataclass(frozen=True, eq=False, repr=False)
class QuantileKSResult(VariantResult):
    """What `quantile_ks` returns: one test over a range of quantiles. Large values reject.

    It also has what every test has, such as `stat`, `pvalue` and ``critical_values``.

    Attributes
    ----------
    tau : ndarray
        The quantile levels.
    tau_used : ndarray
        Those that could be tested (in every replication), and so enter `stat`.
    process : ndarray
        t_n(τ) or U_n(τ) at each τ, or in `robust` the score S(τ). It shows where a rejection comes
        from.
    companion : QuantileKSResult
        The CM test that goes with a KS test, or the reverse, from the same draws.
    statistic, method, covariates
        The call's settings, and the covariates' names.
    mcse : MonteCarloError or None
        The Monte Carlo errors, if the p-value was simulated.

    Examples
    --------
    >>> import mcsim
    >>> y = mcsim.load_example()["tbill"]
    >>> result = mcsim.quantile_ks(y, tau=[0.25, 0.5, 0.75])
    >>> print(result.process.round(2), round(result.stat, 2))
    [-5.29 -1.86  1.  ] 5.29
    >>> result.companion.statistic
    'qcm_t'
    """

    _COLUMNS: ClassVar = ("statistic", "stat", "pvalue", "pvalue_is_bound", "critical_values")

    tau: Floats
    tau_used: Floats
    process: Floats
    statistic: str
    method: str
    mcse: MonteCarloError | None
    covariates: tuple[str, ...]
    companion: "QuantileKSResult | None" = None

    def _frame(self) -> "pandas.DataFrame":
        """A row for this test and one for its companion."""
        import pandas

        tests = [test for test in (self, self.companion) if test is not None]
        return pandas.concat(map(TestResult._frame, tests), ignore_index=True)

    def _report(self) -> Report:
        return report.describe_ks(self)

    def _figure(self) -> "Figure":
        return report.draw_ks(self)


def quantile_ks(
    y: ArrayLike,
    tau: ArrayLike = DECILES,
    *,
    statistic: Statistic = "qks_t",
    trend: InterceptTrend = "c",
    lags: int | None = None,
    covariates: ArrayLike | None = None,
    fourier: Fourier = None,
    nonlinear: bool = False,
    method: Method = "limit",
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
) -> QuantileKSResult:
    """Test that every conditional quantile of `y` at the levels `tau` has a unit root.

    The Kolmogorov–Smirnov (KS) statistic takes the largest departure from a unit root over the
    quantiles, and the Cramér–von Mises (CM) statistic adds up their squares.

    Parameters
    ----------
    y : array_like
        The series, oldest first unless it has dates. Missing values at the ends are dropped.
    tau : sequence of float
        At least two quantile levels. The default is the nine deciles.
    statistic : {"qks_t", "qcm_t", "qks_coef", "qcm_coef"}
        "qks_t" is the largest absolute t-ratio t_n(τ), and "qcm_t" is ∫t_n(τ)² dτ by the trapezoid
        rule. "qks_coef" and "qcm_coef" use U_n(τ) = n·(root − 1) instead.
    method : {"limit", "asymptotic", "table", "bootstrap", "fast-bootstrap", "independent"}
        Where p-values come from. "limit" is the joint limit law at δ̂(τ), allowing for the error in
        the estimated density, and "asymptotic" is the same law without that. The shipped "table"
        assumes normal errors and an even grid. The two bootstraps are those of
        `quantile_unit_root`. Galvao's "independent" draws reject too seldom, and are there for
        replication.
    trend, lags, max_lags, criterion, fourier, nonlinear
        The regression, as in `quantile_unit_root`.
    covariates, covariate_lags, covariate_leads
        Stationary series that add power, as in `quantile_unit_root`.
    bandwidth, jitter, kernel, kernel_bandwidth
        The estimates of the density and of δ(τ), as in `quantile_unit_root`.
    draws, rng, jobs
        The size, seed and worker processes of the simulation, and of the bootstrap of `.robust`.

    Returns
    -------
    QuantileKSResult
        The papers' test, and as `.robust` one that stays valid when volatility changes. A τ that
        cannot be tested is left out of both the statistic and its null law, with a warning.

    References
    ----------
    Koenker and Xiao (2004), "Unit root quantile autoregression inference", JASA 99.

    Galvao (2009), "Unit root quantile autoregression testing using covariates", Journal of
    Econometrics.

    Examples
    --------
    For the US T-bill rate, the evidence is weaker once changing volatility is allowed for:

    >>> import mcsim
    >>> y = mcsim.load_example()["tbill"]
    >>> result = mcsim.quantile_ks(y)
    >>> print(result.pvalue < 0.001, round(result.robust.pvalue, 2))
    True 0.02
    """
    kind, form = one_of(statistic, "statistic", get_args(Statistic)).split("_")
    plan = sampling(one_of(method, "method", get_args(Method)), draws, rng, jobs)
    taus = np.unique(quantile_levels(tau))
    if taus.size < 2:
        raise InputError("tau must hold at least two levels; for one, use quantile_unit_root")
    options = CovariateOptions(
        covariates, covariate_lags, covariate_leads, kernel, kernel_bandwidth
    )
    variant = checked_variant(deterministic_terms(trend, needs_intercept=True), fourier, nonlinear)
    estimates = estimate_roots(
        y, taus, variant, lags, max_lags, criterion, bandwidth, options, jitter, plan
    )
    process = estimates.statistic(form)
    nulls = (null[:, None] for null in null_draws(estimates, form, plan))
    law = (
        tabulated_law(form, estimates)
        if method == "table"
        else _over_quantiles(nulls, process, taus)
    )
    extra: dict[str, Any] = {
        "_to_robust": partial(_robust, estimates, robust_sampling(plan, draws))
    }
    extra |= variant_fields(estimates.regression, plan)
    return _judged(estimates, process, law, kind, form, method, estimates.notes, extra)


def _robust(estimates: RootEstimates, plan: Sampling, result: QuantileKSResult) -> QuantileKSResult:
    scores, taus = RobustScores(estimates.regression, plan), result.tau
    process = np.where(estimates.is_thin(), np.nan, scores.at_quantiles(taus))
    law = _over_quantiles(scores.quantile_draws(taus), process, taus)
    kind, extra = result.statistic.split("_")[0], {"volatility": scores.volatility}
    extra |= result._variant_fields() | robust_variant_fields(estimates.regression, plan)
    return _judged(
        estimates, process, law, kind, "score", plan.method, estimates.robust_notes, extra
    )


def _judged(
    estimates: RootEstimates,
    process: Floats,
    law: NullLaw,
    kind: str,
    form: str,
    method: str,
    notes: tuple[str, ...],
    extra: dict[str, Any],
) -> QuantileKSResult:
    """The test of this `kind`, with the other as its companion."""
    taus, is_valid = estimates.levels.taus, np.isfinite(process)
    stats = _ks_and_cm(process, taus, is_valid)
    verdict, error = law.judge(stats, "greater")
    notes += warn_and_record(*failure_notes(error))

    def result(name: str) -> QuantileKSResult:
        shape = OutputShape(estimates.series.has_many, True, KINDS.index(name))
        return QuantileKSResult(
            stat=shape.per_tau(stats),
            **vars(shape.each(verdict)),
            **estimates.sample_fields(),
            null_hypothesis="Every conditional quantile has a unit root.",
            alternative_hypothesis="Some quantile's root is not one.",
            notes=notes,
            tau=taus,
            tau_used=taus[is_valid.all(axis=0)],
            process=shape.per_series(process),
            statistic=f"{name}_{form}",
            method=method,
            mcse=shape.each(error),
            covariates=estimates.covariate_names,
            **extra,
        )

    return replace(result(kind), companion=result(KINDS[kind == "qks"]))


def _over_quantiles(blocks: Iterable[Floats], process: Floats, taus: Floats) -> Simulated:
    """The law of KS and CM, from draws of the process in blocks shaped (draws, series, τ)."""

    def statistics() -> Iterable[Floats]:
        done = 0
        for block in blocks:
            yield _ks_and_cm(block, taus, np.isfinite(process[done : done + block.shape[1]]))
            done += block.shape[1]

    return Simulated(statistics())


def _ks_and_cm(process: Floats, taus: Floats, is_valid: Bools) -> Floats:
    """Both statistics over the valid τ, which take the place of the last axis."""
    sizes = np.abs(np.moveaxis(np.where(is_valid, process, 0), -1, 0), order="C")
    both = np.stack([sizes.max(axis=0), np.tensordot(trapezoid_weights(taus), sizes**2, 1)], -1)
    return np.where(is_valid.any(axis=-1, keepdims=True), both, np.nan)
