"""Views of unit-root tests, and of confidence sets for the root."""

from collections.abc import Iterator

import numpy as np

from mcsim.many import cells, fields
from mcsim.many.cells import Line
from mcsim.many.views.base import Band, Curve, Deciding, TestView, View
from mcsim.reports import symbols, words


class UnitRootView(TestView):
    @property
    def title(self) -> str:
        return f"{self.result.test} tests"


class QuantileKSView(TestView):
    TITLE = "Unit-root tests over quantiles"

    @property
    def test_name(self) -> str:
        return self.result.statistic[1:3].upper()


class QuantileUnitRootView(TestView):
    TITLE = "Quantile unit-root tests"

    def guide(self) -> str:
        where = " at one standard deviation from the trend" * self.result.nonlinear
        return symbols.joined(
            symbols.Symbol("The root", r"$\alpha_1(\tau)$", "α₁(τ)"),
            f" is the sum of the autoregressive coefficients{where}{self._weighting()}. "
            "Half-lives are in periods.",
        )

    def curve(self) -> Curve:
        return Curve("sum of the AR coefficients", self.result.root, 1.0)

    def band(self) -> Band:
        margins = 1.96 * np.outer(self.result.standard_error, [-1, 1])
        return Band("± 1.96 s.e.", np.reshape(self.result.root, (-1, 1)) + margins)

    def _headline(self) -> Line:
        return Line(symbols.ROOT, cells.printed_by_tau(self.robust, self.robust.root, words.fixed))

    def _details(self) -> list[Line]:
        test = self.robust
        return [Line("half-life", cells.printed_by_tau(test, test.half_life, cells.periods))]


class RootSetView(View):
    TITLE = "Confidence sets for the largest root"

    def guide(self) -> str:
        return (
            f"The {100 * self.result.confidence:g}% sets of the root and of the half-life, in "
            "periods, are robust to changing volatility. The standard set assumes that it is "
            "constant."
        )

    def notes(self) -> list[str]:
        has_hole = len(self.robust.pieces) > 1
        return super().notes() + ["the set has a hole, which its ends span"] * has_hole

    def lines(self, deciding: Deciding, adjust: str | None) -> Iterator[Line]:
        robust = self.robust
        sets = {
            "root": (words.fixed, robust.root, *robust.root_interval),
            "half-life": (cells.periods, robust.half_life, *robust.half_life_interval),
        }
        for group, (show, *values) in sets.items():
            for label, value in zip(("estimate", "from", "to"), values, strict=True):
                yield Line(label, {fields.OVERALL: show(value)}, group)
        if robust is not self.result:
            for label, end in zip(("from", "to"), self.result.root_interval, strict=True):
                yield Line(label, {fields.OVERALL: words.fixed(end)}, "standard set")

    def curve(self) -> Curve:
        return Curve("largest autoregressive root", self.result.root, 1.0)

    def band(self) -> Band:
        ends = np.reshape(self.result.root_interval, (1, 2))
        return Band(f"{100 * self.result.confidence:g}% set", ends)
