"""Which way time runs in a sequence of labels."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise, permutations

import pandas as pd

from mcsim.periods.spellings import Stamp, read_stamp, settle_centuries, spell_out

_MOST_NUMBERS_TO_REORDER = 3


def read_stamps(labels: Sequence[str]) -> list[Stamp] | None:
    """The dates, if every label is one."""
    stamps = [stamp for stamp in map(read_stamp, spell_out(list(labels))) if stamp]
    return settle_centuries(stamps) if len(stamps) == len(labels) else None


def with_times(days: Sequence[datetime.date], stamps: Sequence[Stamp]) -> pd.DatetimeIndex:
    """The days with their times, in UTC. A time that cannot be read gives NaT."""
    moments = [f"{day} {stamp.time.upper()}" for day, stamp in zip(days, stamps, strict=True)]
    return pd.to_datetime(moments, format="mixed", utc=True, errors="coerce").tz_localize(None)


def runs_forwards(labels: Sequence[str]) -> bool:
    """Whether distinct labels are surely oldest first: as dates, or by the numbers in them."""
    if len(set(labels)) < len(labels):
        return False
    with suppress(ValueError):
        return all(float(a) < float(b) for a, b in pairwise(labels)) or _as_dates(labels) is True
    as_dates = _as_dates(labels)
    return _numbers_rise(labels) if as_dates is None else as_dates


def _as_dates(labels: Sequence[str]) -> bool | None:
    """None if the labels are not all in the calendar."""
    if not (stamps := read_stamps(labels)):
        return None
    verdicts = []
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            days = [stamp.date(order) for stamp in stamps]
            index = pd.Index(days) if len(set(days)) == len(days) else with_times(days, stamps)
            verdicts.append(index.is_monotonic_increasing and index.is_unique)
    return any(verdicts) if verdicts else None


def _numbers_rise(labels: Sequence[str]) -> bool:
    """A year counts first. Without one, no order of the numbers may show time running back."""
    rows = [[int(digits) for digits in re.findall(r"\d{1,18}", label)] for label in labels]
    places = range(min(map(len, rows)))
    years = [k for k in places if all(1000 <= row[k] < 3000 for row in rows)]
    orders = [tuple(places)]
    if len(places) <= _MOST_NUMBERS_TO_REORDER:
        orders = [order for order in permutations(places) if not years or order[0] in years]
    keys = [[[row[k] for k in order] for row in rows] for order in orders]
    return any(key == sorted(key) for key in keys) and not any(
        key == sorted(key, reverse=True) for key in keys
    )
