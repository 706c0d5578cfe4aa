"""The rows of one series in a long file or a panel: --where and --by."""

import shlex
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from mcsim.errors import InputError
from mcsim.files.grid import Row, Table
from mcsim.files.headings import select
from mcsim.files.numbers import is_missing
from mcsim.files.wording import fold, matches, suggest
from mcsim.wording import counted, listed


def label(cell: str) -> str:
    return getattr(cell, "label", cell)


def find_key(table: Table, name: str, flag: str) -> int | None:
    found = select(name, table.headings)
    if len(found) > 1:
        raise InputError(f"{flag}: {table.source} has {len(found)} columns named {name!r}.")
    return found[0] if found else None


def require_key(tables: Sequence[Table], name: str, flag: str) -> None:
    """Joined files need not all have the column, but one must."""
    if all(find_key(table, name, flag) is None for table in tables):
        names = [other for table in tables for other in table.names]
        raise InputError(
            f"{flag}: there is no column {name!r} in {' or '.join(t.source for t in tables)}. "
            + suggest(name, names, "columns")
        )


def keep_rows(table: Table, conditions: Sequence[str]) -> Table:
    """The rows that meet every NAME=VALUE. Of several values for one name, any will do."""
    values = defaultdict(list)
    for condition in conditions:
        name, _, value = condition.partition("=")
        if (position := find_key(table, name, "--where")) is not None:
            values[position].append(value)
    rows = table.rows
    for position, wanted in values.items():
        cells = list(dict.fromkeys(row.cell(position) for row in rows))
        kept = {cell for value in wanted for cell in _meant(table, position, value, cells, rows)}
        rows = [row for row in rows if row.cell(position) in kept]
    if not values:
        return table
    met = " and ".join(f"{table.names[i]}={' or '.join(its)}" for i, its in values.items())
    note = f"Kept the {counted(len(rows), 'row')} of {table.source} where {met}."
    return replace(table, rows=rows, notes=[*table.notes, note])


def _meant(table: Table, position: int, value: str, cells: list[str], rows: list[Row]) -> list[str]:
    """By the cell, by its value label, or by either half of SDMX's "FR: France"."""
    labels = list(map(label, cells))
    halves = ([cell.partition(":")[k].strip() or cell for cell in cells] for k in (0, 2))
    for spellings in (cells, labels, [cell.removesuffix(".0") for cell in cells], *halves):
        if found := matches(value, spellings):
            return [cells[i] for i in found]
    also = " that meets the other conditions" if len(rows) < len(table.rows) else ""
    raise InputError(
        f"--where: {table.source} has no row with {table.names[position]}={value}{also}. "
        + suggest(value, labels, "values")
    )


def split_rows(table: Table, position: int) -> dict[str, Table]:
    """A table for each value of a column, in the file's order."""
    groups = defaultdict(list)
    for row in table.rows:
        groups[label(row.cell(position))].append(row)
    return {value: replace(table, rows=rows) for value, rows in groups.items()}


def key_columns(table: Table) -> dict[int, list[str]]:
    """The values of each column that has several, and repeats them as a panel's units are."""
    found = {}
    for position in range(len(table.names)):
        values = list(dict.fromkeys(map(label, table.column(position))))
        if 1 < len(values) <= len(table.rows) / 2 and not any(map(is_missing, values)):
            found[position] = values
    return found


def panel_cure(table: Table, keys: Sequence[Hashable] = (), position: int | None = None) -> str:
    """How to pick one unit: by `position`, or by the column that best tells equal `keys` apart."""
    if position is None:
        columns, distinct = key_columns(table), len(set(keys))
        pairs = {i: len(set(zip(keys, table.column(i), strict=True))) for i in columns}
        # A unit has a row for most dates. Rounded data also tell rows apart, but have many values.
        units = [i for i in columns if pairs[i] > 1.1 * distinct]
        if not units:
            return ""
        position = max(units, key=lambda i: pairs[i] / len(columns[i]) ** 0.1)
    name, values = table.names[position], dict.fromkeys(map(label, table.column(position)))
    example = shlex.quote(f"{name}={next(iter(values))}")
    return (
        f"It seems to hold a series for each {name} ({listed(values, 5)}). Pick one with --where "
        f"{example}, or take each in turn with --by {shlex.quote(name)}."
    )


def where_hint(text: str, tables: Sequence[Table]) -> str:
    """For a user who asks for a unit of a long file as if it were a column."""
    for table in tables:
        for position, values in () if table.is_transposed else key_columns(table).items():
            if fold(text) in map(fold, values):
                name = table.names[position]
                return f"It is a value of {name}: use --where {shlex.quote(f'{name}={text}')}. "
    return ""
