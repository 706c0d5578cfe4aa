"""Reports as an Excel workbook, a sheet each. Numbers are numbers, and text is never a formula."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from mcsim.reports.parts import Number, Report, Span, TextTable, digits_of
from mcsim.reports.symbols import unicode_text
from mcsim.reports.text import column_widths


def write_workbook(reports: Sequence[Report], path: Path) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    for number, report in enumerate(reports, 1):
        sheet = book.create_sheet(f"Table {number}")
        _put_text(sheet.cell(1, 1), report.title).font = Font(bold=True)
        row = 3
        for grid in report.grids:
            row = _put_grid(sheet, row, grid) + (not grid.is_title)
        facts = [f"{unicode_text(name)}: {unicode_text(value)}" for name, value in report.facts]
        for place, text in enumerate([*facts, *report.remarks], row):
            _put_text(sheet.cell(place, 1), text)
    with path.open("wb") as file:
        book.save(file)


def _put_grid(sheet: Any, top: int, grid: TextTable) -> int:
    """Returns the first row left free."""
    if grid.is_title:
        _put_text(sheet.cell(top, 1), grid.header[0]).font = Font(italic=True)
        return top + 1
    for place, level in enumerate([*grid.spans, grid.spanned(grid.header)], top):
        _put_headings(sheet, place, level, grid.stubs)
    top += len(grid.spans) + 1
    for place, row in enumerate(grid.rows, top):
        for k, (text, count) in enumerate(grid.spanned(row)):
            cell, is_left = sheet.cell(place, k + 1), k < grid.stubs or count > 1
            _put_value(cell, text, is_left)
            cell.alignment = Alignment(horizontal="left" if is_left else "right")
            if grid.is_heading(row):
                cell.font = Font(bold=True)
    for k, width in enumerate(column_widths(grid), 1):
        column = sheet.column_dimensions[get_column_letter(k)]
        column.width = max(column.width, width + 2)
    return top + len(grid.rows)


def _put_headings(sheet: Any, row: int, level: Sequence[Span], stubs: int) -> None:
    column = 1
    for text, count in level:
        cell = sheet.cell(row, column)
        _put_value(cell, text, is_stub=True)
        side = "left" if column <= stubs else "center" if count > 1 else "right"
        cell.font, cell.alignment = Font(bold=True), Alignment(horizontal=side)
        if text:
            cell.border = Border(bottom=Side(style="thin"))
        if count > 1:
            sheet.merge_cells(None, row, column, row, column + count - 1)
        column += count


def _put_value(cell: Any, text: str, is_stub: bool) -> None:
    digits = digits_of(text, is_stub)
    if not digits or digits.before.endswith(("<", ">")):  # a bound is not a value
        _put_text(cell, text)
        return
    cell.value = text.value if isinstance(text, Number) else float("".join(digits[1:4]))
    # Stars and brackets are part of the format. Its second half keeps the sign inside brackets.
    shape = "0" + re.sub("[0-9]", "0", digits.fraction) + "E+00" * bool(digits.exponent)
    before, after = (f'"{mark}"' * bool(mark) for mark in (digits.before, digits.after))
    cell.number_format = f"{before}{shape}{after};{before}-{shape}{after}"


def _put_text(cell: Any, text: str) -> Any:
    if text:
        cell.value = unicode_text(text)
        # The prefix keeps it text even after the cell is edited.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
