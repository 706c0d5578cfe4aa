"""A report's parts, and their rendering as 80-column text, HTML and LaTeX."""

import html
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from rich.cells import cell_len

WIDTH = 80

_LATEX_ESCAPES = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # A row's \\ would take a leading [ or * as its own argument.
    "[": "{[}",
    "*": "{*}",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class TextTable:
    """A table of finished strings. The first column names the rows."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Report:
    title: str
    facts: Sequence[tuple[str, str]]
    grids: Sequence[TextTable]
    notes: Sequence[str]
    conclusion: str


class Summary(str):
    """A report as text. It renders as a table in Jupyter."""

    report: Report

    def __new__(cls, report: Report) -> Self:
        summary = super().__new__(cls, _text(report))
        summary.report = report
        return summary

    def __repr__(self) -> str:
        return str(self)

    def __getnewargs__(self) -> tuple[Report]:  # type: ignore[override]
        return (self.report,)

    def as_latex(self) -> str:
        """One `table` environment, which needs the booktabs package."""
        report = self.report
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{latex_text(report.title)}}}"]
        lines += [latex_grid(grid) + "\n\\par\\medskip" for grid in report.grids]
        remarks = [f"{name}: {value.rstrip('.')}." for name, value in report.facts]
        text = latex_text(" ".join([*remarks, *report.notes, report.conclusion]))
        lines += [rf"\parbox{{\linewidth}}{{\footnotesize {text}}}", r"\end{table}"]
        return "\n".join(lines) + "\n"

    def _repr_html_(self) -> str:
        report = self.report
        facts = "<br>".join(_html_text(f"{name}: {value}") for name, value in report.facts)
        parts = [f"<p><strong>{_html_text(report.title)}</strong><br>{facts}</p>"]
        for grid in report.grids:
            rows = [_html_row("th", grid.header), *(_html_row("td", row) for row in grid.rows)]
            parts.append(f"<table>{''.join(rows)}</table>")
        parts += [f"<p>{_html_text(text)}</p>" for text in (*report.notes, report.conclusion)]
        # These classes keep MathJax from typesetting a name such as $x$.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def latex_text(text: str) -> str:
    return "".join(_LATEX_ESCAPES.get(character, character) for character in printable(text))


def latex_grid(grid: TextTable) -> str:
    def line(cells: Sequence[str]) -> str:
        texts = [re.sub(r"^-(?=\d)", "$-$", latex_text(cell)) for cell in cells]
        return " & ".join(texts) + r" \\"

    lines = [rf"\begin{{tabular}}{{l{'r' * (len(grid.header) - 1)}}}", r"\toprule"]
    lines += [line(grid.header), r"\midrule", *map(line, grid.rows)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def text_grid(grid: TextTable) -> str:
    """Aligned columns. A table too wide for the terminal goes on below, with its first column."""
    rows = [[printable(cell) for cell in row] for row in (grid.header, *grid.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    panels: list[list[int]] = [[0]]
    for column in range(1, len(widths)):
        if len(panels[-1]) > 1 and sum(widths[k] + 2 for k in panels[-1]) + widths[column] > WIDTH:
            panels.append([0])
        panels[-1].append(column)

    def line(row: Sequence[str], panel: Sequence[int]) -> str:
        pads = [" " * (widths[k] - cell_len(row[k])) for k in panel]
        cells = [pad + row[k] if k else row[k] + pad for k, pad in zip(panel, pads, strict=True)]
        return "  ".join(cells).rstrip()

    return "\n\n".join("\n".join(line(row, panel) for row in rows) for panel in panels)


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def _text(report: Report) -> str:
    indent = max((len(name) for name, _ in report.facts), default=0) + 2
    head = [_wrapped(report.title), "=" * min(len(report.title), WIDTH)]
    head += [_wrapped(f"{name + ':':{indent}}{value}", indent) for name, value in report.facts]
    notes = "\n".join(map(_wrapped, report.notes))
    parts = ["\n".join(head), *map(text_grid, report.grids), notes, _wrapped(report.conclusion)]
    return "\n\n".join(part for part in parts if part)


def _wrapped(text: str, indent: int = 0) -> str:
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=" " * indent)


def _html_text(text: str) -> str:
    # Jupyter looks for mathematics within one text node, so each $ gets its own.
    return html.escape(text).replace("$", "<span>$</span>")


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_html_text(cell)}</{tag}>' for cell in cells)}</tr>"
