"""Series that each have their own column of dates, as Bloomberg and Datastream export them."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.dates import (
    ignores_dates,
    looks_dated,
    named_dates,
    names_another_event,
    names_dates,
    with_parts,
)
from mcsim.files.grid import Table, mostly
from mcsim.files.numbers import filled_sample, holds_numbers, is_missing, is_plain_date
from mcsim.files.options import ReadOptions
from mcsim.files.timeline import read_timeline
from mcsim.files.undated import counts_rows
from mcsim.files.wording import fold


def split_by_dates(table: Table, options: ReadOptions) -> list[Table]:
    """A table for each column of dates that has values of its own; most files have one."""
    if ignores_dates(options):
        return [table]
    dated = [i for i in table.positions if _holds_dates(table, i)]
    if len(dated) < 2:
        return [table]
    end, parts = len(table.names), {i for first in dated for i in with_parts(table, first)}
    numeric = [i for i in table.positions if i not in parts and holds_numbers(table, i)]
    numeric = [i for i in numeric if i or not counts_rows(table.column(0))]
    if numeric and numeric[0] < dated[0] and numeric[-1] < dated[-1]:  # Values, then their dates.
        if all(_is_a_pair(table, dated[0], i) for i in dated[1:]):
            edges = pairwise([-1, *dated])
            return [_block(table, last, range(before + 1, last + 1)) for before, last in edges]
        return [table]
    # Of dates side by side, such as a start and an end, the first stands for them all.
    first, *later = [b for a, b in pairwise([-1, *dated]) if a < 0 or _any_in(numeric, a, b)]
    later = [i for i in later if _any_in(numeric, i, end)]
    named = named_dates(table, options)
    doubts = {i: _doubt(table, first, i, options) for i in later if not _is_a_pair(table, first, i)}
    starts = [first, *(i for i in later if i not in doubts or (doubts[i] and not named))]
    if len(starts) == 1 or (named and named[0] not in starts):
        return [table]
    edges = pairwise([0, *starts[1:], end])
    return [
        replace(_block(table, start, range(*edge)), doubt=doubts.get(start, ""))
        for start, edge in zip(starts, edges, strict=True)
    ]


def _any_in(positions: list[int], after: int, before: int) -> bool:
    return any(after < i < before for i in positions)


def _words(table: Table, position: int) -> list[str]:
    """Without digits, since programs number repeated names: Date.1, Date2, column4."""
    return re.findall(r"[^\W\d_]+", fold(table.names[position]))


def _holds_dates(table: Table, position: int) -> bool:
    cells, words = filled_sample(table.rows, position), _words(table, position)
    if names_another_event(table.names[position]) or len(set(cells)) < 2:
        return False
    if mostly(is_plain_date, cells):
        return True
    is_set_apart = position == 0 or not filled_sample(table.rows, position - 1)
    is_named = any(map(names_dates, words)) or (words == ["column"] and is_set_apart)
    is_sorted = cells in (sorted(cells), sorted(cells, reverse=True))
    return is_named and is_sorted and looks_dated(cells, table.day_zero)


def _is_a_pair(table: Table, first: int, position: int) -> bool:
    """Whether the header or an empty column shows that these dates start a series of their own."""
    words = _words(table, position)
    if words == _words(table, first):
        return True
    cells = [cell for cell in table.column(position) if not is_missing(cell)]
    beside = _words(table, position + 1) if position + 1 < len(table.names) else []
    return len(set(cells)) == len(cells) and (
        words == ["column"]
        or (bool(beside) and set(beside) <= set(words))
        or not (table.headings[position - 1].parts or any(table.column(position - 1)))
    )


def _doubt(table: Table, first: int, other: int, options: ReadOptions) -> str:
    """Nothing if the `other` dates cannot be a series' own, or only restate the `first`."""
    blocks = [_block(table, i, range(i, i + 1)) for i in (first, other)]
    try:
        a, b = (_days(read_timeline(block, options).index) for block in blocks)
    except InputError:
        return ""
    if len(a) == len(b) > 1 and np.abs(a - b).max() < np.median(np.abs(np.diff(a))):
        return ""
    return (
        f"{table.source} has different dates in {table.names[first]} and {table.names[other]}. "
        "Name those of all the series with --date-column, or, if each series has its own, give "
        "the columns of dates the same name."
    )


def _days(index: pd.Index) -> np.ndarray:
    moments = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return np.asarray(moments).astype("datetime64[D]").astype(int)


def _block(table: Table, dates: int, columns: range) -> Table:
    """A short series is padded with empty rows, which are not its own."""
    rows = [row for row in table.rows if not all(is_missing(row.cell(i)) for i in columns)]
    note = f"The series of {table.source} have their own dates, and are joined by them."
    return replace(
        table,
        rows=rows,
        notes=[*table.notes, note],
        own_columns=columns,
        own_dates=with_parts(table, dates),
    )
