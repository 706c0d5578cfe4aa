"""Figures and tables in Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import pandas as pd

from experiments.validation.cells import Cells, matches
from experiments.validation.checks import Band, Verdict
from experiments.validation.results import Results
from experiments.validation.studies import DRAWS

Choices = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Table:
    """Each entry is the range of the `cells` that have its row's and its column's labels.

    A " | " in the `corner` and in the rows' names makes several columns of names.
    """

    cells: Cells
    corner: str
    rows: Choices
    columns: Choices
    brackets: Cells | None = None
    decimals: int | None = None

    @property
    def studies(self) -> list[str]:
        return list(dict.fromkeys(self.cells.studies + (self.brackets or self.cells).studies))

    def markdown(self, results: Results) -> str:
        layers = [(self.cells.of(results), "{}")]
        layers += [(self.brackets.of(results), "({})")] if self.brackets else []
        lines, errors = [], []
        for name, row in self.rows.items():
            entries = []
            for column in self.columns.values():
                found = [(f[matches(f, row) & matches(f, column)], form) for f, form in layers]
                errors += found[0][0]["mcse"].tolist()
                texts = (form.format(span(f, self.decimals)) for f, form in found if len(f))
                entries.append(" ".join(texts))
            if not any(entries):
                raise ValueError(f"no cell of {self.studies} belongs in the row {name}")
            lines.append([name, *entries])
        table = grid([self.corner, *self.columns], lines, self.corner.count("|") + 1)
        sources = " ".join(_source(name, results) for name in self.studies)
        error = span(pd.DataFrame({"value": errors}), 1)
        return f"{table}\n\nMonte Carlo error: {error}. {sources}"


def each(label: str, values: Iterable[Any] | Mapping[str, Any], form: str = "{}") -> Choices:
    """A row or column for each value of a label. A mapping gives their names."""
    if isinstance(values, Mapping):
        return {name: {label: value} for name, value in values.items()}
    return {form.format(value).replace("-", "−"): {label: value} for value in values}


def crossed(outer: Choices, inner: Choices, joint: str = " | ") -> Choices:
    return {f"{a}{joint}{b}": x | y for a, x in outer.items() for b, y in inner.items()}


def grid(header: Sequence[str], lines: Iterable[Sequence[Any]], left: int) -> str:
    """The first `left` columns are text, and the others numbers."""
    width = " | ".join(header).count(" | ") + 1
    top, *body = (f"| {' | '.join(map(str, line))} |" for line in (header, *lines))
    return "\n".join([top, "|" + "---|" * left + "--:|" * (width - left), *body])


def span(cells: pd.DataFrame, decimals: int | None = None) -> str:
    """The least and the greatest value. By default, figures from 20 up lose their decimal."""
    ends = cells["value"].min(skipna=False), cells["value"].max(skipna=False)
    if decimals is None:
        decimals = int(max(map(abs, ends)) < 20)
    # Rounding twice keeps a rate such as 4.65% from turning on its last binary digit.
    low, high = (f"{round(end, 6):z.{decimals}f}" for end in ends)
    return low.replace("-", "−") if low == high else _range(low, high)


def band_in_words(band: Band) -> str:
    low, high = (f"{end:g}".replace("-", "−") for end in band)
    if band[0] == -inf:
        return f"at most {high}"
    return f"at least {low}" if band[1] == inf else _range(low, high)


def verdict_in_words(verdict: Verdict) -> str:
    outside = f"{verdict.outside_target:,} of {len(verdict.cells):,}"
    if len(verdict.misses):
        return f"MISSED in {outside}"
    if verdict.outside_target:
        return f"Outside in {outside}, within error"
    return f"Met in {len(verdict.cells):,} of {len(verdict.cells):,}"


def _range(low: str, high: str) -> str:
    low, high = low.replace("-", "−"), high.replace("-", "−")
    return f"{low} to {high}" if "−" in low else f"{low}–{high}"


def _source(name: str, results: Results) -> str:
    result = results[name]
    draws = f" of {DRAWS[name]} draws" if name in DRAWS else ""
    failed = f"{result.failed:,} of {result.total:,}" if result.failed else "none"
    return f"`{name}`: {result.reps:,} replications{draws}, {failed} failed."
