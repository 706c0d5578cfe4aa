"""Parts of reports that several procedures share, and the reports of Wald tests and `quantreg`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.inference.common.pvalues import MonteCarloError
from mcsim.inference.common.result import CoefficientResult, TestResult
from mcsim.inference.common.series import Sample
from mcsim.reports import symbols, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted

if TYPE_CHECKING:
    from mcsim.inference.common.regression import QuantRegResult
    from mcsim.inference.common.wald import WaldResult

WEIGHTED = "weighted by the volatility, with intervals from the scores"

_METHODS = {
    "limit": "the limit law",
    "bootstrap": "a bootstrap with constant coefficients",
    "mirror": "the mirror bootstrap of the weighted scores",
    "cosines": "the F law of the weighted scores' lowest cosines",
}


def verdict_columns(result: Any, levels: tuple[str, ...] = ("1%", "5%", "10%")) -> dict[str, Any]:
    """The p-value, its Monte Carlo error if it has one, and critical values."""
    columns = {"p-value": words.pvalue_column(result.pvalue, result.pvalue_is_bound)}
    if getattr(result, "mcse", None):
        columns["(mcse)"] = words.column(result.mcse.pvalue, 4)
    for level in levels:
        tails = np.reshape(result.critical_values[level], (np.size(result.stat), -1)).T
        names = [f"{level} cv"] if len(tails) == 1 else [f"{level} low", f"{level} high"]
        columns |= {name: words.column(tail, 2) for name, tail in zip(names, tails, strict=True)}
    return columns


def coefficient_grid(result: CoefficientResult) -> TextTable:
    """A row of estimates per τ, and under it their standard errors in brackets.

    A robust fit's intervals do not follow from its standard errors, so it shows them too.
    """
    if result.volatility is not None:
        return _interval_grid(result)
    rows = []
    pairs = zip(np.atleast_2d(result.params), np.atleast_2d(result.standard_errors), strict=True)
    for tau, (params, errors) in zip(words.tau_column(result.tau), pairs, strict=True):
        rows.append([tau, *words.significant_column(params)])
        rows.append(["", *map(words.bracketed, words.significant_column(errors))])
    return TextTable([symbols.TAU, *result.names], rows)


def _interval_grid(result: CoefficientResult) -> TextTable:
    taus, heads = words.tau_column(result.tau), ["estimate", "s.e.", "95% from", "to"]
    values = [result.params[..., None], result.standard_errors[..., None], result.conf_int()]
    rows = np.concatenate(values, axis=-1).reshape(len(taus), -1)
    return TextTable(
        [symbols.TAU, *heads * len(result.names)],
        [[tau, *words.significant_column(row)] for tau, row in zip(taus, rows, strict=True)],
        [[("", 1), *((name, len(heads)) for name in result.names)]],
    )


def unbounded_note(table: TextTable) -> list[str]:
    """Explains the infinite ends in a `coefficient_grid`."""
    if not any(
        cell in (symbols.INFINITY, symbols.MINUS_INFINITY) for r in table.rows for cell in r
    ):
        return []
    return [
        "An infinite end means that the data cannot bound the coefficient: the errors are too "
        "persistent, or too few lie beyond that quantile."
    ]


def sample(used: Sample) -> str:
    return f"{used.start} to {used.end} ({counted(used.size, 'observation')})"


def hypotheses(result: TestResult) -> list[tuple[str, str]]:
    return [("Null", result.null_hypothesis), ("Alternative", result.alternative_hypothesis)]


def pvalue_source(method: str, error: MonteCarloError | None) -> tuple[str, str]:
    return "P-values", method + (f", {error.draws:,} draws" if error else "")


def bootstrap_facts(result: Any) -> list[tuple[str, str]]:
    return [
        ("Sample", sample(result.sample)),
        *hypotheses(result),
        pvalue_source(_METHODS[result.method], result.mcse),
    ]


def describe_wald(result: "WaldResult") -> Report:
    name = "Wald" if result.volatility is None else "score"
    each = {"tau": words.tau_column(result.tau), name: words.column(result.process, 2)}
    if result.is_supremum:
        each["chi-squared p"] = words.pvalue_column(result.process_pvalues)
        overall = {f"sup-{name}": words.column(result.stat, 2)} | verdict_columns(result)
        grids, conclusion = [each, overall], words.verdict("the null", result.pvalue)
    else:
        grids = [each | verdict_columns(result)]
        conclusion = words.where_rejected("the null", result.tau, result.pvalue)
    return Report(
        f"Wald test of {counted(result.restrictions, 'restriction')} for {result.name}",
        bootstrap_facts(result),
        list(map(words.grid, grids)),
        words.sentences(result.notes),
        conclusion,
    )


def describe_regression(result: "QuantRegResult") -> Report:
    names = (*result.names, "objective")
    rows = np.vstack([np.atleast_2d(result.params).T, np.atleast_1d(result.objective)])
    table = TextTable(
        [symbols.TAU, *words.tau_column(result.tau)],
        [[name, *words.significant_column(row)] for name, row in zip(names, rows, strict=True)],
    )
    return Report(
        "Quantile regression",
        [("Sample", counted(result.nobs, "observation"))],
        [table],
        [],
        "Each coefficient is the change in that quantile of y per unit of its regressor.",
    )
