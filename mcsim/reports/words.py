"""Numbers and facts as the reports word them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mcsim.reports.layout import TextTable
from mcsim.wording import listed

MISSING = "-"


def fixed(value: float, decimals: int = 3) -> str:
    if math.isnan(value):
        return MISSING
    return f"{value:z.{decimals}f}" if abs(value) < 1e6 else f"{value:.3g}"


def significant(value: float) -> str:
    """For numbers in the user's units, whose size is unknown."""
    return MISSING if math.isnan(value) else f"{value:z#.4g}".rstrip(".")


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
    return [f"{tau:g}" for tau in np.atleast_1d(taus)]


def grid(columns: Mapping[str, Sequence[str]]) -> TextTable:
    return TextTable(list(columns), list(zip(*columns.values(), strict=True)))


def sentences(notes: Iterable[str]) -> list[str]:
    return [f"{note[0].upper()}{note[1:].rstrip('.')}." for note in notes]


def where_rejected(hypothesis: str, taus: Any, pvalues: Any, level: float = 0.05) -> str:
    """One sentence on the τ at which `hypothesis` is rejected."""
    taus, pvalues = np.atleast_1d(taus), np.atleast_1d(pvalues)
    is_tested, is_rejected = ~np.isnan(pvalues), pvalues <= level
    start = f"At the {100 * level:g}% level, {hypothesis} is"
    if not is_tested.any():
        return f"No conclusion: {hypothesis} could not be tested at any tau."
    if is_rejected.any():
        rest = "" if is_rejected.sum() == is_tested.sum() else ", but not elsewhere"
        return f"{start} rejected at tau = {listed(taus[is_rejected])}{rest}."
    return (
        f"{start} not rejected at {f'tau = {taus[0]:g}' if taus.size == 1 else 'any tau tested'}."
    )


def verdict(hypothesis: str, value: Any) -> str:
    if math.isnan(value):
        return f"No conclusion: {hypothesis} could not be tested."
    return f"At the 5% level, {hypothesis} is {'rejected' if value <= 0.05 else 'not rejected'}."
