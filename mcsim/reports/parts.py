"""A report's parts, which every format renders."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

Row = Sequence[str]
Span = tuple[str, int]  # a cell's text, and how many columns it covers

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_FIGURE = re.compile(r"([(\[]?[<>]?)(-?[0-9]+)(\.[0-9]+)?(e[-+][0-9]+)?([)\]]|\*{1,3})? ?")


class Number(str):
    """A number as it is printed, with the unrounded value that a workbook stores."""

    value: float

    def __new__(cls, text: str, value: float = float("nan")) -> Self:
        number = super().__new__(cls, text)
        number.value = float(value)
        return number


class Digits(NamedTuple):
    """A printed number in pieces, as in `(`, `-1`, `.25`, `e+06` and `)`."""

    before: str
    whole: str
    fraction: str
    exponent: str
    after: str


@dataclass(frozen=True)
class TextTable:
    """A table of finished strings. The first `stubs` columns name the rows.

    The last cell of a short row runs across the columns that remain, so a row of one cell heads a
    block. Each level of `spans` is a row above the header, and covers every column. A table with
    one heading and no rows is the title of the tables after it.
    """

    header: Row
    rows: Sequence[Row]
    spans: Sequence[Sequence[Span]] = ()
    stubs: int = 1

    @classmethod
    def of_blocks(cls, header: Row, blocks: Iterable[tuple[str, Sequence[Row]]]) -> Self:
        """Each block's rows under its name."""
        return cls(header, [row for name, rows in blocks for row in ([name], *rows)])

    @property
    def is_title(self) -> bool:
        return len(self.header) == 1 and not self.rows

    @property
    def full_rows(self) -> list[Row]:
        return [row for row in self.rows if len(row) == len(self.header)]

    @property
    def tail_widths(self) -> list[int]:
        """The longest `tail_of` in each column. It is empty if no row is full."""
        return [max(map(len, map(tail_of, its))) for its in zip(*self.full_rows, strict=True)]

    def is_heading(self, row: Row) -> bool:
        return len(row) == 1 < len(self.header)

    def spanned(self, row: Row) -> list[Span]:
        return [*((cell, 1) for cell in row[:-1]), (row[-1], len(self.header) - len(row) + 1)]

    def panels(self, widths: Sequence[int], room: int) -> list[Self]:
        """Narrower tables that each repeat the stubs. Groups of columns stay whole if they fit."""
        room -= sum(widths[: self.stubs])
        groups = _owners(self.spans[-1]) if self.spans else list(range(len(widths)))
        panels: list[list[int]] = [[]]
        for column in range(self.stubs, len(widths)):
            rest = sum(widths[k] for k in range(column, len(widths)) if groups[k] == groups[column])
            is_first = groups[column] != groups[column - 1]
            needed = rest if is_first and rest <= room else widths[column]
            if panels[-1] and sum(widths[k] for k in panels[-1]) + needed > room:
                panels.append([])
            panels[-1].append(column)
        return [self._with_columns([*range(self.stubs), *panel]) for panel in panels]

    def _with_columns(self, kept: list[int]) -> Self:
        def cut(row: Row) -> Row:
            if len(row) == len(self.header):
                return [row[k] for k in kept]
            cells = [row[k] for k in kept if k < len(row) - 1]
            # In one column it would widen the panel, and the other panels have it in full.
            is_cramped = len(cells) + 1 == len(kept) and len(row[-1]) > 12
            return [*cells, f"{row[-1][:11]}…" if is_cramped else row[-1]][: len(kept)]

        def cut_level(level: Sequence[Span]) -> list[Span]:
            owners = _owners(level)
            left = [owners[k] for k in kept]
            return [(level[owner][0], left.count(owner)) for owner in dict.fromkeys(left)]

        rows, spans = list(map(cut, self.rows)), list(map(cut_level, self.spans))
        return replace(self, header=cut(self.header), rows=rows, spans=spans)


@dataclass(frozen=True)
class Report:
    title: str
    facts: Sequence[tuple[str, str]]
    grids: Sequence[TextTable]
    notes: Sequence[str]
    conclusion: str

    @property
    def remarks(self) -> list[str]:
        return [text for text in (*self.notes, self.conclusion) if text]


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def digits_of(cell: str, is_stub: bool = False) -> Digits | None:
    """None for text. A row's name is text, even "007", unless it is a `Number`."""
    match = None if is_stub and not isinstance(cell, Number) else _FIGURE.fullmatch(cell)
    return Digits(*match.groups("")) if match else None


def tail_of(cell: str) -> str:
    """The stars or the closing bracket after a number, which hang to the right of its column."""
    return digits.after if (digits := digits_of(cell)) else ""


def _owners(level: Sequence[Span]) -> list[int]:
    """For each column, the place of the span that covers it."""
    return [place for place, (_, count) in enumerate(level) for _ in range(count)]
