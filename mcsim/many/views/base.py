"""The view of any named values, and that of any test."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from mcsim.inference.common.result import Result
from mcsim.many import cells, fields
from mcsim.many.adjust import SHORT_NAMES
from mcsim.many.cells import STATISTIC, Line
from mcsim.reports import symbols, words

Deciding = Mapping[Any, float]  # the p-values that the stars follow, by column


class Curve(NamedTuple):
    """What the figure shows of a result, across τ or in its one row."""

    label: str
    estimate: Any
    null: float | None = None

    @property
    def values(self) -> Any:
        return np.atleast_1d(self.estimate).astype(float)


class Band(NamedTuple):
    label: str
    ends: Any  # shaped (τ, 2)


class View:
    """What a user's procedure gave. Lines follow the robust result, and a curve its own."""

    TITLE = "Results by series"
    IS_ALWAYS_ROBUST = False

    def __init__(self, result: Any) -> None:
        self.result, self.robust = result, fields.trusted(result)

    @property
    def title(self) -> str:
        """In place of `TITLE`, if every series has the same."""
        return self.TITLE

    @property
    def test_name(self) -> str:
        return ""

    @property
    def has_robust(self) -> bool:
        return self.IS_ALWAYS_ROBUST or getattr(self.robust, "volatility", None) is not None

    @property
    def has_lags_of_predictor(self) -> bool:
        """Such lags are a detail of the first stage, and get no column beside the τ."""
        return False

    def overall(self) -> Any:
        """The one test over all its τ, if it has any."""
        return None

    def guide(self) -> str:
        """A note on how to read its lines."""
        return ""

    def notes(self) -> list[str]:
        """About this series alone."""
        both = (self.result, self.robust) if isinstance(self.result, Result) else ()
        return [note for one in both for note in getattr(one, "notes", ())]

    def lines(self, deciding: Deciding, adjust: str | None) -> Iterator[Line]:
        """Stars go on the statistic, or else on the p-value."""
        result = self.result
        record = fields.record_of(result.to_frame() if isinstance(result, Result) else result)
        is_test = bool(fields.pvalues_of(result))
        starred = next((name for name in ("stat", STATISTIC) if name in record), "pvalue")
        for name, value in record.items():
            is_pvalue = is_test and name == "pvalue"
            cell = cells.pvalue(value) if is_pvalue else cells.any_value(value)
            if is_test and name == starred:
                cell = words.starred(cell, deciding[fields.OVERALL])
            yield Line(symbols.P_VALUE if is_pvalue else name, {fields.OVERALL: cell})
            if is_pvalue and adjust:
                cell = cells.pvalue(deciding[fields.OVERALL])
                yield Line(cells.pvalue_label(SHORT_NAMES[adjust]), {fields.OVERALL: cell})

    def curve(self) -> Curve:
        """The p-values, or else the first number. Without either, it has no label."""
        if pvalues := fields.pvalues_of(self.result):
            return Curve("p-value", list(pvalues.values()), 0.05)
        for name, value in fields.record_of(self.result).items():
            if isinstance(value, Real) and not isinstance(value, bool):
                return Curve(name, value)
        return Curve("", np.nan)

    def band(self) -> Band | None:
        """The interval around the `curve`."""
        return None


class TestView(View):
    """A starred headline, the p-values, and then any details."""

    @property
    def test_name(self) -> str:
        return getattr(self.result, "test", "")

    def lines(self, deciding: Deciding, adjust: str | None) -> Iterator[Line]:
        label, headline, _ = self._headline()
        yield Line(label, {key: words.starred(c, deciding[key]) for key, c in headline.items()})
        if adjust:
            yield _pvalue_line(SHORT_NAMES[adjust], self.robust, deciding)
        yield _pvalue_line("robust" * self.has_robust, self.robust, fields.pvalues_of(self.robust))
        if self.robust is not self.result:
            yield _pvalue_line("standard", self.result, fields.pvalues_of(self.result))
        yield from self._details()

    def _headline(self) -> Line:
        label = self.test_name if fields.taus_of(self.robust) else ""
        stats = cells.printed_by_tau(self.robust, self.robust.stat, cells.two_decimals)
        return Line(label or STATISTIC, stats)

    def _details(self) -> list[Line]:
        return []

    def _weighting(self) -> str:
        return ", from the regression weighted by the volatility" * self.has_robust


def _pvalue_line(kind: str, test: Any, values: Mapping[Any, float]) -> Line:
    # A simulated p-value is exact as it stands. That of a table stops where the table does.
    is_table, own = not getattr(test, "mcse", None), fields.pvalues_of(test)
    bounds = fields.bounds_of(test)
    marks = {key: "<>"[int(p > 0.5)] * bool(is_table and bounds[key]) for key, p in own.items()}
    printed = {key: cells.pvalue(values[key], marks[key]) for key in own}
    return Line(cells.pvalue_label(kind), printed)
