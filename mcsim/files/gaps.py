"""Deal with missing values and absent rows inside the sample."""

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.frequency import absent_dates, is_daily, labels
from mcsim.wording import counted, listed

# New York's markets closed for four weekdays in September 2001.
_LONGEST_HOLIDAY = 4
# About 4% of weekdays are holidays, and more when two countries' calendars are joined.
_MOST_HOLIDAYS = 0.12


def close_gaps(frame: pd.DataFrame, missing: str, notes: list[str]) -> pd.DataFrame:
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
    if missing == "drop":
        notes.append(f"Dropped {where}; lags and differences reach across them.")
        return frame.dropna()
    if missing == "interpolate":
        notes.append(f"Filled {where} by linear interpolation.")
        return frame.interpolate()
    raise InputError(
        f"The sample has {where}, where values or whole rows are missing. Use --missing drop or "
        "--missing interpolate, or avoid them with --start and --end."
    )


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
