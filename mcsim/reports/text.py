"""A report as 80-column text."""

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from mcsim.reports.parts import Report, Row, Span, TextTable, printable, tail_of

WIDTH = 80
_GAP = 2


def as_text(report: Report) -> str:
    indent = max((len(name) for name, _ in report.facts), default=0) + 2
    head = [_wrapped(report.title), "=" * min(len(report.title), WIDTH)]
    head += [_wrapped(f"{name + ':':{indent}}{value}", indent) for name, value in report.facts]
    notes = "\n".join(map(_wrapped, report.notes))
    parts = ["\n".join(head), *map(text_grid, report.grids), notes, _wrapped(report.conclusion)]
    return "\n\n".join(part for part in parts if part)


def text_grid(grid: TextTable) -> str:
    """Aligned columns. A table too wide for the terminal goes on below, with its stubs."""
    widths = [width + _GAP for width in column_widths(grid)]
    return "\n\n".join(map(_panel, grid.panels(widths, WIDTH + _GAP)))


def column_widths(grid: TextTable) -> list[int]:
    rows = _hung(grid, [grid.header, *grid.full_rows])
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for level in reversed(grid.spans):
        start = 0
        for text, count in level:
            lack = cell_len(text) - sum(widths[start : start + count]) - _GAP * (count - 1)
            widths[start] += max(lack, 0)
            start += count
    return widths


def _panel(grid: TextTable) -> str:
    widths = column_widths(grid)
    lines = [_spanning(level, widths) for level in grid.spans]
    rows = [grid.header, *grid.rows]
    for row in _hung(grid, rows):
        is_full = len(row) == len(widths)
        cells = []
        for k, cell in enumerate(row if is_full else row[:-1]):
            pad = " " * (widths[k] - cell_len(cell))
            cells.append(cell + pad if k < grid.stubs else pad + cell)
        if is_full:
            lines.append((" " * _GAP).join(cells))
        else:
            start = "".join(cell + " " * _GAP for cell in cells)
            lines += [""] * grid.is_heading(row)
            lines.append(_wrapped(start + row[-1], min(len(start), WIDTH // 2)))
    return "\n".join(line.rstrip() for line in lines)


def _hung(grid: TextTable, rows: Sequence[Row]) -> list[list[str]]:
    """Printable cells, padded so that stars and closing brackets hang to the right of digits."""
    longest = grid.tail_widths
    hung = [list(map(printable, row)) for row in rows]
    for row in hung:
        for k in range(grid.stubs, len(row)) if len(row) == len(longest) else ():
            row[k] = row[k].rstrip() + " " * (longest[k] - len(tail_of(row[k])))
    return hung


def _spanning(level: Sequence[Span], widths: Sequence[int]) -> str:
    cells, start = [], 0
    for text, count in level:
        room = sum(widths[start : start + count]) + _GAP * (count - 1) - cell_len(text)
        left, right = "-" * (room // 2 - 1) + " ", " " + "-" * (room - room // 2 - 1)
        is_ruled = text and room > 3
        cells.append(left + printable(text) + right if is_ruled else " " * room + printable(text))
        start += count
    return (" " * _GAP).join(cells)


def _wrapped(text: str, indent: int = 0) -> str:
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=" " * indent)
