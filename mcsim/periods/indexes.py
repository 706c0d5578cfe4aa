"""Whether a pandas index is that of one series, oldest first."""

import re

import numpy as np
import pandas as pd

from mcsim.periods.order import read_stamps, runs_forwards

_SEASON = re.compile(r"(month|quarter|qtr|week|day|half|period|hour|time)s?|[mqwdh]", re.I)
_PANEL = "so it may hold several series; test one unit at a time, or pass its values"


def tells_time(index: pd.Index) -> bool:
    """Whether the labels are dates, dates as text, or years."""
    if isinstance(index, pd.MultiIndex):
        return any(map(tells_time, _levels(index)))
    index = _plain(index)
    if index.inferred_type == "string":
        return not index.empty and read_stamps(index[:50].str.strip().tolist()) is not None
    return _holds_dates(index) or _holds_years(index)


def doubt_about_order(index: pd.Index) -> str | None:
    """The end of a sentence that starts "the index": what is wrong, and the cure."""
    if isinstance(index, pd.MultiIndex):
        return _doubt_about_levels(index)
    index = _plain(index)
    if index.nunique(dropna=False) < 2:  # One unit's name on every row says nothing of time.
        return None
    if index.has_duplicates:
        repeated = index[index.duplicated()][0]
        return None if _may_repeat(index) else f"has {repeated} more than once, {_PANEL}"
    if _holds_dates(index) or index.dtype.kind in "iufm":
        return _doubt_about_values(index)
    if runs_forwards([str(label).strip() for label in index]):
        return None
    return (
        f"runs from {index[0]} to {index[-1]}, which does not show that time runs forwards, so the "
        "series may be newest first; convert it with pandas.to_datetime, or pass its values"
    )


def _doubt_about_values(index: pd.Index) -> str | None:
    """Row numbers that fall to 0 are a reversal that was meant, and shuffled ones a sorting."""
    is_falling = index.is_monotonic_decreasing and index[-1] != 0
    if is_falling or (tells_time(index) and not index.is_monotonic_increasing):
        return (
            f"{'falls' if is_falling else 'is out of order'} from {index[0]} to {index[-1]}, so "
            "the series may be newest first; call sort_index() on it, or pass its values"
        )
    return None


def _doubt_about_levels(index: pd.MultiIndex) -> str | None:
    """Levels that do not vary are harmless, and so are a year and its months or quarters."""
    levels = [level for level in _levels(index) if level.nunique() > 1]
    distinct = [level for level in levels if level.is_unique]
    if alone := [*filter(tells_time, distinct)] or distinct or (levels if len(levels) == 1 else []):
        is_stacked = len(levels) > 1 and not tells_time(alone[0]) and alone[0] is not levels[0]
        if not is_stacked:
            return doubt_about_order(alone[0])
    if not levels:
        return None
    if index.is_unique and tells_time(levels[0]) and all(map(_divides_time, levels[1:])):
        if index.is_monotonic_increasing or _spell_forwards(levels):
            return None
        return "is not in order, so the series may be newest first; sort it by date"
    names = " and ".join(str(level.name or "an unnamed level") for level in levels)
    return f"varies by {names}, {_PANEL}"


def _spell_forwards(levels: list[pd.Index]) -> bool:
    return runs_forwards(["-".join(map(str, key)) for key in zip(*levels, strict=True)])


def _divides_time(level: pd.Index) -> bool:
    values = [str(value) for value in level.unique()]
    if level.dtype.kind not in "iu" and read_stamps([f"2000-{value}" for value in values]):
        return True
    if level.name is not None:
        return bool(_SEASON.fullmatch(str(level.name)))
    return level.dtype.kind in "iu" and {*level} in ({*range(1, 5)}, {*range(1, 13)})


def _may_repeat(index: pd.Index) -> bool:
    """Row numbers that start again after pandas.concat, and the years of months or quarters."""
    if index.dtype.kind not in "iu":
        return False
    values = index.to_numpy(dtype="int64")
    if _holds_years(index):
        most = np.unique(values, return_counts=True)[1].max()
        return index.is_monotonic_increasing and (most in (4, 12, 52, 53) or most >= 240)
    return index.name is None and bool((values[1:][np.diff(values) <= 0] == 0).all())


def _levels(index: pd.MultiIndex) -> list[pd.Index]:
    return [_plain(index.get_level_values(k)) for k in range(index.nlevels)]


def _plain(index: pd.Index) -> pd.Index:
    """Categories and boxed numbers as their values."""
    is_boxed = isinstance(index, pd.CategoricalIndex) or index.dtype == object
    return pd.Index(index.tolist(), name=index.name, tupleize_cols=False) if is_boxed else index


def _holds_dates(index: pd.Index) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date", "period")


def _holds_years(index: pd.Index) -> bool:
    return (
        index.dtype.kind in "iuf" and len(index) > 0 and 1600 <= index.min() <= index.max() < 2200
    )
