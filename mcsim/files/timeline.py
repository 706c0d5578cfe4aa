"""Turn a table's dates into an index."""

import datetime
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.dates import find_dates, ignores_dates, spelled, written_dates
from mcsim.files.grid import Table, mostly, spread
from mcsim.files.groups import panel_cure
from mcsim.files.numbers import is_missing
from mcsim.files.options import ReadOptions
from mcsim.files.undated import check_order, file_order_note, time_labels
from mcsim.files.wording import quote
from mcsim.periods.frequency import UNITS, as_index, frequency_name, is_unbroken
from mcsim.periods.order import runs_forwards, with_times
from mcsim.periods.spellings import Stamp, read_stamp, settle_centuries

_CURE = "Correct it, name the dates with --date-column, or use --date-column none for file order."
_FREQUENCIES = {unit: name for name, unit in UNITS.items()}


@dataclass(frozen=True)
class Timeline:
    """The rows of one frequency, and the date of each: a RangeIndex if there are none."""

    table: Table
    index: pd.Index
    notes: list[str]
    spellings: dict[str, str] = field(default_factory=dict)  # Of dates that needed their context.


def read_timeline(table: Table, options: ReadOptions) -> Timeline:
    if table.doubt:
        raise InputError(table.doubt)
    positions, notes = find_dates(table, options), [*table.notes]
    if not positions:
        return _undated(table, time_labels(table), options, notes)
    written = written_dates(table, positions)
    cells = spelled(table, positions[0], written, options)
    if len(positions) == 1 and _are_other_labels(cells):
        return _undated(table, positions, options, notes)
    stamps = _read_stamps(table, cells)
    kept = _rows_of_one_frequency(table, cells, stamps, options.frequency, notes)
    table = replace(table, rows=[table.rows[row] for row in kept])
    written, cells = ([texts[row] for row in kept] for texts in (written, cells))
    stamps = [stamps[row] for row in kept]
    index = _index(table, cells, stamps, options, notes)
    _check_unique(table, index, written)
    if options.frequency and (found := frequency_name(index.sort_values())) != options.frequency:
        raise InputError(
            f"--frequency is {options.frequency}, but the dates of {table.source} are {found}. "
            "It picks rows and converts nothing: leave it out, or convert the data first."
        )
    if cells != written or any(stamp.short_year or stamp.unit in "HW" for stamp in stamps):
        notes.append(
            f"Dates such as {written[0]} in {table.source} were read as {index[:1].astype(str)[0]}."
        )
    if not index.is_monotonic_increasing:
        order = "newest first" if index.is_monotonic_decreasing else "out of order"
        what = "columns" if table.is_transposed else "rows"
        notes.append(f"The {what} of {table.source} were {order} and have been sorted by date.")
    spellings = dict(zip(written, cells, strict=True)) if cells != written else {}
    return Timeline(table, index, notes, spellings)


def _are_other_labels(cells: list[str]) -> bool:
    """Labels that are not dates, or weeks that are not ISO's, since they have a week 0 or 53."""
    if not mostly(read_stamp, spread(cells)):
        return True
    is_weekly = all("w" in cell.lower() for cell in cells)
    return is_weekly and not all(map(read_stamp, cells)) and runs_forwards(cells)


def _undated(table: Table, labels: list[int], options: ReadOptions, notes: list[str]) -> Timeline:
    if ignores_dates(options):
        notes.append(file_order_note(table))
    else:
        check_order(table, labels, notes)
    if options.frequency:
        raise InputError(f"--frequency needs dates, and none were read from {table.source}.")
    blank = table.rows[-1].line - table.rows[0].line + 1 - len(table.rows)
    if blank and not (options.where or options.by):
        notes.append(f"Lines without data inside {table.source} were skipped: {blank:,}.")
    return Timeline(table, pd.RangeIndex(len(table.rows)), notes)


def _index(
    table: Table, cells: list[str], stamps: list[Stamp], options: ReadOptions, notes: list[str]
) -> pd.Index:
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
        return with_times(days, stamps)
    unit = UNITS.get(options.frequency or "")
    if isinstance(index, pd.DatetimeIndex) and unit in ("Y", "Q", "M"):
        periods = index.to_period(unit)  # One day in each, but no fixed one.
        return periods if periods.is_unique else index
    return index


def _read_stamps(table: Table, cells: list[str]) -> list[Stamp]:
    stamps: list[Stamp] = []
    for row, cell in enumerate(cells):
        stamp = read_stamp(cell)
        if stamp is None:
            problem = "the date is missing" if is_missing(cell) else f"{quote(cell)} is not a date"
            raise InputError(f"{table.where(row)}: {problem}. {_CURE}")
        stamps.append(stamp)
    return settle_centuries(stamps)


def _rows_of_one_frequency(
    table: Table, cells: list[str], stamps: list[Stamp], frequency: str | None, notes: list[str]
) -> list[int]:
    """Agencies list a series by year, by quarter and by month. The finest is the default."""
    counts = Counter(stamp.unit for stamp in stamps)
    if len(counts) == 1:
        return list(range(len(stamps)))
    units = [unit for unit in _FREQUENCIES if unit in counts]
    unit = UNITS[frequency] if frequency else units[-1]
    choices = " or ".join(_FREQUENCIES[unit] for unit in units)
    if unit not in units:
        raise InputError(f"{table.source} has no {frequency} rows. Give --frequency {choices}.")
    years = {stamp.year for stamp in stamps if stamp.unit == unit}
    others = [stamp.year in years for stamp in stamps if stamp.unit != unit]
    # A stray date, or a series that changes frequency, is not the same span told twice.
    if not frequency and (min(counts.values()) < 2 or 2 * sum(others) <= len(others)):
        row = next(row for row, stamp in enumerate(stamps) if stamp.unit != stamps[0].unit)
        raise InputError(
            f"{table.where(0, row)}: {quote(cells[0])} and {quote(cells[row])} are dates of "
            f"different frequencies. Correct them, or pick one with --frequency {choices}."
        )
    notes.append(
        f"Read the {_FREQUENCIES[unit]} dates of {table.source}; --frequency picks {choices}."
    )
    return [row for row, stamp in enumerate(stamps) if stamp.unit == unit]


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
        cure = panel_cure(table, keys=cells) or (
            "Keep one row for each date, pick a panel's unit with --where or --by, or name other "
            "dates with --date-column."
        )
        raise InputError(
            f"{table.where(first, second)}: duplicate date {quote(cells[second])}. {cure}"
        )
