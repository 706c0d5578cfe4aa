"""Deal with missing values and absent rows inside the sample."""

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.options import ReadOptions
from mcsim.periods.frequency import absent_dates, is_daily, labels
from mcsim.wording import counted, listed

# New York's markets closed for four weekdays in September 2001.
_LONGEST_HOLIDAY = 4
# About 4% of weekdays are holidays, and more when two countries' calendars are joined.
_MOST_HOLIDAYS = 0.12


class GapError(InputError):
    """The sample has gaps around the rows that are `observed`."""

    observed: pd.DataFrame


def close_gaps(frame: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """`frame` starts and ends with complete rows; the result has only complete rows."""
    in_file = frame.index
    if len(absent := absent_dates(in_file)):
        frame = frame.reindex(in_file.union(absent))
    if is_daily(in_file):
        frame = _drop_closed_days(frame, in_file, notes)
    gaps = frame.index[frame.isna().any(axis=1)]
    if gaps.empty:
        return frame
    names = " or ".join(dict.fromkeys(frame.columns[frame.isna().any().to_numpy()]))
    where = f"{counted(len(gaps), 'gap')} in {names} ({listed(labels(gaps), 5)})"
    if options.missing == "drop":
        notes.append(f"Dropped {where}; lags and differences reach across them.")
        return frame.dropna()
    numbered = "" if options.frequency else _numbered_periods(in_file)
    if options.missing == "interpolate" and not numbered:
        notes.append(f"Filled {where} by linear interpolation.")
        return frame.interpolate()
    if numbered:
        cure = (
            f"The same periods are absent every year, so the dates may be {numbered}. If so, give "
            f"--frequency {numbered}. If not, --missing drop keeps the rows that there are."
        )
    elif _follows_a_pattern(frame.isna().any(axis=1).to_numpy()):
        cure = (
            "They are too regular or too many to be accidents: the series may be observed less "
            "often than the dates suggest. --missing drop keeps the rows that have values."
        )
    else:
        cure = "Use --missing drop or --missing interpolate, or avoid them with --start and --end."
    error = GapError(f"The sample has {where}, where values or whole rows are missing. {cure}")
    error.observed = frame.dropna()
    raise error


def _numbered_periods(index: pd.Index) -> str:
    """The frequency that is meant if every year has only its first two or four periods."""
    if not isinstance(index, pd.PeriodIndex) or index.year.nunique() < 2:
        return ""
    seasons = set(index.month if index.freqstr == "M" else index.quarter)
    if index.freqstr == "M" and seasons == {1, 2, 3, 4}:
        return "quarterly"
    return "half-yearly" if seasons == {1, 2} else ""


def _follows_a_pattern(is_gap: np.ndarray) -> bool:
    """Whether runs of gaps recur, evenly or in a cycle, or make up a third of the sample."""
    starts = np.flatnonzero(is_gap[1:] & ~is_gap[:-1])
    if len(starts) < 3:
        return len(starts) == 2 and is_gap.mean() > 1 / 3
    for runs_in_a_cycle in range(1, min(len(starts) // 3, 6) + 1):
        cycles = starts[runs_in_a_cycle:] - starts[:-runs_in_a_cycle]
        if np.mean(np.abs(cycles / np.median(cycles) - 1) <= 0.07) >= 0.7:
            return True
    return bool(is_gap.mean() > 1 / 3)


def _drop_closed_days(frame: pd.DataFrame, in_file: pd.Index, notes: list[str]) -> pd.DataFrame:
    """Drop weekends and holidays. Longer or more frequent closures remain, as gaps."""
    weekday = pd.DatetimeIndex(frame.index).day_of_week.to_numpy()
    empty = frame.isna().any(axis=1).to_numpy()
    # The weekend is Friday and Saturday in some markets, so it is found from the data.
    rest_days = [
        day for day in range(7) if 2 * empty[weekday == day].sum() > (weekday == day).sum()
    ]
    if not rest_days and {5, 6} <= set(weekday):
        return frame  # What is observed on weekends has no holidays.
    weekend = empty & np.isin(weekday, [day for day in rest_days if day >= 4])
    closed = empty & ~weekend
    closure = np.cumsum(~empty)  # The same number for all the days between two observations.
    holiday = closed & (np.bincount(closure, weights=closed)[closure] <= _LONGEST_HOLIDAY)
    if holiday.sum() > _LONGEST_HOLIDAY + _MOST_HOLIDAYS * (~weekend).sum():
        holiday[:] = False
    if weekend_rows := int((weekend & frame.index.isin(in_file)).sum()):
        notes.append(f"Dropped {counted(weekend_rows, 'weekend day')} without values.")
    if holiday.any():
        days = labels(frame.index[holiday])
        shown = listed(days, 3)
        notes.append(
            f"Dropped {counted(len(days), 'weekday')} without values as holidays ({shown})."
        )
    return frame[~(weekend | holiday)]
