"""Read series from the files that economists have. docs/files.md states the rules.

A file becomes rows of cells (`formats`), then a table with named columns (`layout`, `wide`), of
which some rows are kept (`groups`) and dated (`blocks`, `timeline`). Only the requested columns
(`columns`, `formulas`) are read as numbers, joined and cut to a `sample`. `reader` runs the steps.
"""

import os
from collections.abc import Sequence
from typing import Any

import pandas as pd

from mcsim.files.joining import Data
from mcsim.files.options import ReadOptions
from mcsim.files.reader import DataFile, Reading

__all__ = ["Data", "DataFile", "ReadOptions", "Reading", "read_columns", "read_series"]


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
    data = read_columns(os.fspath(path), [column], ReadOptions(**flags))
    series = data.frame.iloc[:, 0]
    series.attrs["notes"] = data.notes
    return series
