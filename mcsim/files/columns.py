"""Find the requested columns among the tables of the files."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import NoReturn

from mcsim.errors import InputError
from mcsim.files.dates import find_dates
from mcsim.files.formulas import Formula, parse
from mcsim.files.grid import Column, Table
from mcsim.files.groups import where_hint
from mcsim.files.headings import select
from mcsim.files.numbers import holds_numbers, is_number
from mcsim.files.options import ReadOptions
from mcsim.files.undated import counts_rows, time_labels
from mcsim.files.wording import fold, matches, quote, suggest
from mcsim.wording import listed

_CALL = re.compile(r"\s*(log|diff)\s*\((.*)\)\s*", re.IGNORECASE)

Place = tuple[Table, int]


def bare_names(requests: Sequence[str | None]) -> frozenset[str]:
    """Whatever the requests could be called in a header."""
    names = set()
    for request in filter(None, requests):
        names.add(request)
        while call := _CALL.fullmatch(request):
            request = call[2]
        terms = [term for term in re.split(r"[-+*/(),]", request) if not is_number(term.strip())]
        names |= {request, request.rpartition(":")[2], *terms}
    return frozenset(filter(None, map(fold, names)))


def find_formula(request: str | None, tables: list[Table], options: ReadOptions) -> Formula:
    """None stands for the only numeric column of the first file."""
    if request is None:
        table, position = _only_numeric_column(tables, options)
        return Formula(column=as_column(table, position, table.names[position], tables))
    return parse(request, lambda text: _look_up(text, tables), lambda text: _refuse(text, tables))


def as_column(table: Table, position: int, name: str, tables: list[Table]) -> Column:
    is_shared = any(other.path != table.path and matches(name, other.names) for other in tables)
    return Column(table, position, f"{table.source}:{name}" if is_shared else name)


def _places(text: str, tables: list[Table]) -> list[Place]:
    """A name wins over a part of one. A number is never taken for a part, as it may be a unit."""
    places = [(table, i) for table in tables for i in table.positions]
    found = []
    for path in dict.fromkeys(table.path for table in tables):
        own = [(table, i) for table, i in places if table.path == path]
        headings = [table.headings[i] for table, i in own]
        found += [own[k] for k in select(text, headings, is_stacked=not own[0][0].is_transposed)]
    named = [(table, i) for table, i in found if matches(text, [table.names[i]])]
    return named if named or is_number(text) else found


def _look_up(text: str, tables: list[Table]) -> Column | None:
    found = _places(text, tables)
    for table in () if found else tables:
        for file in (table.path, table.source, PurePath(table.path).stem):
            if not found and text.startswith(f"{file}:"):
                own = [other for other in tables if other.path == table.path]
                found = _places(text.removeprefix(f"{file}:"), own)
    if not found:
        return None
    if len(found) > 1:
        _refuse_ambiguous(text, found)
    table, position = found[0]
    spellings = [table.names[position], *table.headings[position].parts]
    name = spellings[(matches(text, spellings) or [0])[0]]
    return as_column(table, position, name, tables)


def _refuse_ambiguous(text: str, found: list[Place]) -> NoReturn:
    table, names = found[0][0], [table.names[i] for table, i in found]
    if any(other.path != table.path for other, _ in found):
        choices = " or ".join(f"{other.path}:{other.names[i]}" for other, i in found)
        raise InputError(f"Column {text!r} is in more than one file. Write {choices}.")
    kind = "rows" if table.is_transposed else "columns"
    if len(set(names)) == 1:
        raise InputError(f"{table.source} has {len(found)} {kind} named {text!r}. Rename one.")
    if not table.is_transposed:
        names = [_telling_name(other, i, text) for other, i in found]
    raise InputError(
        f"{text!r} is part of the names of {len(found):,} {kind} in {table.source}: "
        f"{listed(map(repr, names))}. Give more of the name"
        + (", or keep fewer rows with --where." if table.is_transposed else ".")
    )


def _telling_name(table: Table, position: int, text: str) -> str:
    """A name that selects the column, and shows where `text` comes into it if that is short."""
    heading = table.headings[position]
    is_own = fold(text) in fold(heading.full_name)
    whole = heading.full_name if is_own else " ".join((*heading.spanning, heading.full_name))
    is_telling = len(whole) <= 80 and select(whole, table.headings) == [position]
    return whole if is_telling else heading.name


def _refuse(text: str, tables: list[Table]) -> NoReturn:
    names = [table.names[i] for table in tables for i in table.positions]
    sources = " or ".join(dict.fromkeys(table.source for table in tables))
    if all(table.is_transposed for table in tables):
        raise InputError(
            f"There is no row {text!r} in {sources}. Its dates run across, so a series is named "
            f"by its row. {suggest(text, names[1:], 'rows')}"
        )
    raise InputError(
        f"There is no column {quote(text, 80)} in {sources}. {where_hint(text, tables)}"
        + suggest(text, names, "columns")
    )


def numeric_columns(tables: list[Table], options: ReadOptions) -> list[Place]:
    """The series of the first file: its numbers, other than dates, counters and keys."""
    keys = [condition.partition("=")[0] for condition in options.where] + [options.by or ""]
    found = []
    for table in tables:
        if table.path != tables[0].path or table.is_aside:
            continue
        dates = find_dates(table, options)
        numeric = [i for i in table.positions if i not in dates and holds_numbers(table, i)]
        others = {i for key in keys if key for i in matches(key, table.names)}
        others |= set() if dates else set(time_labels(table))
        if table.names[0] == "column1" and len(table.names) > 1 and counts_rows(table.column(0)):
            numeric = [i for i in numeric if i]
        # SDMX's other numbers, such as DECIMALS, describe its one column of values.
        values = [i for i in numeric if fold(table.names[i]) == "obs_value"]
        found += [(table, i) for i in values or [i for i in numeric if i not in others] or numeric]
    return found


def _only_numeric_column(tables: list[Table], options: ReadOptions) -> Place:
    found, table = numeric_columns(tables, options), tables[0]
    if len(found) != 1:
        kind = "rows" if table.is_transposed else "columns"
        has_quarters = {"q1", "q2", "q3", "q4"} <= set(map(fold, table.names))
        across = ", or give --frequency quarterly to read across the quarters" * has_quarters
        raise InputError(
            f"{table.source} has {len(found) or 'no'} numeric {kind}. Name the one to use with "
            f"--column{across}. The {kind} are: {listed(table.names[table.is_transposed :], 40)}."
        )
    return found[0]
