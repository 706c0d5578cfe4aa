"""Rows of cells from Excel workbooks, new and old."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from mcsim.errors import InputError
from mcsim.files.formats.cells import as_cell
from mcsim.files.grid import Grid, Row, source_name
from mcsim.files.numbers import is_number
from mcsim.files.options import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, check_limit
from mcsim.files.wording import matches, suggest
from mcsim.wording import listed

# Given a sheet's position: whether it is visible, and its rows of values.
OpenSheet = Callable[[int], tuple[bool, Iterable[Sequence[object]]]]


def read_xlsx(path: str, content: bytes, sheet: str | None) -> Grid:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_limit(source_name(path), unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)

    def open_sheet(position: int) -> tuple[bool, Iterable[Sequence[object]]]:
        page: Any = book.worksheets[position]
        page.reset_dimensions()  # Some programs declare too small a range, which would cut data.
        return page.sheet_state == "visible", page.iter_rows(values_only=True)

    return _choose_sheet(path, [page.title for page in book.worksheets], open_sheet, sheet)


def read_xls(path: str, content: bytes, sheet: str | None) -> Grid:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        raise InputError(
            f"{source_name(path)} has a password or is not a workbook ({error}). "
            "Save it as plain .xlsx or CSV."
        ) from error

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:  # Its value is a code, which would pass for data.
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def open_sheet(position: int) -> tuple[bool, Iterable[Sequence[object]]]:
        page = book.sheet_by_index(position)
        return page.visibility == 0, (list(map(value, row)) for row in page.get_rows())

    return _choose_sheet(path, book.sheet_names(), open_sheet, sheet)


def _choose_sheet(path: str, titles: list[str], open_sheet: OpenSheet, sheet: str | None) -> Grid:
    """The named sheet, or else the first visible one that holds several rows of numbers."""
    source = source_name(path)
    if sheet is not None:
        found = matches(sheet, titles)
        if not found:
            raise InputError(
                f"--sheet: {source} has no sheet {sheet!r}. {suggest(sheet, titles, 'sheets')}"
            )
        return Grid(path, list(_rows(source, open_sheet(found[0])[1])))
    for position, title in enumerate(titles):
        is_visible, values = open_sheet(position)
        rows = list(_rows(source, values)) if is_visible else []
        if len(titles) == 1:
            return Grid(path, rows)
        if sum(any(map(is_number, row.cells)) for row in rows) > 2:
            note = f"Read sheet {title!r} of {source}; --sheet chooses from {listed(titles)}."
            return Grid(path, rows, notes=[note])
    raise InputError(f"Choose a sheet of {source} with --sheet: {listed(titles, 40)}.")


def _rows(source: str, sheet: Iterable[Sequence[object]]) -> Iterator[Row]:
    cells_seen = 0
    for line, values in enumerate(sheet, 1):
        cells_seen += len(values)
        check_limit(source, cells_seen, MAX_CELLS, "cells")
        if any(cells := [as_cell(value) for value in values]):
            check_limit(source, line, MAX_ROWS, "rows")
            yield Row(line, cells)
