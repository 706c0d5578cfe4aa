"""Kolmogorov–Smirnov and Cramér–von Mises tests of a unit root over a range of quantiles."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

import cvtables
from mcsim.array_types import Floats
from mcsim.checks import one_of, quantile_levels
from mcsim.deterministic import InterceptTrend
from mcsim.errors import InputError
from mcsim.estimators.normal import gaussian_weight
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.options import Bandwidth, Kernel
from mcsim.inference.common.pvalues import (
    LEVELS,
    Judgement,
    MonteCarloError,
    NullLaw,
    Simulated,
    Verdict,
    failure_notes,
    from_table,
)
from mcsim.inference.common.resampling import sampling
from mcsim.inference.common.result import DECILES, TestResult
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.unit_root import report
from mcsim.inference.unit_root.covariates import CovariateOptions
from mcsim.inference.unit_root.estimates import RootEstimates, estimate_roots
from mcsim.inference.unit_root.null_draws import null_draws
from mcsim.processes.quantile_process import trapezoid_weights
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Statistic = Literal["qks_t", "qcm_t", "qks_coef", "qcm_coef"]
Method = Literal["limit", "asymptotic", "table", "bootstrap", "fast-bootstrap", "independent"]

_KINDS = ("qks", "qcm")


@dataclass(frozen=True, eq=False, repr=False)
class QuantileKSResult(TestResult):
    """`process` is t_n(τ) or U_n(τ) at each τ.

    `companion` is the CM test that goes with a KS test, or the reverse, from the same draws.
    """

    _COLUMNS: ClassVar = ("statistic", "stat", "pvalue", "pvalue_is_bound", "critical_values")

    tau: Floats
    process: Floats
    statistic: str
    method: str
    mcse: MonteCarloError | None
    covariates: tuple[str, ...]
    companion: "QuantileKSResult | None" = None

    def to_frame(self) -> "pandas.DataFrame":
        """A row for this test and one for its companion."""
        import pandas

        tests = [test for test in (self, self.companion) if test is not None]
        return pandas.concat(map(TestResult.to_frame, tests), ignore_index=True)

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
    method: Method = "limit",
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "machado"] = "bic",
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

    Parameters
    ----------
    statistic
        "qks_t" is max |t_n(τ)| and "qcm_t" is ∫t_n(τ)² dτ by the trapezoid rule. "qks_coef" and
        "qcm_coef" use U_n(τ) instead.
    method
        Where p-values come from: the joint "limit" law at δ̂(τ), allowing for the error of the
        sparsity estimate; the same law without that, "asymptotic"; the shipped "table", which
        assumes normal errors and an even grid; the sieve "bootstrap"; the "fast-bootstrap"; or
        Galvao's "independent" draws, which reject too seldom and are there for replication.

    The other arguments are those of `quantile_unit_root`. A τ that cannot be tested is left out
    of both the statistic and its null law, with a warning.
    """
    kind, form = one_of(statistic, "statistic", get_args(Statistic)).split("_")
    plan = sampling(one_of(method, "method", get_args(Method)), draws, rng, jobs)
    taus = np.unique(quantile_levels(tau))
    if taus.size < 2:
        raise InputError("tau must hold at least two levels; for one, use quantile_unit_root")
    options = CovariateOptions(
        covariates, covariate_lags, covariate_leads, kernel, kernel_bandwidth
    )
    estimates = estimate_roots(
        y, taus, trend, lags, max_lags, criterion, bandwidth, options, jitter, plan
    )
    process = estimates.statistic(form)
    stats = np.concatenate([_ks_and_cm(row[None], taus, np.isfinite(row)) for row in process])
    pairs = zip(process, null_draws(estimates, form, plan), strict=True)
    law: NullLaw = Simulated(_ks_and_cm(null, taus, np.isfinite(row)) for row, null in pairs)
    if method == "table":
        law = _tables(form, estimates)
    verdict, error = law.judge(stats, "greater")
    notes = estimates.notes + warn_and_record(*failure_notes(error))

    def result(name: str) -> QuantileKSResult:
        shape = OutputShape(estimates.series.has_many, True, _KINDS.index(name))
        return QuantileKSResult(
            stat=shape.per_tau(stats),
            **vars(shape.each(verdict)),
            **estimates.sample_fields(),
            null_hypothesis="Every conditional quantile has a unit root.",
            alternative_hypothesis="Some quantile's root is not one.",
            notes=notes,
            tau=taus,
            process=shape.per_series(process),
            statistic=f"{name}_{form}",
            method=method,
            mcse=shape.each(error),
            covariates=estimates.covariate_names,
        )

    return replace(result(kind), companion=result(_KINDS[kind == "qks"]))


def _ks_and_cm(process: Floats, taus: Floats, is_valid: np.ndarray) -> Floats:
    """Both statistics of each row, shaped (rows, 2)."""
    if not is_valid.any():
        return np.full((len(process), 2), np.nan)
    sizes = np.abs(process.T[is_valid])
    return np.stack([sizes.max(axis=0), trapezoid_weights(taus)[is_valid] @ sizes**2], axis=1)


@dataclass(frozen=True)
class _BothTables:
    axes: dict[str, Any]

    def judge(self, stat: Floats, alternative: str) -> Judgement:
        known = np.where(np.isnan(self.axes["delta"]), np.nan, stat.T)
        ks, cm = (
            from_table(f"{kind}_t", column, alternative, **self.axes)
            for kind, column in zip(_KINDS, known, strict=True)
        )
        verdict = Verdict(
            np.stack([ks.pvalue, cm.pvalue], axis=1),
            np.stack([ks.pvalue_is_bound, cm.pvalue_is_bound], axis=1),
            {k: np.stack([ks.critical_values[k], cm.critical_values[k]], axis=1) for k in LEVELS},
        )
        return verdict, None


def _tables(form: str, estimates: RootEstimates) -> _BothTables:
    taus, deltas = estimates.levels.taus, estimates.roots.delta
    grid = {"trim": taus[0], "step": taus[1] - taus[0]}
    axes = cvtables.load("qks_t").axes
    is_tabulated = (
        np.allclose(taus, np.linspace(taus[0], 1 - taus[0], taus.size))
        and all(np.isclose(value, axes[name].nodes).any() for name, value in grid.items())
        and not (estimates.series.is_checked and np.isnan(deltas).any())
    )
    if form != "t" or not is_tabulated:
        raise InputError(
            f"the tables hold the t forms on an even grid from trim ({axes['trim'].describe()})"
            f' to 1 - trim in steps of {axes["step"].describe()}; use method="limit"'
        )
    # The correlation under which normal errors would come closest to the estimated δ(τ).
    shape = gaussian_weight(1.0, taus)
    delta = np.clip(deltas @ shape / (shape @ shape), -1, 1)
    grid = {name: round(value, 6) for name, value in grid.items()}
    return _BothTables({"trend": estimates.trend, "delta": delta, **grid})
