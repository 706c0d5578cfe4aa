"""What every format is turned into: rows of cells, and then named columns."""

from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple


class StoredNumber(str):
    """A cell that the file holds as a number, so that its decimal mark is not in doubt."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass
class Grid:
    """The rows of a file that are not empty, titles and footers included."""

    path: str
    rows: list[Row]
    separator: str | None = None  # Text files only; " " is any run of whitespace.
    names: list[str] | None = None  # For formats that keep the names apart from the rows.
    notes: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Table:
    """The observations of a file, still as text and in file order."""

    path: str
    names: list[str]
    rows: list[Row]
    separator: str | None
    preamble: str  # The text above the observations.
    notes: list[str]

    @property
    def source(self) -> str:
        return source_name(self.path)

    def column(self, position: int) -> list[str]:
        return [row.cell(position) for row in self.rows]

    def where(self, *rows: int) -> str:
        lines = " and ".join(str(self.rows[row].line) for row in rows)
        unit = "line" if self.separator else "row"
        return f"{self.source}, {unit}{'s' if len(rows) > 1 else ''} {lines}"


def source_name(path: str) -> str:
    return "standard input" if path == "-" else PurePath(path).name


def spread(items: list, size: int = 100) -> list:
    """About `size` evenly spaced items: enough to tell what a file or a column is like."""
    return items[:: max(1, len(items) // size)]
