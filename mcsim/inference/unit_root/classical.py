"""The unit-root tests that the quantile tests are compared with. Small values reject."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, Ints
from mcsim.checks import one_of, whole_number
from mcsim.deterministic import Deterministic, InterceptTrend, Trend, deterministic_terms
from mcsim.errors import InputError
from mcsim.estimators.autoregression import Model
from mcsim.estimators.dickey_fuller import DickeyFuller, dickey_fuller
from mcsim.estimators.gls import dickey_fuller_gls, plain_dickey_fuller
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.options import Kernel, lag_model
from mcsim.inference.common.pvalues import MonteCarloError, from_table
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wild import robust_sampling
from mcsim.inference.unit_root import report
from mcsim.inference.unit_root.classical_robust import mirror_bootstrap, wild_bootstrap
from mcsim.inference.unit_root.classical_statistics import (
    phillips_perron_statistics,
    rank_statistics,
)
from mcsim.inference.unit_root.covariates import CovariateOptions, with_covariates
from mcsim.inference.unit_root.rank_scores import RANK_SCORES
from mcsim.inference.unit_root.robust import Regression
from mcsim.reports.layout import Report

_ADF_FORMS = {
    "t": ("ADF", "adf_t"),
    "coef": ("ADF coefficient", "adf_coef"),
    "gls": ("DF-GLS", "dfgls_t"),
}


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootResult(TestResult):
    """`delta` is the weight on the Dickey–Fuller term in a t-ratio's limit law.

    In `robust`, the p-value comes from a bootstrap, and `mcse` has its Monte Carlo error.
    """

    _COLUMNS: ClassVar = ("test", "stat", "pvalue", "pvalue_is_bound", "critical_values", "delta")

    test: str
    delta: float
    covariates: tuple[str, ...]
    method: str = "limit"
    mcse: MonteCarloError | None = None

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
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """The augmented Dickey–Fuller test.

    `statistic` is the "t"-ratio, the "coef" form n·(root − 1) / (1 − Σ lag coefficients), or the
    "gls" t-ratio of Elliott, Rothenberg and Stock (1996). `trend` may also be "n", except for
    "gls". The other arguments are those of `quantile_unit_root`; "maic" is a `criterion` too.

    Returns
    -------
    UnitRootResult
        Its `.robust` judges the same statistic by a wild bootstrap, of `draws` draws from `rng`.

    Examples
    --------
    >>> result = mcsim.adf(mcsim.load_example()["unemployment"], lags=1)
    >>> result.robust.stat == result.stat
    True
    """
    one_of(statistic, "statistic", ("t", "coef", "gls"))
    if (trend, statistic) == ("n", "gls"):
        raise InputError('statistic="gls" removes a constant or a trend, so trend cannot be "n"')
    call = _Call(y, trend, CovariateOptions(), draws, rng, jobs)
    model = lag_model(call.size, call.terms, lags, max_lags, criterion, ("aic", "bic", "maic"))
    stat, fit = _adf(statistic, call.terms, call.ys, model)
    name, table = _ADF_FORMS[statistic]
    robust = partial(wild_bootstrap, partial(_adf_statistic, statistic, call.terms, model))
    return call.result(name, table, stat, fit.status, model, fit.lags, robust)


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
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """Hansen's (1995) covariate-augmented test, whose ρ² is `delta`².

    The arguments are those of `quantile_unit_root`.
    """
    if covariates is None or trend == "n":
        raise InputError('cadf needs covariates, and trend "c" or "ct" to absorb their means')
    options = CovariateOptions(
        covariates, covariate_lags, covariate_leads, kernel, kernel_bandwidth
    )
    call = _Call(y, trend, options, draws, rng, jobs)
    data, count = call.data, call.data.terms.shape[1]
    model = lag_model(
        call.size, call.terms, lags, max_lags, criterion, covariates=count, first=data.first
    )
    fit = dickey_fuller(call.ys, data.terms, model, data.window)
    robust = partial(mirror_bootstrap, "least_squares")
    return call.result(
        "CADF", "limit_t", fit.t_ratio, fit.status, model, fit.lags, robust, fit.delta
    )


def phillips_perron(
    y: ArrayLike,
    *,
    trend: Trend = "c",
    lags: int | None = None,
    statistic: Literal["t", "coef"] = "t",
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """Phillips and Perron's (1988) Z_t ("t") or Z_α ("coef").

    `lags` counts the autocovariances in the Newey–West variance; by default 12·(n/100)^¼.
    `draws`, `rng` and `jobs` govern the wild bootstrap of `.robust`, as for `adf`.
    """
    one_of(statistic, "statistic", ("t", "coef"))
    call = _Call(y, trend, CovariateOptions(), draws, rng, jobs)
    lags = math.ceil(12 * (call.size / 100) ** 0.25) if lags is None else lags
    lags = whole_number(lags, "lags", 0, call.size - 2)
    # The statistic has no lagged differences, but its bootstrap must rebuild the series by them.
    model, column = lag_model(call.size, call.terms, None), int(statistic == "coef")
    *both, codes = phillips_perron_statistics(call.ys, model.terms, lags)
    name, chosen = ("Z_t", "Z_alpha")[column], plain_dickey_fuller(call.ys, model).lags
    robust = partial(wild_bootstrap, partial(_phillips_perron, column, model.terms, lags))
    result = call.result(
        f"Phillips-Perron {name}", f"adf_{statistic}", both[column], codes, model, chosen, robust
    )
    return replace(result, **sample_fields(call.series, trend, lags, call.size - 1))


def rank_unit_root(
    y: ArrayLike,
    *,
    score: Literal["wilcoxon", "normal", "sign"] = "wilcoxon",
    trend: InterceptTrend = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "machado"] = "bic",
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """Hasan and Koenker's (1997) unmodified rank test, with "wilcoxon", "normal" or "sign" scores.

    The other arguments are those of `quantile_unit_root`.
    """
    code = RANK_SCORES[one_of(score, "score", RANK_SCORES)]
    deterministic_terms(trend, needs_intercept=True)
    call = _Call(y, trend, CovariateOptions(), draws, rng, jobs)
    model = lag_model(call.size, call.terms, lags, max_lags, criterion, ("aic", "bic", "machado"))
    stat, delta, codes, chosen = rank_statistics(call.ys, model, code)
    name, robust = f"Hasan-Koenker {score} rank", partial(mirror_bootstrap, score)
    return call.result(name, "limit_t", stat, codes, model, chosen, robust, delta)


class _Call:
    """A classical test's checked data, and the result that it makes of a statistic."""

    def __init__(
        self, y: Any, trend: str, options: CovariateOptions, draws: Any, rng: Any, jobs: Any
    ) -> None:
        self.terms = deterministic_terms(trend)
        self.data = with_covariates(y, options, self.terms)
        self.series, self._unit = self.data.series.rescaled()
        self.ys, self.size = self.series.rows, len(self.series)
        self._plan = robust_sampling(sampling("bootstrap", draws, rng, jobs), draws)

    def result(
        self,
        test: str,
        table: str,
        stat: Floats,
        codes: Ints,
        model: Model,
        lags: Ints,
        robust: Callable[[Regression, Sampling, UnitRootResult], UnitRootResult],
        delta: Floats | None = None,
    ) -> UnitRootResult:
        series, data, trend = self.series, self.data, self.terms.key
        notes = data.notes + raise_or_warn_on_status(codes, None, series)
        regression = Regression(series, self._unit, data.terms, model, lags, codes)
        weight = {} if delta is None else {"delta": delta[:, None]}
        verdict = from_table(table, stat[:, None], "less", trend=trend, c=0, **weight)
        shape = OutputShape(series.has_many, is_scalar_tau=True)
        return UnitRootResult(
            stat=shape.per_series(stat),
            **vars(shape.each(verdict)),
            **sample_fields(series, trend, lags, self.size - np.maximum(lags + 1, model.first)),
            null_hypothesis="The series has a unit root.",
            alternative_hypothesis="Its largest root is below one.",
            notes=notes + regression.warn_if_volatility_changes(),
            test=test,
            delta=shape.per_series(np.ones(stat.size) if delta is None else delta),
            covariates=data.names,
            _to_robust=partial(robust, regression, self._plan),
        )


def _adf(form: str, terms: Deterministic, ys: Floats, model: Model) -> tuple[Floats, DickeyFuller]:
    if form == "gls":
        fit = dickey_fuller_gls(ys, model, terms.gls_c)
    else:
        fit = plain_dickey_fuller(ys, model)
    return (fit.nobs * fit.slope / fit.lag_sum if form == "coef" else fit.t_ratio), fit


def _adf_statistic(form: str, terms: Deterministic, model: Model, ys: Floats) -> Floats:
    return _adf(form, terms, ys, model)[0]


def _phillips_perron(column: int, terms: Floats, lags: int, ys: Floats) -> Floats:
    z_t, z_alpha, _ = phillips_perron_statistics(ys, terms, lags)
    return z_alpha if column else z_t
