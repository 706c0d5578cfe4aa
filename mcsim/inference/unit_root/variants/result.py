"""What a result says of its wave: the frequency, the fitted trend, and whether it is needed."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.autoregression import Model
from mcsim.estimators.linear import orthonormalise, project_out
from mcsim.inference.common.pvalues import MonteCarloError, Simulated
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, dated_field
from mcsim.inference.unit_root.robust import Regression
from mcsim.inference.unit_root.variants.draws import F_STAT
from mcsim.inference.unit_root.variants.specify import Candidates, choose_waves


@dataclass(frozen=True)
class FourierTest:
    """The F test that a Fourier wave is not needed, allowing for the search for its frequency.

    Its law is that under a unit root, so it rejects too seldom for a stationary series.

    Attributes
    ----------
    stat, pvalue : float
        The F statistic, whose large values reject, and its p-value.
    pvalue_is_bound : bool
        Whether the statistic is beyond every draw, so that the true p-value may be smaller.
    critical_values : dict
        At "1%", "5%" and "10%".
    mcse : MonteCarloError
        The Monte Carlo errors of the p-value and the critical values.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.adf(mcsim.load_example()["unemployment"], fourier="auto", draws=999)
    >>> print(result.frequency, round(result.fourier_test.pvalue, 2))
    1.6 0.17
    """

    stat: float
    pvalue: float
    pvalue_is_bound: bool
    critical_values: dict[str, float]
    mcse: MonteCarloError


@dataclass(frozen=True, eq=False, repr=False)
class VariantResult(TestResult):
    """A unit-root test that may have a Fourier trend or a cubed level.

    Attributes
    ----------
    frequency, fitted_trend
        With `fourier`, the wave's number of cycles in the sample, and the least-squares fit of the
        trend and the wave, by date. Otherwise None.
    fourier_test : FourierTest or None
        With ``fourier="auto"``, the test of whether the wave is needed.
    nonlinear : bool
        Whether the level was cubed.
    """

    frequency: float | None = field(default=None, kw_only=True)
    fitted_trend: Any = field(default=None, kw_only=True)
    fourier_test: FourierTest | None = field(default=None, kw_only=True)
    nonlinear: bool = field(default=False, kw_only=True)
    _observed: Floats | None = field(default=None, kw_only=True)  # to draw beside the trend

    def _variant_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in VariantResult.__annotations__}


def variant_fields(regression: Regression, plan: Sampling) -> dict[str, Any]:
    variant, series = regression.variant, regression.series
    fields: dict[str, Any] = {"nonlinear": variant.is_cubed}
    if not variant.frequencies:
        return fields
    chosen, shape = regression.specified, OutputShape(series.has_many, True)
    frequencies = [variant.frequencies[one.wave] for one in chosen]
    gaps = series.rows.copy()
    for gap, one in zip(gaps, chosen, strict=True):
        project_out(gap, orthonormalise(one.model.terms)[0])
    fields |= {
        "frequency": shape.per_series(np.where(regression.is_fitted, frequencies, np.nan)),
        "fitted_trend": dated_field((series.rows - gaps) * regression.unit, series, "fitted trend"),
        "_observed": shape.per_series(series.rows * regression.unit),
    }
    if variant.is_searched:
        draws = variant.walk_draws(len(series), plan)[:, F_STAT]
        fields["fourier_test"] = _judged(regression, Simulated([draws] * len(chosen)))
    return fields


def robust_variant_fields(regression: Regression, plan: Sampling) -> dict[str, Any]:
    """Those of `variant_fields` that differ when the F test is judged by the wild bootstrap."""
    if not regression.variant.is_searched:
        return {}
    f_stats = partial(_f_stats, regression.model, regression.candidates)
    return {"fourier_test": _judged(regression, Simulated(regression.wild_draws(f_stats, plan)))}


def _judged(regression: Regression, law: Simulated) -> FourierTest:
    stat = np.array([[one.f_stat] for one in regression.specified])
    verdict, error = law.judge(stat, "greater")
    shape = OutputShape(regression.series.has_many, True)
    return FourierTest(shape.per_tau(stat), **vars(shape.each(verdict)), mcse=shape.each(error))


def _f_stats(model: Model, candidates: Candidates, ys: Floats) -> Floats:
    return choose_waves(ys, model, candidates)[1]
