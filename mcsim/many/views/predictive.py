"""Views of predictive regressions, at quantiles and at the mean."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mcsim.many import cells, fields
from mcsim.many.cells import Line
from mcsim.many.views.base import Band, Curve, Deciding, TestView, View
from mcsim.reports import symbols


class _QuantileSlopeView(TestView):
    """One predictor's slope is the headline."""

    TITLE = "Predictive quantile regressions"

    @property
    def title(self) -> str:
        return f"{self.TITLE} of {self.result.name}"

    @property
    def has_lags_of_predictor(self) -> bool:
        return True

    def overall(self) -> Any:
        return self.result.overall if np.size(self.result.tau) > 1 else None

    def guide(self) -> str:
        weighting = self._weighting()
        return f"Each slope is on one lagged predictor{weighting}. The lags are the predictor's."


class PredictiveView(_QuantileSlopeView):
    def curve(self) -> Curve:
        return Curve("slope", self.result.slope, self.result.null)

    def band(self) -> Band:
        return _slope_interval(self.result)

    def _headline(self) -> Line:
        return _scaled_slopes(self.robust, self.robust.slope)


class JointView(_QuantileSlopeView):
    """With several predictors, the statistic is the headline and their slopes follow."""

    IS_ALWAYS_ROBUST = True

    @property
    def has_lags_of_predictor(self) -> bool:
        return self._has_one_slope

    def guide(self) -> str:
        return super().guide() if self._has_one_slope else ""

    def curve(self) -> Curve:
        if self._has_one_slope:
            return Curve("slope", self.result.slopes[..., 0], 0.0)
        return super().curve()

    @property
    def _has_one_slope(self) -> bool:
        return len(self.result.predictors) == 1

    def _headline(self) -> Line:
        if self._has_one_slope:
            return _scaled_slopes(self.robust, self.robust.slopes[..., 0])
        return super()._headline()

    def _details(self) -> list[Line]:
        return [] if self._has_one_slope else _slope_lines(self.robust, self.robust.predictors)


class OverallView(TestView):
    IS_ALWAYS_ROBUST = True

    @property
    def test_name(self) -> str:
        return "overall"

    def guide(self) -> str:
        return symbols.joined("The overall test is one test of every ", symbols.TAU, " at once.")


class IvxView(TestView):
    def _details(self) -> list[Line]:
        names = self.robust.predictors
        return _slope_lines(self.robust, names if len(names) > 1 else ["mean slope"])


class CampbellYogoView(View):
    @property
    def test_name(self) -> str:
        return self.result.test

    def guide(self) -> str:
        return f"Campbell and Yogo's interval has {100 * (1 - self.result.level):g}% confidence."

    def lines(self, deciding: Deciding, adjust: str | None) -> Iterator[Line]:
        values = self.result.slope, *self.result.slope_interval
        for label, value in zip(("mean slope", "from", "to"), values, strict=True):
            yield Line(label, {fields.OVERALL: cells.three_digits(value)})

    def curve(self) -> Curve:
        return Curve("slope", self.result.slope, 0.0)

    def band(self) -> Band:
        return _slope_interval(self.result)


def _slope_interval(result: Any) -> Band:
    ends = np.reshape(result.slope_interval, (-1, 2))
    return Band(f"{100 * (1 - result.level):g}% interval", ends)


def _slope_lines(test: Any, labels: Any) -> list[Line]:
    return [
        Line(label, cells.printed_by_tau(test, test.slopes[..., j], cells.three_digits))
        for j, label in enumerate(labels)
    ]


def _scaled_slopes(test: Any, slopes: Any) -> Line:
    """Across τ, a row is scaled by a power of ten, so that zeros do not take the page's width."""
    largest = np.fmax.reduce(np.abs(np.atleast_1d(slopes)), initial=0)
    if np.size(test.tau) == 1 or not 0 < largest < np.inf:
        return Line("slope", cells.printed_by_tau(test, slopes, cells.three_digits))
    power, label = -int(np.floor(np.log10(largest))), "slope"
    if power:
        latex, markup = rf"slope $\times10^{{{power}}}$", f"slope × 10<sup>{power}</sup>"
        label = symbols.Symbol(f"slope*1e{power}", latex, f"slope × 1e{power}", markup)
    return Line(label, cells.printed_by_tau(test, slopes * 10.0**power, cells.two_decimals))
