"""Read series from the files that economists have. docs/files.md states the rules.

A file becomes rows of cells (`source`), then a table with named columns (`layout`) and dates
(`timeline`). Only the requested columns (`columns`) are read as numbers, then cut to a `sample`.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mcsim.errors import InputError
from mcsim.files.columns import bare_names, find_column, join_by_date
from mcsim.files.grid import Grid
from mcsim.files.layout import find_table
from mcsim.files.options import ReadOptions
from mcsim.files.sample import select_sample, transform
from mcsim.files.source import read_grid

__all__ = ["Data", "ReadOptions", "read_columns", "read_series"]


@dataclass(frozen=True)
class Data:
    """Complete float columns, oldest first, and sentences on what was dropped or guessed."""

    frame: pd.DataFrame
    notes: tuple[str, ...]


def read_columns(
    path: str,
    columns: Sequence[str | None],
    options: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
    grids: dict[str, Grid] | None = None,
) -> Data:
    """Read `columns` from `path` ("-" is standard input) and from the files in `options.join`.

    A column is NAME, FILE:NAME, log(NAME), diff(NAME) or diff(log(NAME)). None stands for the
    only numeric column of `path`. Raises InputError with the cause and the cure.
    `grids` keeps the files between calls, since a pipe can be read only once.
    """
    if not columns:
        raise InputError("No column was asked for. Name one with --column.")
    wanted = bare_names(columns)
    files, grids = dict.fromkeys([path, *options.join]), {} if grids is None else grids
    grids |= {file: read_grid(file, options) for file in files if file not in grids}
    tables = [find_table(grids[file], wanted) for file in files]
    requests = [find_column(column, tables, options) for column in columns]
    notes: list[str] = []
    frame = join_by_date(requests, tables, options, notes)
    frame = select_sample(frame, options, notes)
    frame = transform(frame, [request.steps for request in requests], notes)
    return Data(frame, tuple(dict.fromkeys(notes)))


def read_series(path: str | os.PathLike[str], column: str | None = None, **flags: Any) -> pd.Series:
    """One column of a data file, with its dates, read as the `mcsim` command reads it.

    `flags` are that command's reading options, such as ``sheet="Monthly"`` or ``start="1990"``.
    What was trimmed, dropped or guessed is listed in the series' ``attrs["notes"]``.
    """
    data = read_columns(os.fspath(path), [column], ReadOptions(**flags))
    series = data.frame.iloc[:, 0]
    series.attrs["notes"] = data.notes
    return series
