"""Find the requested columns in the files and put them side by side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import pandas as pd

from mcsim.errors import InputError
from mcsim.files.frequency import frequency_name
from mcsim.files.grid import Table, spread
from mcsim.files.numbers import is_missing, is_number, read_numbers
from mcsim.files.options import ReadOptions
from mcsim.files.timeline import find_dates, read_index
from mcsim.files.wording import fold, matches, suggest
from mcsim.wording import listed

_CALL = re.compile(r"\s*(log|diff)\s*\((.*)\)\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    table: Table
    position: int
    name: str
    steps: tuple[str, ...]  # "log" and "diff", in the order they are applied.


def bare_names(columns: Sequence[str | None]) -> set[str]:
    """Whatever the requests could be called in a header."""
    names = set()
    for column in filter(None, columns):
        names.add(fold(column))
        while call := _CALL.fullmatch(column):
            column = call[2]
        names |= {fold(column), fold(column.rpartition(":")[2])}
    return names


def find_column(column: str | None, tables: list[Table], options: ReadOptions) -> Request:
    steps: list[str] = []
    if column is None:
        found = [(tables[0], _only_numeric_column(tables[0], options))]
    else:
        while not (found := _look_up(column, tables)):
            call = _CALL.fullmatch(column)
            if not call:
                names = [name for table in tables for name in table.names]
                raise InputError(
                    f"There is no column {column!r} in {' or '.join(t.source for t in tables)}. "
                    + suggest(column, names, "columns")
                )
            steps.insert(0, call[1].lower())
            column = call[2]
    table, position = found[0]
    name = table.names[position]
    if any(other is not table for other, _ in found):
        choices = " or ".join(f"{other.path}:{other.names[i]}" for other, i in found)
        raise InputError(f"Column {column!r} is in more than one file. Write {choices}.")
    if len(found) > 1:
        raise InputError(f"{table.source} has {len(found)} columns named {column!r}. Rename one.")
    if any(other is not table and matches(name, other.names) for other in tables):
        name = f"{table.source}:{name}"
    # --log with log(x) asks for one logarithm, not two.
    if options.log and "log" not in steps:
        steps.insert(0, "log")
    if options.diff and "diff" not in steps:
        steps.append("diff")
    return Request(table, position, name, tuple(steps))


def _look_up(column: str, tables: list[Table]) -> list[tuple[Table, int]]:
    found = [(table, i) for table in tables for i in matches(column, table.names)]
    return found or [
        (table, i)
        for table in tables
        for file in {table.path, table.source, PurePath(table.path).stem}
        if column.startswith(f"{file}:")
        for i in matches(column.removeprefix(f"{file}:"), table.names)
    ]


def _only_numeric_column(table: Table, options: ReadOptions) -> int:
    dates = find_dates(table, options)
    numeric = []
    for position, name in enumerate(table.names):
        column = table.column(position)
        cells = spread([cell for cell in column if not is_missing(cell)])
        row_numbers = name == "column1" and len(table.names) > 1 and _counts_rows(column)
        if (
            position not in dates
            and not row_numbers
            and 2 * sum(map(is_number, cells)) > len(cells)
        ):
            numeric.append(position)
    if len(numeric) != 1:
        raise InputError(
            f"{table.source} has {len(numeric) or 'no'} numeric columns. Name the one to use with "
            f"--column. The columns are: {listed(table.names, 40)}."
        )
    return numeric[0]


def _counts_rows(cells: list[str]) -> bool:
    """pandas and R write an unnamed first column that counts from 0 or from 1."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def join_by_date(
    requests: list[Request], tables: list[Table], options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """One column for each request, oldest first, over every date that any of their files has."""
    indexes = {}
    for table in tables:
        if not any(request.table is table for request in requests):
            notes.append(f"No column was taken from {table.source}.")
            continue
        notes += table.notes
        index = indexes[table] = read_index(table, options, notes)
        if not index.is_monotonic_increasing:
            order = "newest first" if index.is_monotonic_decreasing else "out of order"
            notes.append(f"The rows of {table.source} were {order} and have been sorted by date.")
    kinds = {frequency_name(index) for index in indexes.values()}
    if len(indexes) > 1 and (len(kinds) > 1 or "undated" in kinds):
        described = [f"{table.source} is {frequency_name(i)}" for table, i in indexes.items()]
        raise InputError(
            f"--join needs dates of one frequency, but {' and '.join(described)}. "
            "Convert the files to the same frequency, or name their dates with --date-column."
        )
    series = [
        pd.Series(read_numbers(r.table, r.position, options.decimal, notes), indexes[r.table])
        for r in requests
    ]
    frame = pd.concat(series, axis=1, sort=False).sort_index()
    return frame.set_axis([request.name for request in requests], axis=1)
