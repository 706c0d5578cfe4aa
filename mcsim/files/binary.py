"""Rows of cells from Excel workbooks, Stata files and NetCDF files."""

import io
import numbers
import zipfile
from collections import Counter
from typing import Any

import pandas as pd

from mcsim.errors import InputError
from mcsim.files.grid import Grid, Row, StoredNumber, source_name
from mcsim.files.numbers import is_number
from mcsim.files.options import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, check_limit
from mcsim.files.wording import matches, suggest
from mcsim.wording import listed


def read_workbook(path: str, content: bytes, sheet: str | None) -> Grid:
    """The named sheet, or else the first visible one that holds several rows of numbers."""
    import openpyxl

    source = source_name(path)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError(f"{source} is not an .xlsx workbook. Unzip it, or save it as CSV.")
        unpacked = sum(member.file_size for member in archive.infolist())
    check_limit(source, unpacked, MAX_UNPACKED_BYTES, "bytes when unpacked")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    titles = [page.title for page in book.worksheets]
    if sheet is not None:
        found = matches(sheet, titles)
        if not found:
            raise InputError(
                f"--sheet: {source} has no sheet {sheet!r}. {suggest(sheet, titles, 'sheets')}"
            )
        return Grid(path, _sheet_rows(source, book.worksheets[found[0]]))
    for page in book.worksheets:
        rows = _sheet_rows(source, page) if page.sheet_state == "visible" else []
        if len(titles) == 1:
            return Grid(path, rows)
        if sum(any(map(is_number, row.cells)) for row in rows) > 2:
            note = f"Read sheet {page.title!r} of {source}; --sheet chooses from {listed(titles)}."
            return Grid(path, rows, notes=[note])
    raise InputError(f"Choose a sheet of {source} with --sheet: {listed(titles, 40)}.")


def _sheet_rows(source: str, page: Any) -> list[Row]:
    page.reset_dimensions()  # Some programs declare too small a range, which would cut the data.
    rows, cells_seen = [], 0
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        cells_seen += len(values)
        check_limit(source, cells_seen, MAX_CELLS, "cells")
        if any(cells := [_cell(value) for value in values]):
            check_limit(source, line, MAX_ROWS, "rows")
            rows.append(Row(line, cells))
    return rows


def read_stata(path: str, content: bytes) -> Grid:
    file = io.BytesIO(content)
    with pd.read_stata(file, convert_categoricals=False, chunksize=MAX_ROWS + 1) as reader:
        frame = next(reader, pd.DataFrame())
    _check_shape(path, *frame.shape)
    return _from_columns(path, {str(name): frame[name].to_numpy() for name in frame})


def read_netcdf(path: str, content: bytes) -> Grid:
    """The variables that run along time alone, or else along the commonest dimension."""
    import netCDF4
    import xarray as xr

    store = xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory", memory=content))
    # Checked before xarray opens the file, because opening loads the coordinates.
    _check_shape(path, max(map(len, store.ds.dimensions.values()), default=0), 1)
    with xr.open_dataset(store, decode_timedelta=False) as dataset:
        variables = dataset.squeeze(drop=True).variables
        vectors = {str(name): v for name, v in variables.items() if v.ndim == 1}
        dimensions = Counter(v.dims for name, v in vectors.items() if v.dims != (name,))
        if not dimensions:
            raise InputError(
                f"{source_name(path)} has no variable with a single dimension. "
                "Select one series from it and save that."
            )
        dated = [v.dims for v in vectors.values() if v.dtype.kind == "M" and v.dims in dimensions]
        along = dated[0] if dated else dimensions.most_common(1)[0][0]
        series = {name: v for name, v in vectors.items() if v.dims == along}
        _check_shape(path, dataset.sizes[along[0]], len(series))
        return _from_columns(path, {name: v.to_numpy() for name, v in series.items()})


def _check_shape(path: str, rows: int, columns: int) -> None:
    check_limit(source_name(path), rows, MAX_ROWS, "rows")
    check_limit(source_name(path), rows * columns, MAX_CELLS, "cells")


def _from_columns(path: str, columns: dict[str, Any]) -> Grid:
    records = enumerate(zip(*columns.values(), strict=True), 1)
    rows = [Row(line, [_cell(value) for value in values]) for line, values in records]
    return Grid(path, rows, names=list(columns))


def _cell(value: object) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        # str gives the shortest digits that identify the number, so a float32 3.4 stays 3.4.
        return StoredNumber(str(value).removesuffix(".0"))
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).strip()
