"""The form of the one-predictor test that stays valid when volatility changes."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mcsim.array_types import Bools, Floats, Ints
from mcsim.estimators.autoregression import Model
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.resampling import Sampling
from mcsim.inference.common.series import Series
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.common.volatility import volatility_field
from mcsim.inference.predictive.checks import runs_after_filter
from mcsim.inference.predictive.decision import Bonferroni
from mcsim.inference.predictive.joint.bootstrap import OverallTest, fit_each, judge_each, overall_of
from mcsim.inference.predictive.scores import hits_at
from mcsim.inference.predictive.several import Several
from mcsim.inference.predictive.weighted import (
    WeightedFits,
    error_scales,
    score_of,
    slopes_at,
    weigh,
    weighted_fits,
)
from mcsim.wording import listed

if TYPE_CHECKING:
    from mcsim.inference.predictive.one_predictor import PredictiveResult


@dataclass(frozen=True)
class Regression:
    """What a call regressed, which its robust test regresses again."""

    outcome: Series  # rescaled, like the predictor
    predictor: Series
    y_unit: Floats  # what they were divided by, shaped (series, 1)
    x_unit: Floats
    lags: Ints
    is_testable: Bools
    deltas: Floats  # δ(τ) where the call fixed it, and otherwise NaN


def robust_result(
    data: Regression, test: Bonferroni, shape: OutputShape, standard: "PredictiveResult"
) -> "PredictiveResult":
    kept, unit, taus = data.is_testable, data.y_unit / data.x_unit, test.taus
    ys, xs = np.ascontiguousarray(data.outcome.rows[kept, 1:]), data.predictor.rows[kept]
    scales = error_scales(ys, np.ascontiguousarray(xs[:, None, :-1]))
    ys -= standard.null / unit[kept] * xs[:, :-1]
    found = weighted_fits(ys, xs, scales, data.lags[kept], taus, data.deltas[kept])
    fits = WeightedFits(*(scattered(values, kept) for values in found))

    stat = as_normal((fits.score - fits.centre) / fits.spread, fits.degrees)
    fields = test.judge(stat, fits.delta, is_score=True)
    # The score falls as the slope rises, so the upper bound gives the interval's lower end.
    ratios = _as_student(fields["bounds"][kept, :, ::-1], found.degrees[..., None])
    targets = found.centre[..., None] + found.spread[..., None] * ratios
    ends = scattered(slopes_at(ys, xs, scales, taus, found, targets), kept)
    fields |= {
        "slope": standard.null + unit * fits.slope,
        "standard_error": unit * fits.standard_error,
        "slope_interval": standard.null + unit[..., None] * ends,
    }
    notes: list[str] = []
    if data.outcome.is_checked:
        weighted = weigh(ys[0], xs[0, :-1], scales[0])
        each = zip(taus, fits.projected[0], np.nan_to_num(fits.slope[0]), strict=True)
        hits = [hits_at(score_of(weighted, tau, share), slope) for tau, share, slope in each]
        notes = runs_after_filter(hits, taus)
        if (lost := taus[np.isnan(fits.slope[0])]).size:
            notes.append(
                f"no robust slope at tau = {listed(lost)}: {data.predictor.names[0]} moves too "
                "much like the volatility to tell their effects apart"
            )
    return replace(
        standard,
        **shape.each(fields),
        volatility=volatility_field(scattered(scales, kept) * data.y_unit, data.outcome),
        notes=warn_and_record(*notes),
    )


def overall_test(
    data: Regression, null: float, model: Model, test: Bonferroni, plan: Sampling
) -> OverallTest:
    y = data.outcome.values.copy()
    y[:, 0, 1:] -= null * data.x_unit / data.y_unit * data.predictor.rows[:, :-1]
    outcome = replace(data.outcome, values=y)
    imposed = Several(outcome, data.predictor, data.y_unit, data.x_unit, 1, data.is_testable)
    fields = judge_each(fit_each(imposed, model), imposed, test.taus, plan, test.alternative)
    return overall_of(fields, OutputShape(outcome.has_many))


def scattered(values: Floats, kept: Bools) -> Floats:
    """With NaN for each series that was left out."""
    full = np.full((kept.size, *values.shape[1:]), np.nan)
    full[kept] = values
    return full


def as_normal(ratio: Floats, degrees: Floats) -> Floats:
    """The normal value with the tail that Student's law gives `ratio`, to about 1%.

    Unlike the exact one it cannot overflow, and it has a closed inverse.
    """
    degrees = np.minimum(degrees, 1e12)
    return np.sign(ratio) * np.sqrt((degrees - 0.5) * np.log1p(ratio**2 / degrees))


def _as_student(normal: Floats, degrees: Floats) -> Floats:
    degrees = np.minimum(degrees, 1e12)
    return np.sign(normal) * np.sqrt(degrees * np.expm1(normal**2 / (degrees - 0.5)))
