"""The unit-root tests that the quantile tests are compared with. Small values reject."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, Ints
from mcsim.checks import one_of, whole_number
from mcsim.deterministic import Deterministic, InterceptTrend, Trend, deterministic_terms
from mcsim.errors import InputError
from mcsim.estimators.dickey_fuller import dickey_fuller
from mcsim.estimators.gls import dickey_fuller_gls
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.options import Kernel, lag_model
from mcsim.inference.common.pvalues import from_table
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.unit_root import report
from mcsim.inference.unit_root.classical_statistics import (
    phillips_perron_statistics,
    rank_statistics,
)
from mcsim.inference.unit_root.covariates import CovariateOptions, UnitRootData, with_covariates
from mcsim.inference.unit_root.rank_scores import RANK_SCORES
from mcsim.reports.layout import Report


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootResult(TestResult):
    """`delta` is the weight on the Dickey–Fuller term in a t-ratio's limit law."""

    _COLUMNS: ClassVar = ("test", "stat", "pvalue", "pvalue_is_bound", "critical_values", "delta")

    test: str
    delta: float
    covariates: tuple[str, ...]

    def _report(self) -> Report:
        return report.describe_classical(self)


def adf(
    y: ArrayLike,
    *,
    trend: Trend = "c",
    lags: int | None = None,
    statistic: Literal["t", "coef", "gls"] = "t",
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic"] = "bic",
) -> UnitRootResult:
    """The augmented Dickey–Fuller test.

    `statistic` is the "t"-ratio, the "coef" form n·(root − 1) / (1 − Σ lag coefficients), or the
    "gls" t-ratio of Elliott, Rothenberg and Stock (1996). `trend` may also be "n", except for
    "gls". The other arguments are those of `quantile_unit_root`; "maic" is a `criterion` too.
    """
    one_of(statistic, "statistic", ("t", "coef", "gls"))
    if (trend, statistic) == ("n", "gls"):
        raise InputError('statistic="gls" removes a constant or a trend, so trend cannot be "n"')
    data, terms, ys = _prepare(y, trend, CovariateOptions())
    model = lag_model(ys.shape[1], terms, lags, max_lags, criterion, ("aic", "bic", "maic"))
    if statistic == "gls":
        fit = dickey_fuller_gls(ys, model, terms.gls_c)
        return _result(
            "DF-GLS", "dfgls_t", data, trend, fit.t_ratio, fit.status, fit.lags, fit.nobs
        )
    fit = dickey_fuller(ys, data.terms, model, data.window)
    stat = fit.t_ratio if statistic == "t" else fit.nobs * fit.slope / fit.lag_sum
    name = "ADF" if statistic == "t" else "ADF coefficient"
    return _result(name, f"adf_{statistic}", data, trend, stat, fit.status, fit.lags, fit.nobs)


def cadf(
    y: ArrayLike,
    covariates: ArrayLike,
    *,
    trend: InterceptTrend = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic"] = "bic",
    covariate_lags: int = 0,
    covariate_leads: int = 0,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: float | None = None,
) -> UnitRootResult:
    """Hansen's (1995) covariate-augmented test, whose ρ² is `delta`².

    The arguments are those of `quantile_unit_root`.
    """
    if covariates is None or trend == "n":
        raise InputError('cadf needs covariates, and trend "c" or "ct" to absorb their means')
    options = CovariateOptions(
        covariates, covariate_lags, covariate_leads, kernel, kernel_bandwidth
    )
    data, terms, ys = _prepare(y, trend, options)
    count = data.terms.shape[1]
    model = lag_model(
        ys.shape[1], terms, lags, max_lags, criterion, covariates=count, first=data.first
    )
    fit = dickey_fuller(ys, data.terms, model, data.window)
    return _result(
        "CADF", "limit_t", data, trend, fit.t_ratio, fit.status, fit.lags, fit.nobs, fit.delta
    )


def phillips_perron(
    y: ArrayLike,
    *,
    trend: Trend = "c",
    lags: int | None = None,
    statistic: Literal["t", "coef"] = "t",
) -> UnitRootResult:
    """Phillips and Perron's (1988) Z_t ("t") or Z_α ("coef").

    `lags` counts the autocovariances in the Newey–West variance; by default 12·(n/100)^¼.
    """
    one_of(statistic, "statistic", ("t", "coef"))
    data, terms, ys = _prepare(y, trend, CovariateOptions())
    size = ys.shape[1]
    lags = math.ceil(12 * (size / 100) ** 0.25) if lags is None else lags
    lags = whole_number(lags, "lags", 0, size - 2)
    z_t, z_alpha, codes = phillips_perron_statistics(ys, terms.rows(size), lags)
    stat, name = (z_t, "Z_t") if statistic == "t" else (z_alpha, "Z_alpha")
    return _result(
        f"Phillips-Perron {name}", f"adf_{statistic}", data, trend, stat, codes, lags, size - 1
    )


def rank_unit_root(
    y: ArrayLike,
    *,
    score: Literal["wilcoxon", "normal", "sign"] = "wilcoxon",
    trend: InterceptTrend = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "machado"] = "bic",
) -> UnitRootResult:
    """Hasan and Koenker's (1997) unmodified rank test, with "wilcoxon", "normal" or "sign" scores.

    The other arguments are those of `quantile_unit_root`.
    """
    code = RANK_SCORES[one_of(score, "score", RANK_SCORES)]
    deterministic_terms(trend, needs_intercept=True)
    data, terms, ys = _prepare(y, trend, CovariateOptions())
    model = lag_model(ys.shape[1], terms, lags, max_lags, criterion, ("aic", "bic", "machado"))
    stat, delta, codes, chosen = rank_statistics(ys, model, code)
    name, nobs = f"Hasan-Koenker {score} rank", ys.shape[1] - 1 - chosen
    return _result(name, "limit_t", data, trend, stat, codes, chosen, nobs, delta)


def _prepare(
    y: ArrayLike, trend: str, options: CovariateOptions
) -> tuple[UnitRootData, Deterministic, Floats]:
    terms = deterministic_terms(trend)
    data = with_covariates(y, options, terms)
    return data, terms, data.series.rescaled()[0].rows


def _result(
    test: str,
    table: str,
    data: UnitRootData,
    trend: str,
    stat: Floats,
    codes: Ints,
    lags: Any,
    nobs: Any,
    delta: Floats | None = None,
) -> UnitRootResult:
    notes = data.notes + raise_or_warn_on_status(codes, None, data.series)
    weight = {} if delta is None else {"delta": delta[:, None]}
    verdict = from_table(table, stat[:, None], "less", trend=trend, c=0, **weight)
    shape = OutputShape(data.series.has_many, is_scalar_tau=True)
    return UnitRootResult(
        stat=shape.per_series(stat),
        **vars(shape.each(verdict)),
        **sample_fields(data.series, trend, lags, nobs),
        null_hypothesis="The series has a unit root.",
        alternative_hypothesis="Its largest root is below one.",
        notes=notes,
        test=test,
        delta=shape.per_series(np.ones(stat.size) if delta is None else delta),
        covariates=data.names,
    )
