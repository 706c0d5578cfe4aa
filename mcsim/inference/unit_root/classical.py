"""The unit-root tests that the quantile tests are compared with. Small values reject."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, Ints
from mcsim.checks import one_of, whole_number
from mcsim.deterministic import InterceptTrend, Trend, deterministic_terms
from mcsim.errors import InputError
from mcsim.estimators.autoregression import Model
from mcsim.estimators.dickey_fuller import dickey_fuller
from mcsim.estimators.gls import plain_dickey_fuller
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.options import Kernel, lag_model
from mcsim.inference.common.pvalues import MonteCarloError, NullLaw, Tabulated
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wild import robust_sampling
from mcsim.inference.unit_root import report
from mcsim.inference.unit_root.adf_forms import adf_fit, adf_law, adf_statistic, finite_sample_law
from mcsim.inference.unit_root.classical_robust import mirror_bootstrap, wild_bootstrap
from mcsim.inference.unit_root.classical_statistics import (
    phillips_perron_statistics,
    rank_statistics,
)
from mcsim.inference.unit_root.covariates import CovariateOptions, with_covariates
from mcsim.inference.unit_root.rank_scores import RANK_SCORES
from mcsim.inference.unit_root.robust import Regression
from mcsim.inference.unit_root.variants.options import Fourier, checked_variant
from mcsim.inference.unit_root.variants.result import VariantResult, variant_fields
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ADF_NAMES = {"t": "ADF", "coef": "ADF coefficient", "gls": "DF-GLS"}


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootResult(VariantResult):
    """What `adf`, `cadf`, `phillips_perron` and `rank_unit_root` return. Small values reject.

    Attributes
    ----------
    test, covariates, delta, method, mcse
        The test's name, and the rest as in `QuantileUnitRootResult`.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.adf(mcsim.load_example()["tbill"], statistic="gls").test
    'DF-GLS'
    """

    _COLUMNS: ClassVar = ("test", "stat", "pvalue", "pvalue_is_bound", "critical_values", "delta")

    test: str
    delta: float
    covariates: tuple[str, ...]
    method: str = "limit"
    mcse: MonteCarloError | None = None

    def _report(self) -> Report:
        return report.describe_classical(self)

    def _figure(self) -> "Figure":
        return super()._figure() if self.frequency is None else report.draw_classical(self)


def adf(
    y: ArrayLike,
    *,
    trend: Trend = "c",
    lags: int | None = None,
    statistic: Literal["t", "coef", "gls"] = "t",
    fourier: Fourier = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "maic", "t-stat"] = "bic",
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """The augmented Dickey–Fuller test, with p-values for this sample size and normal errors.

    Parameters
    ----------
    y, trend, lags, fourier, max_lags, criterion, draws, rng, jobs
        As in `quantile_unit_root`, but `trend` may be "n" (none), and "maic" replaces "machado".
    statistic : {"t", "coef", "gls"}
        The t-ratio; n·(root − 1) / (1 − Σ lag coefficients); or DF-GLS, which needs a constant.

    Returns
    -------
    UnitRootResult

    References
    ----------
    Elliott, Rothenberg and Stock (1996), Econometrica 64, for DF-GLS.

    Examples
    --------
    >>> import mcsim
    >>> print(round(mcsim.adf(mcsim.load_example()["tbill"], lags=1).pvalue, 2))
    0.26
    """
    one_of(statistic, "statistic", ("t", "coef", "gls"))
    if (trend, statistic) == ("n", "gls"):
        raise InputError('statistic="gls" removes a constant or a trend, so trend cannot be "n"')
    if statistic == "gls" and fourier is not None:
        raise InputError('statistic="gls" has no fourier form; use "t" or "coef"')
    call = _Call(y, trend, CovariateOptions(), draws, rng, jobs, fourier)
    criteria = ("aic", "bic", "maic", "t-stat")
    model = call.variant.lag_model(call.size, lags, max_lags, criterion, criteria)
    form = statistic, call.terms, model, call.candidates
    stat, fit = adf_fit(*form, call.ys)
    law, notes = adf_law(statistic, call.variant, call.size, fit.nobs, call.simulation)
    robust = partial(wild_bootstrap, partial(adf_statistic, *form))
    return call.result(
        _ADF_NAMES[statistic], law, stat, fit.status, model, fit.lags, robust, notes=notes
    )


def cadf(
    y: ArrayLike,
    covariates: ArrayLike,
    *,
    trend: InterceptTrend = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "t-stat"] = "bic",
    covariate_lags: int = 0,
    covariate_leads: int = 0,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: float | None = None,
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """The ADF test with stationary covariates, one per column, which add power.

    Parameters
    ----------
    y, covariates, trend, lags, max_lags, criterion, draws, rng, jobs
        As in `quantile_unit_root`, but without the criterion "machado".
    covariate_lags, covariate_leads, kernel, kernel_bandwidth
        The covariates' timing and long-run variances, as there. Hansen's ρ² is `.delta` squared.

    Returns
    -------
    UnitRootResult

    References
    ----------
    Hansen (1995), Econometric Theory 11.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> print(round(mcsim.cadf(data["tbill"], data["unemployment"].diff()).pvalue, 2))
    0.14
    """
    if covariates is None or trend == "n":
        raise InputError('cadf needs covariates, and trend "c" or "ct" to absorb their means')
    options = CovariateOptions(
        covariates, covariate_lags, covariate_leads, kernel, kernel_bandwidth
    )
    call = _Call(y, trend, options, draws, rng, jobs)
    data, count = call.data, call.data.terms.shape[1]
    criteria = ("aic", "bic", "t-stat")
    model = lag_model(call.size, call.terms, lags, max_lags, criterion, criteria, count, data.first)
    fit = dickey_fuller(call.ys, data.terms, model, data.window)
    robust = partial(mirror_bootstrap, "least_squares")
    return call.result(
        "CADF",
        call.limit_law(fit.delta),
        fit.t_ratio,
        fit.status,
        model,
        fit.lags,
        robust,
        fit.delta,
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
    """The Phillips–Perron test of a unit root, which corrects for serial correlation.

    Parameters
    ----------
    y, trend, statistic, draws, rng, jobs
        As in `adf`. The statistic is Z_t ("t") or Z_α ("coef").
    lags : int, optional
        The autocovariances in the Newey–West variance. The default is 12·(n/100)^¼.

    Returns
    -------
    UnitRootResult

    References
    ----------
    Phillips and Perron (1988), Biometrika 75.

    Examples
    --------
    >>> import mcsim
    >>> print(round(mcsim.phillips_perron(mcsim.load_example()["tbill"]).pvalue, 2))
    0.29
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
    law, notes = finite_sample_law(statistic, trend, np.full(codes.size, call.size - 1))
    result = call.result(
        f"Phillips-Perron {name}", law, both[column], codes, model, chosen, robust, notes=notes
    )
    return replace(result, **sample_fields(call.series, trend, lags, call.size - 1))


def rank_unit_root(
    y: ArrayLike,
    *,
    score: Literal["wilcoxon", "normal", "sign"] = "wilcoxon",
    trend: InterceptTrend = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "machado", "t-stat"] = "bic",
    draws: int | None = None,
    rng: Any = None,
    jobs: int | None = 1,
) -> UnitRootResult:
    """The unmodified rank test of a unit root, which gains power with heavy-tailed errors.

    Parameters
    ----------
    y, trend, lags, max_lags, criterion, draws, rng, jobs
        As in `quantile_unit_root`.
    score : {"wilcoxon", "normal", "sign"}
        The function of the residuals' ranks that takes their place.

    Returns
    -------
    UnitRootResult

    References
    ----------
    Hasan and Koenker (1997), Econometrica 65.

    Examples
    --------
    >>> import mcsim
    >>> print(round(mcsim.rank_unit_root(mcsim.load_example()["tbill"], lags=1).stat, 2))
    -0.69
    """
    code = RANK_SCORES[one_of(score, "score", RANK_SCORES)]
    deterministic_terms(trend, needs_intercept=True)
    call = _Call(y, trend, CovariateOptions(), draws, rng, jobs)
    criteria = ("aic", "bic", "machado", "t-stat")
    model = lag_model(call.size, call.terms, lags, max_lags, criterion, criteria)
    stat, delta, codes, chosen = rank_statistics(call.ys, model, code)
    name, robust = f"Hasan-Koenker {score} rank", partial(mirror_bootstrap, score)
    return call.result(name, call.limit_law(delta), stat, codes, model, chosen, robust, delta)


class _Call:
    """A classical test's checked data, and the result that it makes of a statistic."""

    def __init__(
        self,
        y: Any,
        trend: str,
        options: CovariateOptions,
        draws: Any,
        rng: Any,
        jobs: Any,
        fourier: Fourier = None,
    ) -> None:
        self.terms = deterministic_terms(trend)
        self.variant = checked_variant(self.terms, fourier)
        self.data = with_covariates(y, options, self.terms)
        self.series, self._unit = self.data.series.rescaled()
        self.ys, self.size = self.series.rows, len(self.series)
        self.candidates = self.variant.candidates(self.size)
        self.simulation = sampling("limit", draws, rng, jobs)
        self._plan = robust_sampling(self.simulation, draws)

    def limit_law(self, delta: Floats) -> NullLaw:
        return Tabulated("limit_t", {"trend": self.terms.key, "c": 0, "delta": delta[:, None]})

    def result(
        self,
        test: str,
        law: NullLaw,
        stat: Floats,
        codes: Ints,
        model: Model,
        lags: Ints,
        robust: Callable[[Regression, Sampling, UnitRootResult], UnitRootResult],
        delta: Floats | None = None,
        notes: tuple[str, ...] = (),
    ) -> UnitRootResult:
        series, data, trend = self.series, self.data, self.terms.key
        notes = data.notes + raise_or_warn_on_status(codes, None, series) + warn_and_record(*notes)
        regression = Regression(
            series, self._unit, data.terms, model, lags, codes, self.variant, self.candidates
        )
        verdict, error = law.judge(stat[:, None], "less")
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
            method="finite-sample" if delta is None else "limit",
            mcse=shape.each(error),
            **variant_fields(regression, self.simulation),
            _to_robust=partial(robust, regression, self._plan),
        )


def _phillips_perron(column: int, terms: Floats, lags: int, ys: Floats) -> Floats:
    z_t, z_alpha, _ = phillips_perron_statistics(ys, terms, lags)
    return z_alpha if column else z_t
