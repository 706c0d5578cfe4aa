"""What every format is turned into: rows of cells, and then named columns."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

from mcsim.periods.spellings import EXCEL_DAY_ZERO


class StoredNumber(str):
    """A cell that the file holds as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


class LabelledNumber(StoredNumber):
    """A code with a value label, by which --where and --by know it."""

    label: str


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class Heading(NamedTuple):
    """What a series is called."""

    name: str  # Short, but enough to tell it from the others.
    parts: tuple[str, ...] = ()  # Its cell in each row of the header, top first.
    spanning: tuple[str, ...] = ()  # Cells further left that may be meant to reach over it.

    @property
    def full_name(self) -> str:
        return " ".join(self.parts) or self.name


@dataclass
class Grid:
    """The rows of a file that are not empty, titles and footers included."""

    path: str
    rows: list[Row]
    separator: str | None = None  # Text files only; " " is any run of whitespace.
    headings: list[Heading] | None = None  # For formats that keep the names apart from the rows.
    notes: list[str] = field(default_factory=list)
    day_zero: datetime.date = EXCEL_DAY_ZERO  # From which day numbers count.


@dataclass(eq=False)
class Table:
    """The observations of a file, still as text and in file order.

    A file whose series do not all share their dates becomes several tables, each with some
    `own_columns` and their `own_dates`.
    """

    path: str
    headings: list[Heading]
    rows: list[Row]
    separator: str | None
    preamble: list[Row]  # The rows above the observations.
    notes: list[str]
    day_zero: datetime.date = EXCEL_DAY_ZERO
    is_transposed: bool = False  # Its rows are the file's columns.
    is_aside: bool = False  # Its columns are read only if they are asked for by name.
    own_columns: Sequence[int] | None = None
    own_dates: Sequence[int] | None = None
    doubt: str = ""  # Why its dates cannot be trusted.

    @cached_property
    def names(self) -> list[str]:
        return [heading.name for heading in self.headings]

    @property
    def positions(self) -> Sequence[int]:
        return range(len(self.headings)) if self.own_columns is None else self.own_columns

    @property
    def source(self) -> str:
        return source_name(self.path)

    def column(self, position: int) -> list[str]:
        return [row.cell(position) for row in self.rows]

    def where(self, *rows: int) -> str:
        lines = " and ".join(str(self.rows[row].line) for row in rows)
        unit = "column" if self.is_transposed else "line" if self.separator else "row"
        return f"{self.source}, {unit}{'s' if len(rows) > 1 else ''} {lines}"


@dataclass(frozen=True)
class Column:
    """One column of a table, under the name by which it was asked for."""

    table: Table
    position: int
    name: str


def source_name(path: str) -> str:
    return "standard input" if path == "-" else PurePath(path).name


def mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def spread(items: list, size: int = 100) -> list:
    """About `size` evenly spaced items: enough to tell what a file or a column is like."""
    return items[:: max(1, len(items) // size)]
