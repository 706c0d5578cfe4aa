"""Numbers and facts as the reports word them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mcsim._wording import counted, listed
from mcsim.inference.result import CoefficientResult, TestResult
from mcsim.inference.series import Sample
from mcsim.inference.simulated import MonteCarloError
from mcsim.reports.layout import Grid

TRENDS = {"n": "no constant", "c": "a constant", "ct": "a constant and a trend"}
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


def grid(columns: Mapping[str, Sequence[str]]) -> Grid:
    return Grid(list(columns), list(zip(*columns.values(), strict=True)))


def verdict_columns(result: Any, levels: tuple[str, ...] = ("1%", "5%", "10%")) -> dict[str, Any]:
    """The p-value, its Monte Carlo error if it has one, and critical values."""
    columns = {"p-value": pvalue_column(result.pvalue, result.pvalue_is_bound)}
    if getattr(result, "mcse", None):
        columns["(mcse)"] = column(result.mcse.pvalue, 4)
    for level in levels:
        tails = np.reshape(result.critical_values[level], (np.size(result.stat), -1)).T
        names = [f"{level} cv"] if len(tails) == 1 else [f"{level} low", f"{level} high"]
        columns |= {name: column(tail, 2) for name, tail in zip(names, tails, strict=True)}
    return columns


def coefficient_grid(result: CoefficientResult) -> Grid:
    """A row of estimates per τ, and under it their standard errors in brackets."""
    rows = []
    pairs = zip(np.atleast_2d(result.params), np.atleast_2d(result.standard_errors), strict=True)
    for tau, (params, errors) in zip(tau_column(result.tau), pairs, strict=True):
        rows.append([tau, *(f"{text} " for text in significant_column(params))])
        rows.append(["", *(f"({text})" for text in significant_column(errors))])
    return Grid(["tau", *result.names], rows)


def sample(used: Sample) -> str:
    return f"{used.start} to {used.end} ({counted(used.size, 'observation')})"


def hypotheses(result: TestResult) -> list[tuple[str, str]]:
    return [("Null", result.null_hypothesis), ("Alternative", result.alternative_hypothesis)]


def pvalue_source(method: str, error: MonteCarloError | None) -> tuple[str, str]:
    return "P-values", method + (f", {error.draws:,} draws" if error else "")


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


def verdict(hypothesis: str, value: float) -> str:
    if math.isnan(value):
        return f"No conclusion: {hypothesis} could not be tested."
    return f"At the 5% level, {hypothesis} is {'rejected' if value <= 0.05 else 'not rejected'}."
