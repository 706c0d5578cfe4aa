"""How often a series is observed, and which dates its sequence lacks."""

import datetime

import numpy as np
import pandas as pd

UNITS = {
    "annual": "Y",
    "half-yearly": "H",
    "quarterly": "Q",
    "monthly": "M",
    "weekly": "W",
    "daily": "D",
}
_MONTHS_IN = {"Y": 12, "Q": 3, "M": 1}
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_DAY = pd.Timedelta(days=1)


def as_index(days: list[datetime.date], unit: str) -> pd.Index:
    """Periods if the dates are years, quarters or months, however they are written.

    A half-year is held as its first quarter, and a week as its first day.
    """
    unit = {"H": "Q", "W": "D"}.get(unit, unit)
    months = np.array([12 * (day.year - 1970) + day.month - 1 for day in days])
    steps = np.diff(np.unique(months))
    if unit != "D" or _one_a_month(days, len(steps) + 1):
        common = np.gcd.reduce(steps) if len(steps) else _MONTHS_IN[unit]
        unit = next(name for name, length in _MONTHS_IN.items() if common % length == 0)
        return pd.PeriodIndex.from_ordinals(months // _MONTHS_IN[unit], freq=unit)
    numbers = np.array([day.toordinal() - _EPOCH for day in days])
    return pd.DatetimeIndex(numbers.astype("datetime64[D]").astype("datetime64[us]"))


def _one_a_month(days: list[datetime.date], months: int) -> bool:
    if months < 2 or months != len(set(days)):
        return False
    # First and last trading days wander by up to a week; meetings and auctions wander more.
    return bool(np.ptp(np.percentile([day.day for day in days], [5, 95])) <= 7)


def index_kind(index: pd.Index) -> str:
    """Only indexes of one kind can be joined."""
    if isinstance(index, pd.PeriodIndex):
        return {"Y": "annual", "Q": "quarterly", "M": "monthly"}[index.freqstr[0]]
    return "dated by the day" if isinstance(index, pd.DatetimeIndex) else "undated"


def frequency_name(index: pd.Index) -> str:
    """How often a sorted index is observed: one of `UNITS`, where one fits."""
    if isinstance(index, pd.PeriodIndex):
        step, kind = np.gcd.reduce(np.diff(index.astype("int64"))), index_kind(index)
        if step <= 1:
            return kind
        months = step * _MONTHS_IN[index.freqstr[0]]
        if months % 12 == 0:
            return f"every {months // 12} years"
        return "half-yearly" if months == 6 else f"every {months} months"
    if not isinstance(index, pd.DatetimeIndex):
        return "undated"
    days = _usual_step(index) / _DAY
    if 0 < days < 1:
        return "intraday"
    return "daily" if days < 2 else "weekly" if 6 <= days <= 8 else f"every {days:.0f} days or so"


def is_unbroken(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex) and absent_dates(index.unique().sort_values()).empty


def is_daily(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex) and _DAY <= _usual_step(index) < 2 * _DAY


def _usual_step(index: pd.DatetimeIndex) -> pd.Timedelta:
    steps = (index[1:] - index[:-1]).sort_values()
    # The lower quartile, so that frequent gaps do not pass for a lower frequency.
    return steps[len(steps) // 4] if len(steps) else pd.Timedelta(0)


def absent_dates(index: pd.Index) -> pd.Index:
    """The dates that a sorted index skips. For daily data these include weekends."""
    if isinstance(index, pd.PeriodIndex) and len(index) > 1:
        ordinals = index.astype("int64").to_numpy()
        # Half-yearly and five-yearly data skip periods by design.
        step = np.gcd.reduce(np.diff(ordinals))
        return pd.period_range(index[0], index[-1])[::step].difference(index)
    if not isinstance(index, pd.DatetimeIndex) or (usual := _usual_step(index)) < _DAY:
        return index[:0]
    if is_daily(index):
        return pd.date_range(index[0], index[-1], unit=index.unit).difference(index)
    spans = np.asarray((index[1:] - index[:-1]) / usual)
    absent = [
        index[i] + k * usual
        for i in np.flatnonzero(spans > 1.7).tolist()
        for k in range(1, round(spans[i]))
    ]
    return pd.DatetimeIndex(absent).as_unit(index.unit)


def labels(index: pd.Index) -> list[str]:
    """The dates as messages show them."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return list(index.astype(str))
    return [f"observation {position + 1}" for position in index]
