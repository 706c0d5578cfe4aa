"""Find the column of dates and turn it into an index."""

import datetime
import re

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.dates import Stamp, is_plain_date, read_stamp, spell_out
from mcsim.files.frequency import as_index, is_unbroken
from mcsim.files.grid import Table, spread
from mcsim.files.numbers import is_missing
from mcsim.files.options import ReadOptions
from mcsim.files.wording import fold, matches, quote, suggest

_DATE_NAME = re.compile(
    r"(.*[ _])?(date|datum|fecha|period|year|month|quarter)|time|zeit|jahr|caldt|yyyy[mdq]*"
)
_CURE = "Correct it, name the dates with --date-column, or use --date-column none for file order."


def names_dates(name: str) -> bool:
    return bool(_DATE_NAME.fullmatch(fold(name)))


def find_dates(table: Table, options: ReadOptions) -> list[int]:
    """The positions of the date: none, one, or those of year, month or quarter, and day."""
    if (name := options.date_column) is not None:
        if fold(name) == "none":
            return []
        if found := matches(name, table.names):
            return _with_parts(table, found[0])
        if not options.join:  # Joined files may each have their own name for the dates.
            raise InputError(
                f"--date-column: {table.source} has no column {name!r}. "
                + suggest(name, table.names, "columns")
            )
    rows = spread(table.rows)
    samples = [[row.cell(i) for row in rows] for i in range(len(table.names))]
    plain = [i for i, cells in enumerate(samples) if 2 * sum(map(is_plain_date, cells)) > len(rows)]
    if plain:
        return [max(plain, key=lambda i: len(set(samples[i])))]
    # A number such as 1990 is a date only if its name or its place says so.
    named = [i for i, name in enumerate(table.names) if names_dates(name)]
    for i in sorted(named, key=lambda i: -len(set(samples[i]))):
        if 2 * sum(map(bool, map(read_stamp, _spelled(table, i, samples[i])))) > len(rows):
            return _with_parts(table, i)
    first = table.column(0)
    # Unreadable dates could run backwards, so they are taken as dates and then refused.
    is_date = not _counts_up(first) if 0 in named else _runs_like_dates(first)
    return [0] if is_date and len(table.names) > 1 else []


def _counts_up(cells: list[str]) -> bool:
    return pd.to_numeric(pd.Series(cells), errors="coerce").is_monotonic_increasing


def _spelled(table: Table, position: int, cells: list[str]) -> list[str]:
    return spell_out(cells, serials="dat" in fold(table.names[position]))


def _runs_like_dates(cells: list[str]) -> bool:
    stamps = [stamp for stamp in map(read_stamp, cells[:100]) if stamp]
    if len(stamps) < max(2, 0.8 * len(cells[:100])):
        return False
    steps = np.abs(np.diff([12 * stamp.year + stamp.month for stamp in stamps]))
    return bool(np.mean(steps <= (3 if stamps[0].unit == "Q" else 12)) > 0.7 and len({*stamps}) > 1)


def _with_parts(table: Table, position: int) -> list[int]:
    names = [fold(name) for name in table.names]
    if names[position] == "year":
        for parts in (("month", "day"), ("month",), ("quarter",), ("qtr",), ("period",)):
            if all(part in names for part in parts):
                return [position, *map(names.index, parts)]
    return [position]


def read_index(table: Table, options: ReadOptions, notes: list[str]) -> pd.Index:
    """The date of each row, in file order; a RangeIndex if there are none."""
    positions = find_dates(table, options)
    if not positions:
        notes.append(f"No dates were read from {table.source}: its first row is taken as oldest.")
        if blank := table.rows[-1].line - table.rows[0].line + 1 - len(table.rows):
            notes.append(f"Lines without data inside {table.source} were skipped: {blank:,}.")
        return pd.RangeIndex(len(table.rows))
    written = table.column(positions[0])
    for position in positions[1:]:
        glue = "-Q" if fold(table.names[position]).startswith("q") else "-"
        parts = zip(written, table.column(position), strict=True)
        written = [head + (glue if part.isdigit() else "-") + part for head, part in parts]
    cells = _spelled(table, positions[0], written)
    stamps = _read_stamps(table, cells)
    order = options.date_order or _day_month_order(table, cells, stamps, notes)
    days = []
    for row, stamp in enumerate(stamps):
        try:
            days.append(stamp.date(order))
        except ValueError:
            cure = f"It was read as {order}: check --date-order." if stamp.either_order else _CURE
            raise InputError(
                f"{table.where(row)}: {quote(cells[row])} is not in the calendar. {cure}"
            ) from None
    index = as_index(days, stamps[0].unit)
    if index.has_duplicates and all(stamp.time for stamp in stamps):
        moments = [f"{day} {stamp.time.upper()}" for day, stamp in zip(days, stamps, strict=True)]
        index = pd.to_datetime(moments, format="mixed", utc=True, errors="coerce").tz_localize(None)
    _check_unique(table, index, written)
    if cells != written or any(stamp.short_year for stamp in stamps):
        notes.append(
            f"Dates such as {written[0]} in {table.source} were read as {index[:1].astype(str)[0]}."
        )
    return index


def _read_stamps(table: Table, cells: list[str]) -> list[Stamp]:
    stamps: list[Stamp] = []
    for row, cell in enumerate(cells):
        stamp = read_stamp(cell)
        if stamp is None:
            problem = "the date is missing" if is_missing(cell) else f"{quote(cell)} is not a date"
            raise InputError(f"{table.where(row)}: {problem}. {_CURE}")
        if stamps and stamp.unit != stamps[0].unit:
            raise InputError(
                f"{table.where(0, row)}: {quote(cells[0])} and {quote(cell)} are dates of "
                "different frequencies. Keep the rows of one frequency."
            )
        stamps.append(stamp)
    return stamps


def _day_month_order(table: Table, cells: list[str], stamps: list[Stamp], notes: list[str]) -> str:
    open_rows = [row for row, s in enumerate(stamps) if s.either_order and s.day != s.month]
    day_first = sum(stamps[row].month > 12 for row in open_rows)
    month_first = sum(stamps[row].day > 12 for row in open_rows)
    if day_first or month_first or not open_rows:
        return "dmy" if day_first > month_first else "mdy"
    example = cells[open_rows[0]]
    if "." in example[:3]:  # Nobody writes the month first with points.
        return "dmy"
    # Monthly data saved by a spreadsheet: the other reading is early January of every year.
    if len({stamp.year for stamp in stamps}) > 1 and all(s.day and s.month for s in stamps):
        for order in ("dmy", "mdy"):
            days: list[datetime.date] = [stamp.date(order) for stamp in stamps]
            index = as_index(days, "D")
            if is_unbroken(index) and len(index) > len({day.year for day in days}):
                notes.append(
                    f"Dates such as {example} in {table.source} were read as {order}, which "
                    "spaces them evenly; --date-order overrides that."
                )
                return order
    raise InputError(
        f"{table.where(open_rows[0])}: {quote(example)} could have the day or the month first, "
        "and no other date tells which. Give --date-order dmy or --date-order mdy."
    )


def _check_unique(table: Table, index: pd.Index, cells: list[str]) -> None:
    if index.hasnans:
        row = int(np.argmax(index.isna()))
        raise InputError(f"{table.where(row)}: {quote(cells[row])} has no valid time. {_CURE}")
    if index.has_duplicates:
        second = int(np.argmax(index.duplicated()))
        first = int(np.argmax(index == index[second]))
        raise InputError(
            f"{table.where(first, second)}: duplicate date {quote(cells[second])}. Keep one row "
            "for each date (one unit of a panel), or name other dates with --date-column."
        )
