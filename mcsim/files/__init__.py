"""Read series from the files that economists have. docs/files.md states the rules.

A file becomes rows of cells (`formats`), then a table with named columns (`layout`, `wide`), of
which some rows are kept (`groups`) and dated (`blocks`, `timeline`). Only the requested columns
(`columns`, `formulas`) are read as numbers, joined and cut to a `sample`. `reader` runs the steps.
"""

import os
from collections.abc import Sequence
from typing import Any

import pandas as pd
from pandas.api.types import is_list_like

from mcsim.errors import InputError, warn_user
from mcsim.files.joining import Data
from mcsim.files.options import ReadOptions, check_name
from mcsim.files.reader import DataFile, Reading, labels_of
from mcsim.periods.frequency import index_kind

__all__ = [
    "Data",
    "DataFile",
    "ReadOptions",
    "Reading",
    "labels_of",
    "read_columns",
    "read_frame",
    "read_series",
]


def read_columns(
    path: str, columns: Sequence[str | None], options: ReadOptions | None = None
) -> Data:
    """Read `columns` once, as `DataFile.read` does."""
    return DataFile(path, options).read(columns)


def read_series(path: str | os.PathLike[str], column: str | None = None, **flags: Any) -> pd.Series:
    """One column of a data file, with its dates, read as the `mcsim` command reads it.

    Parameters
    ----------
    path : str or path
        A text, Excel, Stata, Parquet or NetCDF file, or a .zip or .gz that holds one.
    column : str, optional
        A name, an unambiguous part of one, or a formula such as ``"log(D12) - log(Index)"``.
        A file with one numeric column needs none.
    **flags
        The command's reading options, such as ``sheet="Monthly"``, ``start="1990"``,
        ``frequency="monthly"`` or ``where={"geo": "FR"}``.

    Returns
    -------
    pandas.Series
        Oldest first, with no missing values. What was trimmed, dropped or guessed is listed in
        its ``attrs["notes"]``.

    Examples
    --------
    >>> import mcsim, pathlib
    >>> path = pathlib.Path(mcsim.__file__).with_name("data") / "us_macro.csv"
    >>> mcsim.read_series(path, "tbill - inflation", start="2000").index[0]
    Period('2000Q1', 'Q-DEC')
    """
    check_name(column, "column")
    data = read_columns(os.fspath(path), [column], ReadOptions(**flags))
    series = data.frame.iloc[:, 0]
    series.attrs["notes"] = data.notes
    return series


def read_frame(
    path: str | os.PathLike[str], columns: str | Sequence[str] | None = None, **flags: Any
) -> pd.DataFrame:
    """Many columns of a data file, each on its own span, ready for `for_each`.

    Parameters
    ----------
    path : str or path
        A file, as for `read_series`.
    columns : sequence of str, optional
        Names or formulas. The default is every numeric column.
    **flags
        The command's reading options. With ``by="geo"``, each unit of a panel is a column.

    Returns
    -------
    pandas.DataFrame
        Oldest first, with NaN outside each column's span. ``attrs["notes"]`` lists by column what
        was trimmed, dropped or guessed. A column that cannot be read is all NaN; a warning gives
        the cause, and so does ``attrs["errors"]``. ``attrs["skipping"]`` names the columns that
        leave out dates which others have, such as holidays.

    Examples
    --------
    >>> import mcsim, pathlib
    >>> path = pathlib.Path(mcsim.__file__).with_name("data") / "us_macro.csv"
    >>> mcsim.read_frame(path, ["tbill", "diff(log(income))"]).count().tolist()
    [203, 202]
    """
    given: Any = columns
    asked = [] if given is None else list(given) if is_list_like(given) else [given]
    if columns is not None and not asked:
        raise InputError("columns is empty; name some, or leave it out to read them all")
    for column in asked:
        check_name(column, "each of columns")
    file = DataFile(os.fspath(path), ReadOptions(**flags))
    readings = file.require_each(asked)
    by_label = dict(zip(labels_of(readings), readings, strict=True))
    series = {
        label: reading.data.frame.iloc[:, 0].set_axis(reading.data.rows)
        for label, reading in by_label.items()
        if reading.data
    }
    kinds = {index_kind(one.index): label for label, one in series.items()}
    if len(kinds) > 1 or (file.options.join and "undated" in kinds):
        found = " and ".join(f"{label} is {kind}" for kind, label in kinds.items())
        raise InputError(f"A frame needs dates of one frequency, but {found}. Read them apart.")
    frame = pd.concat(series, axis=1, sort=False).sort_index().reindex(columns=list(by_label))
    errors = {label: str(reading.error) for label, reading in by_label.items() if reading.error}
    for label, cause in errors.items():
        warn_user(f"{label} could not be read: {cause}")
    spans = {label: frame.index.slice_locs(*one.index[[0, -1]]) for label, one in series.items()}
    frame.attrs = {
        "notes": {label: reading.notes for label, reading in by_label.items()},
        "errors": errors,
        "skipping": [label for label, (a, b) in spans.items() if b - a > len(series[label])],
    }
    return frame
