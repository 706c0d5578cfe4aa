"""What a pandas index says about time. pandas is touched only if the user has imported it."""

import sys
from typing import Any

import numpy as np

from mcsim.errors import InputError


def index_of(data: Any, argument: str) -> Any:
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(data, pandas.Series | pandas.DataFrame):
        return None
    index = data.index
    if index.inferred_type in ("date", "datetime"):
        index = pandas.DatetimeIndex(index)
    if holds_dates(index) and (index.hasnans or index.has_duplicates):
        fault = "a missing date" if index.hasnans else f"{index[index.duplicated()][0]} twice"
        raise InputError(f"the index of {argument} has {fault}; keep one row per date")
    return index


def holds_dates(index: Any) -> bool:
    return getattr(index, "inferred_type", "") in ("datetime64", "period")


def counts_from_zero(index: Any) -> bool:
    """pandas's default index, which says nothing about dates."""
    return index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))


def may_run_backwards(index: Any) -> bool:
    """Whether the rows may be newest first, out of order, or those of several series."""
    return doubt_about_order(index) is not None


def doubt_about_order(index: Any) -> str | None:
    """Why a pandas index may not be that of one series, oldest first, and the cure."""
    from mcsim.periods import indexes

    return indexes.doubt_about_order(index)


def first_gap(index: Any) -> int | None:
    """The position before the first missing period, in weekly or slower data."""
    if not holds_dates(index):
        return None
    times = index.to_timestamp() if index.inferred_type == "period" else index
    days = np.asarray((times[1:] - times[:-1]).days)
    gaps = np.flatnonzero(days > 1.7 * np.median(days))
    return int(gaps[0]) if gaps.size and np.median(days) >= 7 else None
