"""Read a column of cells as numbers: all of it, or none of it."""

import re

import numpy as np

from mcsim.errors import InputError
from mcsim.files.grid import Row, StoredNumber, Table, mostly, spread
from mcsim.files.wording import quote
from mcsim.periods.spellings import read_stamp

_MISSING = {"", ".", "..", "...", ":", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "#na"}
_MISSING |= {"nan", "nat", "nd", "null", "none", "<na>", "#nv", "#n/a n/a", "no data"}
_MISSING_CODES = ("-99.99", "-999", "-9999")
_UNIT = re.compile(r"\s*([%$€£¥])\s*")
_SPACERS = " '’\u00a0\u2009\u202f"


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_SPACERS}]\d{{3}})+)"
    return re.compile(
        rf"[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + _SPACERS),
    ",": str.maketrans("−,", "-.", "." + _SPACERS),
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_possible_marks(_UNIT.sub("", cell)))


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a date, rather than a name or a remark."""
    return is_number(cell) or read_stamp(cell) is not None


def is_plain_date(cell: str) -> bool:
    """Whether the cell is a date that cannot be taken for a number, as 1990 and 192701 can."""
    return not is_number(cell) and read_stamp(cell) is not None


def filled_sample(rows: list[Row], position: int) -> list[str]:
    """Some cells of a column that are not missing. Only a sparse column is searched in full."""
    for some in (spread(rows, 200), rows):
        cells = [cell for row in some if not is_missing(cell := row.cell(position))]
        if len(cells) >= 20:
            break
    return spread(cells)


def holds_numbers(table: Table, position: int) -> bool:
    return mostly(is_number, filled_sample(table.rows, position))


def read_numbers(table: Table, position: int, decimal: str | None, notes: list[str]) -> np.ndarray:
    """The column as floats, with NaN where it is missing."""
    name = table.names[position]
    cells = {row: cell for row, cell in enumerate(table.column(position)) if not is_missing(cell)}
    typed = {row: cell for row, cell in cells.items() if not isinstance(cell, StoredNumber)}
    if len(typed) == len(cells):
        typed = _without_unit(name, typed, notes)
    mark = decimal or _decimal_mark(table, name, typed, notes)
    spelled, to_python = _SPELLINGS[mark].fullmatch, _TO_PYTHON[mark]
    values = np.full(len(table.rows), np.inf)
    for row, cell in cells.items():
        if row not in typed:
            values[row] = float(cell)
        elif spelled(typed[row]):
            values[row] = float(typed[row].translate(to_python))
    for row in np.flatnonzero(np.isinf(values)).tolist():
        if row in cells:
            clash = row in typed and _possible_marks(cells[row]) - {mark}
            raise InputError(
                f"{table.where(row)}: {quote(cells[row])} in column {name!r} is not a "
                + (f"number with {mark!r} as decimal mark (--decimal). " if clash else "number. ")
                + "Correct the cell, empty it if it is missing, or choose another column."
            )
        values[row] = np.nan
    _apply_missing_codes(table, name, values, notes)
    return values


def _without_unit(name: str, cells: dict[int, str], notes: list[str]) -> dict[int, str]:
    """Drop a % or currency sign only if every cell has it: 5% beside 0.05 is a mistake."""
    unit = _UNIT.search(next(iter(cells.values()), ""))
    if not unit or not all(unit[1] in cell for cell in cells.values()):
        return cells
    notes.append(f"The {unit[1]} signs in {name} were ignored.")
    return {row: _UNIT.sub("", cell, count=1) for row, cell in cells.items()}


def _possible_marks(cell: str) -> set[str]:
    return {mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)}


def _proven_marks(cells: list[str]) -> list[str]:
    """The decimal mark of each cell that can be read in one way only."""
    possible = (_possible_marks(cell) for cell in cells if not isinstance(cell, StoredNumber))
    return [marks.pop() for marks in possible if len(marks) == 1]


def _decimal_mark(table: Table, name: str, cells: dict[int, str], notes: list[str]) -> str:
    marked = {row: cell for row, cell in cells.items() if "." in cell or "," in cell}
    texts = list(marked.values())
    if proven := _proven_marks(spread(texts)) or _proven_marks(texts):
        return max(".,", key=proven.count)
    row = next((row for row, cell in marked.items() if _possible_marks(cell)), None)
    if row is None:
        return "."
    # Every number is like 1.234 or 1,234. The other columns may show which is meant.
    elsewhere = set(_proven_marks([cell for other in spread(table.rows) for cell in other.cells]))
    if len(elsewhere) == 1:
        return elsewhere.pop()
    if table.separator != ";" and not any("," in cell for cell in texts):
        if table.separator != ",":
            notes.append(f"The point in {name} ({marked[row]}) was read as a decimal point.")
        return "."
    raise InputError(
        f"{table.where(row)}: {quote(marked[row])} in column {name!r} may hold a decimal mark or "
        "a thousands separator. Give the decimal mark with --decimal . or --decimal ,"
    )


def _apply_missing_codes(table: Table, name: str, values: np.ndarray, notes: list[str]) -> None:
    """Kenneth French's files say "Missing data are indicated by -99.99 or -999" in their titles."""
    titles = " ".join(cell for row in table.preamble for cell in row.cells)
    declared = re.findall(r"-[\d.]*\d", titles) if "issing" in titles else []
    for code in _MISSING_CODES:
        coded = values == float(code)
        if coded.any() and code in declared:
            values[coded] = np.nan
            notes.append(f"{code} in {name} was read as missing, as the file's title says.")
        elif coded.any():
            notes.append(f"{code} in {name} was read as a number; empty it if it means missing.")
