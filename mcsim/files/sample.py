"""Cut the columns to the dates that were asked for and are complete."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.files.gaps import close_gaps
from mcsim.files.options import ReadOptions
from mcsim.periods.frequency import labels
from mcsim.periods.spellings import read_stamp, spell_out
from mcsim.wording import counted


def select_sample(
    frame: pd.DataFrame, options: ReadOptions, spellings: Mapping[str, str], notes: list[str]
) -> pd.DataFrame:
    """`spellings` says what the file's own dates mean, so that the window can be given in them."""
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    if options.start is not None or options.end is not None:
        if not dated:
            raise InputError("--start and --end need dates. Name them with --date-column.")
        frame = _window(frame, options, spellings)
    return close_gaps(_trim(frame, notes), options, notes)


def span(index: pd.Index) -> str:
    return " to ".join(dict.fromkeys(labels(index[[0, -1]])))


def _window(
    frame: pd.DataFrame, options: ReadOptions, spellings: Mapping[str, str]
) -> pd.DataFrame:
    """Keep every period that the window touches, so a month counts by its first or last day."""
    index = frame.index
    periods = index.to_period("D") if isinstance(index, pd.DatetimeIndex) else pd.PeriodIndex(index)
    keep = np.ones(len(frame), dtype=bool)
    if options.start is not None:
        start = _as_in_file(options.start, spellings)
        keep &= periods.asfreq("D", "END") >= _day("start", start, options.date_order)
    if options.end is not None:
        end = _as_in_file(options.end, spellings)
        keep &= periods.asfreq("D", "START") <= _day("end", end, options.date_order)
    if not keep.any():
        raise InputError(f"--start and --end leave no rows: the dates run from {span(index)}.")
    return frame[keep]


def _as_in_file(text: str, spellings: Mapping[str, str]) -> str:
    """Where the file's 1957:02 is a quarter, so is the user's. A year stays a whole year."""
    return text if len(text.strip()) == 4 else spellings.get(text.strip(), text)


def _day(side: str, text: str, order: str | None) -> pd.Period:
    """The first day of `text` for the side "start", and its last day for "end"."""
    stamp = read_stamp(spell_out([text.strip()])[0])
    problem = "is not a date. Write it as 2005, 2005Q1, 2005-01 or 2005-01-31"
    if stamp and stamp.either_order and not order:
        order = "dmy" if stamp.month > 12 or "." in text[:3] else "mdy"
        if order == "mdy" and stamp.month != stamp.day <= 12:
            stamp = None
            problem = "could have the day or the month first. Use YYYY-MM-DD or --date-order"
    try:
        if stamp:
            unit, more = {"H": ("Q", 1), "W": ("D", 6)}.get(stamp.unit, (stamp.unit, 0))
            period = pd.Period(stamp.date(order).isoformat(), unit) + more * (side == "end")
            return period.asfreq("D", "S" if side == "start" else "E")
    except ValueError:
        problem = "is not in the calendar. Check the day and the month"
    raise InputError(f"--{side} {text!r} {problem}.")


def _trim(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    present = frame.notna().to_numpy()
    complete = np.flatnonzero(present.all(axis=1))
    if not len(complete):
        spans = [
            f"{name} runs from {span(frame.index[has])}" if has.any() else f"{name} has no values"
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
                f"({span(cut)})."
            )
    return frame.iloc[first:stop]
