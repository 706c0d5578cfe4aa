"""Tell which columns hold the dates."""

import datetime
import re

import numpy as np

from mcsim.errors import InputError
from mcsim.files.grid import Table, mostly, spread
from mcsim.files.numbers import is_plain_date
from mcsim.files.options import ReadOptions
from mcsim.files.wording import fold, matches, suggest
from mcsim.periods.frequency import UNITS
from mcsim.periods.spellings import (
    EXCEL_DAY_ZERO,
    STATA_DAY_ZERO,
    read_stamp,
    spell_numbered,
    spell_out,
    spell_stata_counts,
)

_DATE_NAME = re.compile(
    r"(.*[ _])?(date|datum|fecha|period|year|month|quarter)|time|zeit|jahr|caldt|yyyy[mdq]*"
)
_STATA_NAME = re.compile(r"[dwmqh]?date|t|day|week|y[wmqh]")
_OTHER_EVENT = re.compile(
    r"updat|releas|realtime|vintage|publi|revis|announc|retriev|extract|settle|expir|maturity"
)
_PARTS = (("month", "day"), ("month",), ("quarter",), ("qtr",), ("period",))
# These may as well name data, so they count only where the years repeat.
_OTHER_PARTS = {"week": "W", "half": "H", "quartal": "Q", "trimestre": "Q"}
_OTHER_PARTS |= dict.fromkeys(("month", "mon", "mo", "monat", "mois", "mes"), "")
_OTHER_PARTS |= dict.fromkeys(("quarter", "qtr"), "Q")
_YEAR = re.compile(r"year|yr|jahr|ann[ée]e|a[ñn]o")


def names_dates(name: str) -> bool:
    return bool(_DATE_NAME.fullmatch(fold(name)))


def names_another_event(name: str) -> bool:
    """As LAST UPDATE does: such dates do not say which period was observed."""
    return bool(_OTHER_EVENT.search(fold(name)))


def looks_dated(cells: list[str], day_zero: datetime.date = EXCEL_DAY_ZERO) -> bool:
    """Whether the cells would be read as dates, if their column were named so."""
    return mostly(read_stamp, spell_out(cells, day_zero))


def ignores_dates(options: ReadOptions) -> bool:
    return fold(options.date_column or "") == "none"


def named_dates(table: Table, options: ReadOptions) -> list[int]:
    """The columns that --date-column names."""
    if (name := options.date_column) is None:
        return []
    found = matches(name, table.names)
    found = found or [i for i, heading in enumerate(table.headings) if matches(name, heading.parts)]
    if not found and not options.join:  # Joined files may each have their own name for the dates.
        raise InputError(
            f"--date-column: {table.source} has no column {name!r}. "
            + suggest(name, table.names, "columns")
        )
    return found


def find_dates(table: Table, options: ReadOptions) -> list[int]:
    """The positions of the date: none, one, or those of year, month or quarter, and day."""
    if table.own_dates is not None:
        return list(table.own_dates)
    if ignores_dates(options):
        return []
    if found := named_dates(table, options):
        return with_parts(table, found[0])
    rows, names = spread(table.rows), table.names
    samples = [[row.cell(i) for row in rows] for i in range(len(names))]
    plain = [i for i, cells in enumerate(samples) if mostly(is_plain_date, cells)]
    # A number such as 1990 is a date only if its name or its place says so.
    named = [
        i
        for i, name in enumerate(names)
        if i not in plain
        and (names_dates(name) or _counts_stata_periods(table, name, options))
        and mostly(read_stamp, spelled(table, i, samples[i], options))
    ]
    if not named and len(names) > 1 and 0 not in plain and _runs_like_dates(table.column(0)):
        named = [0]

    def merit(i: int) -> tuple[int, ...]:
        distinct, is_sdmx = len(set(samples[i])), fold(names[i]).startswith("time_period")
        is_vague = mostly(re.compile(r"(?<![a-z])[whs]\d", re.I).search, samples[i])
        is_observed = not names_another_event(names[i])
        return is_sdmx, distinct > 1, is_observed, i in plain, distinct, not is_vague

    best = max(plain + named, key=merit, default=None)
    return [] if best is None else [best] if best in plain else with_parts(table, best)


def _counts_stata_periods(table: Table, name: str, options: ReadOptions) -> bool:
    is_stata = table.day_zero == STATA_DAY_ZERO
    return is_stata and bool(options.frequency and _STATA_NAME.fullmatch(fold(name)))


def spelled(table: Table, position: int, cells: list[str], options: ReadOptions) -> list[str]:
    """The cells of a column of dates, in spellings that need no context."""
    if unit := UNITS.get(options.frequency or ""):
        if numbered := spell_numbered(cells, unit):
            return numbered
        is_counted = table.day_zero == STATA_DAY_ZERO and "year" not in fold(table.names[position])
        if is_counted and (counts := spell_stata_counts(cells, unit)):
            return counts
    return spell_out(cells, table.day_zero if "dat" in fold(table.names[position]) else None)


def _runs_like_dates(cells: list[str]) -> bool:
    stamps = [stamp for stamp in map(read_stamp, cells[:100]) if stamp]
    if len(stamps) < max(2, 0.8 * len(cells[:100])):
        return False
    steps = np.abs(np.diff([12 * stamp.year + stamp.month for stamp in stamps]))
    return bool(np.mean(steps <= (3 if stamps[0].unit == "Q" else 12)) > 0.7 and len({*stamps}) > 1)


def with_parts(table: Table, position: int) -> list[int]:
    """A year, and the columns that divide it: the next of each name, or else the first."""
    names = [fold(name) for name in table.names]
    choices = [*_PARTS] if names[position] == "year" else []
    if _YEAR.fullmatch(names[position]) and len(set(table.column(position))) < len(table.rows):
        choices += [(part,) for part in _OTHER_PARTS]
    for parts in choices:
        if all(part in names for part in parts):
            return [position, *(names.index(p, position * (p in names[position:])) for p in parts)]
    return [position]


def written_dates(table: Table, positions: list[int]) -> list[str]:
    """The cells at `positions`, a year and its parts, as one label for each row."""
    written = table.column(positions[0])
    for position in positions[1:]:
        letter = _OTHER_PARTS.get(fold(table.names[position]), "")
        parts = zip(written, table.column(position), strict=True)
        written = [f"{head}-{letter * part.isdigit()}{part}" for head, part in parts]
    return written
