"""Numbers and facts as the reports word them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mcsim.reports import symbols
from mcsim.reports.parts import Number, TextTable
from mcsim.wording import listed

MISSING = symbols.Symbol("-", "--", "–")
STARS_NOTE = "*, ** and *** mark rejection at the 10%, 5% and 1% levels"


def fixed(value: float, decimals: int = 3) -> str:
    return _number(value, f"{value:z.{decimals}f}" if abs(value) < 1e6 else f"{value:.3g}")


def general(value: float) -> str:
    """A setting such as τ, without trailing zeros."""
    return _number(value, f"{value:zg}")


def significant(value: float) -> str:
    """For numbers in the user's units, whose size is unknown."""
    return _number(value, f"{value:z#.4g}".rstrip("."))


def starred(cell: str, pvalue: float) -> str:
    """A printed number with the stars that `STARS_NOTE` explains."""
    stars = "*" * sum(bool(pvalue <= level) for level in (0.1, 0.05, 0.01))
    return _marked("", cell, stars)


def bracketed(cell: str, brackets: str = "()") -> str:
    """A printed standard error, or with "[]" a p-value, to go under its estimate."""
    return _marked(brackets[0], cell, brackets[1])


def pvalue(value: float, is_bound: bool = False) -> str:
    if is_bound:
        return f"<{math.ceil(round(value * 1e4, 6)) / 1e4:.4f}" if value < 0.5 else f">{value:.4f}"
    return "<0.0001" if value < 0.0001 else fixed(value, 4)


def column(values: Any, decimals: int = 3) -> list[str]:
    return [fixed(value, decimals) for value in np.atleast_1d(values)]


def significant_column(values: Any) -> list[str]:
    return [significant(value) for value in np.atleast_1d(values)]


def pvalue_column(values: Any, are_bounds: Any = False) -> list[str]:
    pairs = np.broadcast(np.atleast_1d(values), are_bounds)
    return [pvalue(float(value), bool(is_bound)) for value, is_bound in pairs]


def tau_column(taus: Any) -> list[str]:
    return [general(tau) for tau in np.atleast_1d(taus)]


def grid(columns: Mapping[str, Sequence[str]]) -> TextTable:
    """The keys are our own names, so "tau" becomes τ, as do the statistics under "test".

    Columns that a user named belong in a `TextTable`, where they stay text.
    """
    cells = [map(symbols.named, v) if key == "test" else v for key, v in columns.items()]
    return TextTable(list(map(symbols.named, columns)), list(zip(*cells, strict=True)))


def sentences(notes: Iterable[str]) -> list[str]:
    return [f"{note[0].upper()}{note[1:].rstrip('.')}." for note in notes]


def where_rejected(hypothesis: str, taus: Any, pvalues: Any, level: float = 0.05) -> str:
    """One sentence on the τ at which `hypothesis` is rejected."""
    taus, pvalues = np.atleast_1d(taus), np.atleast_1d(pvalues)
    is_tested, is_rejected = ~np.isnan(pvalues), pvalues <= level
    start = f"At the {100 * level:g}% level, {hypothesis} is"
    if not is_tested.any():
        return _around_tau(f"No conclusion: {hypothesis} could not be tested at any ", ".")
    if is_rejected.any():
        rest = "" if is_rejected.sum() == is_tested.sum() else ", but not elsewhere"
        return _around_tau(f"{start} rejected at ", f" = {listed(taus[is_rejected])}{rest}.")
    if taus.size == 1:
        return _around_tau(f"{start} not rejected at ", f" = {taus[0]:g}.")
    return _around_tau(f"{start} not rejected at any ", " tested.")


def verdict(hypothesis: str, value: Any) -> str:
    if math.isnan(value):
        return f"No conclusion: {hypothesis} could not be tested."
    return f"At the 5% level, {hypothesis} is {'rejected' if value <= 0.05 else 'not rejected'}."


def _around_tau(before: str, after: str) -> str:
    return symbols.joined(before, symbols.TAU, after)


def _number(value: float, text: str) -> str:
    if math.isinf(value):
        return symbols.INFINITY if value > 0 else symbols.MINUS_INFINITY
    return MISSING if math.isnan(value) else Number(text, value)


def _marked(before: str, cell: str, after: str) -> str:
    if isinstance(cell, Number):
        return Number(before + cell + after, cell.value)
    if isinstance(cell, symbols.Symbol):
        return cell if cell is MISSING else symbols.joined(before, cell, after)
    return before + cell + after
