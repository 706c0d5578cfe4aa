"""Cut the columns to the dates that were asked for and are complete, and transform them."""

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.dates import read_stamp, spell_out
from mcsim.files.frequency import labels
from mcsim.files.gaps import close_gaps
from mcsim.files.options import ReadOptions
from mcsim.wording import counted


def select_sample(frame: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    if options.start is not None or options.end is not None:
        if not dated:
            raise InputError("--start and --end need dates. Name them with --date-column.")
        frame = _window(frame, options)
    return close_gaps(_trim(frame, notes), options.missing, notes)


def _span(index: pd.Index) -> str:
    return " to ".join(dict.fromkeys(labels(index[[0, -1]])))


def _window(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Keep every period that the window touches, so a month counts by its first or last day."""
    index = frame.index
    periods = index.to_period("D") if isinstance(index, pd.DatetimeIndex) else pd.PeriodIndex(index)
    keep = np.ones(len(frame), dtype=bool)
    if options.start is not None:
        keep &= periods.asfreq("D", "END") >= _day("start", options.start, options.date_order)
    if options.end is not None:
        keep &= periods.asfreq("D", "START") <= _day("end", options.end, options.date_order)
    if not keep.any():
        raise InputError(f"--start and --end leave no rows: the dates run from {_span(index)}.")
    return frame[keep]


def _day(side: str, text: str, order: str | None) -> pd.Period:
    """The first day of `text` for the side "start", and its last day for "end"."""
    stamp = read_stamp(spell_out([text.strip()], serials=False)[0])
    problem = "is not a date. Write it as 2005, 2005Q1, 2005-01 or 2005-01-31"
    if stamp and stamp.either_order and not order:
        order = "dmy" if stamp.month > 12 or "." in text[:3] else "mdy"
        if order == "mdy" and stamp.month != stamp.day <= 12:
            stamp = None
            problem = "could have the day or the month first. Use YYYY-MM-DD or --date-order"
    try:
        if stamp:
            period = pd.Period(stamp.date(order).isoformat(), stamp.unit)
            return period.asfreq("D", "S" if side == "start" else "E")
    except ValueError:
        problem = "is not in the calendar. Check the day and the month"
    raise InputError(f"--{side} {text!r} {problem}.")


def _trim(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    present = frame.notna().to_numpy()
    complete = np.flatnonzero(present.all(axis=1))
    if not len(complete):
        spans = [
            f"{name} runs from {_span(frame.index[has])}" if has.any() else f"{name} has no values"
            for name, has in zip(frame.columns, present.T, strict=True)
        ]
        raise InputError(
            f"No row has a value in every column: {'; '.join(spans)}. "
            "Choose other columns, or check --start and --end."
        )
    first, stop = complete[0], complete[-1] + 1
    for cut, place in ((frame.index[:first], "start"), (frame.index[stop:], "end")):
        if len(cut):
            notes.append(
                f"Trimmed {counted(len(cut), 'row')} with missing values at the {place} "
                f"({_span(cut)})."
            )
    return frame.iloc[first:stop]


def transform(frame: pd.DataFrame, steps: list[tuple[str, ...]], notes: list[str]) -> pd.DataFrame:
    """Apply each column's logs and differences, and name it after them."""
    columns = []
    for (name, series), its_steps in zip(frame.items(), steps, strict=True):
        for step in its_steps:
            series = series.diff() if step == "diff" else _log(str(name), series)
            name = f"{step}({name})"
        columns.append(series.rename(str(name)))
    result = pd.concat(columns, axis=1)
    if lost := max(its_steps.count("diff") for its_steps in steps):
        if lost >= len(frame):
            raise InputError(
                f"Differencing leaves nothing of {counted(len(frame), 'observation')}."
            )
        notes.append(f"Differencing used up {_span(frame.index[:lost])}.")
        result = result.iloc[lost:]
    if isinstance(result.index, pd.DatetimeIndex | pd.PeriodIndex):
        return result
    return result.reset_index(drop=True)


def _log(name: str, series: pd.Series) -> pd.Series:
    bad = series[series <= 0]
    if len(bad):
        raise InputError(
            f"Cannot take the log of {name}: it is {bad.iloc[0]:g} at {labels(bad.index)[0]}. "
            "Leave out --log or log(), or avoid such values with --start and --end."
        )
    return pd.Series(np.log(series.to_numpy()), series.index)
