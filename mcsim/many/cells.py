"""The lines of one series' part of the table, and how their figures are printed."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mcsim.many import fields
from mcsim.reports import symbols, words
from mcsim.reports.parts import Number

STATISTIC = "statistic"


class Line(NamedTuple):
    """A row of a block. `cells` are by τ, or under `fields.OVERALL`."""

    label: str
    cells: Mapping[Any, str]
    group: str = ""  # what it is listed under when each series has a single row


def printed_by_tau(result: Any, values: Any, show: Callable[[Any], str]) -> dict[Any, str]:
    return {key: show(value) for key, value in fields.by_tau(result, values).items()}


def pvalue_label(kind: str) -> str:
    letter = symbols.Symbol("p", "$p$", markup="<i>p</i>")
    return symbols.joined(f"{kind} ", letter) if kind else symbols.P_VALUE


def pvalue(value: float, mark: str = "") -> str:
    """`mark` is < or > for a bound, which shows only where three decimals can tell."""
    cell = words.fixed(value)
    if cell == "0.000":
        return "<0.001"
    if not mark or cell in ("0.001", "0.999", "1.000", words.MISSING):
        return cell
    return f"{mark}{(np.ceil if mark == '<' else np.floor)(round(value * 1000, 6)) / 1000:.3f}"


def periods(value: float) -> str:
    return words.fixed(value, int(value < 1000))


def two_decimals(value: float) -> str:
    return words.fixed(value, 2)


def three_digits(value: float) -> str:
    if not np.isfinite(value) or 100 <= abs(value) < 1e6:
        return words.fixed(value, 0)
    return Number(f"{value:z#.3g}".rstrip("."), value)


def in_brackets(value: float) -> str:
    return words.bracketed(three_digits(value))


def any_value(value: Any) -> str:
    if isinstance(value, float):
        return words.significant(value)
    return words.MISSING if value is None else str(value)
