"""A data file, read once, from which any number of series can be taken."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from mcsim.errors import InputError
from mcsim.files.blocks import split_by_dates
from mcsim.files.columns import as_column, bare_names, find_formula, numeric_columns
from mcsim.files.formats import read_grid
from mcsim.files.formulas import Formula
from mcsim.files.grid import Column, Table
from mcsim.files.groups import find_key, keep_rows, require_key, split_rows
from mcsim.files.joining import Data, read_formulas
from mcsim.files.layout import find_table
from mcsim.files.options import ReadOptions
from mcsim.files.timeline import Timeline, read_timeline
from mcsim.files.wide import Across, find_across, transpose, unfold_years


@dataclass(frozen=True)
class Reading:
    """One series of a file on its own span, or the `error` that reading it gave."""

    name: str
    group: str | None  # Its value of --by.
    data: Data | None = None  # The series, and then any that were read beside it.
    error: InputError | None = None
    column: Column | None = None  # Where it is, unless it is computed.
    is_found: bool = False  # Whether the file has it, usable or not.

    @property
    def series(self) -> pd.Series | None:
        return self.data.frame.iloc[:, 0] if self.data else None

    @property
    def notes(self) -> tuple[str, ...]:
        return self.data.notes if self.data else ()


@dataclass(frozen=True)
class _Rows:
    """What --where keeps of one file, and how --by divides it."""

    table: Table
    groups: dict[str, Table] | None
    across: Across | None


class DataFile:
    """`path` ("-" is standard input) and the files in `options.join`.

    A column is asked for by its name, by FILE:NAME, or in a formula such as log(A) - lag(B). None
    stands for the only numeric column of `path`. Every InputError names the cause and the cure.
    """

    def __init__(self, path: str, options: ReadOptions | None = None) -> None:
        self.path, self.options = path, options or ReadOptions()
        files = dict.fromkeys([path, *self.options.join])
        self._grids = [read_grid(file, self.options) for file in files]
        self._rows: dict[frozenset[str], list[_Rows]] = {}
        self._timelines: dict[Table, Timeline | InputError] = {}

    def groups(self) -> list[str | None]:
        """The values of --by in the order of the file, or one None without it."""
        if not self.options.by:
            return [None]
        groups = (rows.groups for rows in self._kept_rows(frozenset()) if rows.groups)
        return list(next(groups, [None]))

    def read(self, columns: Sequence[str | None], group: str | None = None) -> Data:
        """The `columns` of one of the `groups`, side by side on the dates that they share."""
        if not columns:
            raise InputError("No column was asked for. Name one with --column.")
        if self.options.by and group is None:
            raise InputError("--by gives several series. Pick one of them with --where.")
        with self._pointing_to_inspect():
            tables = self.tables(group, columns)
            return self._read([find_formula(c, tables, self.options) for c in columns], tables)

    def read_each(
        self, columns: Sequence[str | None] = (), beside: Sequence[str] = ()
    ) -> list[Reading]:
        """Each of `columns`, or else every other numeric column, in each of the `groups`.

        Each is on the dates that it shares with those `beside` it. Only a fault of the whole file
        is raised. That of one series is kept in its `Reading`.
        """
        readings = []
        for group in self.groups():
            try:
                tables = self.tables(group, [*columns, *beside])
                others = [find_formula(name, tables, self.options) for name in beside]
            except InputError as error:
                if group is None:
                    raise
                readings += [Reading(n or group, group, error=error) for n in columns or [group]]
                continue
            for name in columns:
                find = partial(find_formula, name, tables, self.options)
                readings.append(self._reading(name or group or "", group, find, others, tables))
            taken = {(o.column.table, o.column.position) for o in others if o.column}
            for table, i in () if columns else numeric_columns(tables, self.options):
                if (table, i) not in taken:
                    column = as_column(table, i, table.names[i], tables)
                    find = partial(Formula, column=column)
                    readings.append(self._reading(column.name, group, find, others, tables))
        return readings

    def require_each(
        self, columns: Sequence[str | None] = (), beside: Sequence[str] = ()
    ) -> list[Reading]:
        """As `read_each`, but it is an error if a name is in no group, or if nothing can be read.

        A series that was asked for twice is given once.
        """
        with self._pointing_to_inspect():
            readings = self.read_each(columns, beside)
            if not readings:
                raise InputError(f"{self.path} has no {'other ' * bool(beside)}numeric series.")
            for k in range(len(columns)):
                its = readings[k :: len(columns)]
                if its[0].error and not any(reading.is_found for reading in its):
                    raise its[0].error
            if readings[0].error and all(reading.error for reading in readings):
                raise readings[0].error
        return list({(r.name, r.group): r for r in readings}.values()) if columns else readings

    def tables(self, group: str | None = None, columns: Sequence[str | None] = ()) -> list[Table]:
        """The files' tables, with dates running down. `columns` help to find the header."""
        tables = []
        for rows in self._kept_rows(bare_names(columns)):
            table = rows.table
            if rows.groups and group is not None:
                if group not in rows.groups:
                    raise InputError(f"{table.source} has no rows with {self.options.by}={group}.")
                table = rows.groups[group]
            table = transpose(rows.across, table) if rows.across else table
            if unfolded := unfold_years(table, self.options.frequency):
                tables += [unfolded, replace(table, is_aside=True)]
            else:
                tables += [table] if rows.across else split_by_dates(table, self.options)
        return tables

    def rows(self, columns: Sequence[str | None] = ()) -> Table:
        """The rows of `path` that --where keeps, as the file lays them out."""
        return self._kept_rows(bare_names(columns))[0].table

    def _timeline(self, table: Table) -> Timeline:
        if table not in self._timelines:
            try:
                self._timelines[table] = read_timeline(table, self.options)
            except InputError as error:
                self._timelines[table] = error
        if isinstance(found := self._timelines[table], InputError):
            raise InputError(*found.args)
        return found

    def _kept_rows(self, wanted: frozenset[str]) -> list[_Rows]:
        if wanted not in self._rows:
            wide = [find_across(grid, self.options) for grid in self._grids]
            tables = [
                across.table if across else find_table(grid, wanted)
                for grid, across in zip(self._grids, wide, strict=True)
            ]
            for condition in self.options.where:
                require_key(tables, condition.partition("=")[0], "--where")
            if self.options.by:
                require_key(tables, self.options.by, "--by")
            self._rows[wanted] = list(map(self._keep, tables, wide))
        return self._rows[wanted]

    def _keep(self, table: Table, across: Across | None) -> _Rows:
        table = keep_rows(table, self.options.where)
        key = find_key(table, self.options.by, "--by") if self.options.by else None
        return _Rows(table, None if key is None else split_rows(table, key), across)

    def _read(self, formulas: list[Formula], tables: list[Table]) -> Data:
        flagged = [f.with_flags(self.options.log, self.options.diff) for f in formulas]
        return read_formulas(flagged, tables, self._timeline, self.options)

    def _reading(
        self,
        name: str,
        group: str | None,
        find: Callable[[], Formula],
        others: list[Formula],
        tables: list[Table],
    ) -> Reading:
        reading = Reading(name, group)
        try:
            formula = find()
            name = str(formula.with_flags(self.options.log, self.options.diff))
            reading = Reading(name, group, column=formula.column, is_found=True)
            return replace(reading, data=self._read([formula, *others], tables))
        except InputError as error:
            return replace(reading, error=error)

    @contextmanager
    def _pointing_to_inspect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            sheet = ["--sheet", self.options.sheet] if self.options.sheet else []
            command = shlex.join(["mcsim", "inspect", self.path, *sheet])
            error.args = (f"{error}\nTo see what is read from the file, run: {command}",)
            raise


def labels_of(readings: Sequence[Reading]) -> list[str]:
    """A distinct label for each: its name, its group, or both if neither is enough."""
    is_one_column = len({reading.name for reading in readings if reading.is_found}) == 1
    labels, counts = [], Counter[str]()
    for reading in readings:
        label = reading.name
        if reading.group is not None and reading.group != label:
            label = reading.group if is_one_column else f"{label} ({reading.group})"
        counts[label] += 1
        labels.append(label if counts[label] == 1 else f"{label} #{counts[label]}")
    return labels
