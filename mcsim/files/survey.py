"""What the reader sees in a file, for `mcsim inspect`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mcsim.errors import InputError
from mcsim.files.dates import find_dates
from mcsim.files.gaps import GapError
from mcsim.files.grid import source_name
from mcsim.files.groups import key_columns
from mcsim.files.numbers import is_number
from mcsim.files.reader import DataFile, Reading
from mcsim.periods.frequency import frequency_name, labels
from mcsim.wording import listed

_MOST_CODES = 60


@dataclass(frozen=True)
class SeriesFacts:
    """A series with gaps has a span and an `error`; one that cannot be read has only the error."""

    name: str
    group: str | None
    heading: tuple[str, ...]
    notes: tuple[str, ...]
    error: str | None
    frequency: str | None = None
    start: str | None = None
    end: str | None = None
    size: int = 0
    first: float | None = None
    last: float | None = None


@dataclass(frozen=True)
class Survey:
    file: str
    dates: list[str]  # The columns that hold them.
    keys: dict[str, list[str]]  # The values of the columns that may tell a panel's units apart.
    series: list[SeriesFacts]


def survey(file: DataFile, columns: Sequence[str] = ()) -> Survey:
    readings = file.read_each(columns)
    tables = [t for t in file.tables(columns=columns) if t.path == file.path and not t.is_aside]
    if not readings:
        raise InputError(
            f"{tables[0].source} has no numeric columns. The columns are: "
            f"{listed(tables[0].names, 40)}."
        )
    dates = [table.names[i] for table in tables for i in find_dates(table, file.options)]
    rows = file.rows(columns)
    is_refused = all(reading.error for reading in readings)
    keys = {
        rows.names[i]: values
        for i, values in key_columns(rows).items()
        if rows.names[i] not in dates and _are_units(values, may_be_numbers=is_refused)
    }
    if tables[0].names != rows.names:
        dates = ["across the columns"]
    return Survey(source_name(file.path), dates, keys, list(map(_facts, readings)))


def _are_units(values: list[str], may_be_numbers: bool) -> bool:
    is_short = len(values) <= _MOST_CODES and all(value.isdecimal() for value in values)
    return (may_be_numbers and is_short) or not any(map(is_number, values))


def _facts(reading: Reading) -> SeriesFacts:
    column, error, series = reading.column, reading.error, reading.series
    heading = column.table.headings[column.position].parts if column else ()
    facts = SeriesFacts(
        reading.name, reading.group, heading, reading.notes, str(error) if error else None
    )
    if isinstance(error, GapError) and column:
        series = error.observed.iloc[:, 0]
    if series is None:
        return facts
    start, end = labels(series.index[[0, -1]])
    return replace(
        facts,
        frequency=frequency_name(series.index),
        start=start,
        end=end,
        size=len(series),
        first=float(series.iloc[0]),
        last=float(series.iloc[-1]),
    )
