"""Typed values as cells."""

import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal

from mcsim.files.grid import Grid, Heading, Row, StoredNumber, source_name
from mcsim.files.options import MAX_CELLS, MAX_ROWS, check_limit


def as_cell(value: object) -> str:
    if isinstance(value, StoredNumber):
        return value
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        # str gives the shortest digits that identify the number, so a float32 3.4 stays 3.4.
        return StoredNumber(str(value).removesuffix(".0"))
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else str(value).strip()


def check_shape(path: str, rows: int, columns: int) -> None:
    check_limit(source_name(path), rows, MAX_ROWS, "rows")
    check_limit(source_name(path), rows * columns, MAX_CELLS, "cells")


def grid_of_columns(path: str, names: Iterable[object], columns: Sequence[Iterable]) -> Grid:
    """A name may be a tuple, as pandas keeps a header of several rows."""
    records = enumerate(zip(*columns, strict=True), 1)
    rows = [Row(line, [as_cell(value) for value in values]) for line, values in records]
    stacks = (name if isinstance(name, tuple) else (name,) for name in names)
    parts = [tuple(filter(None, map(str, stack))) for stack in stacks]
    return Grid(path, rows, headings=[Heading(" ".join(its), its) for its in parts])
