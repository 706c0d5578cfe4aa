"""Put columns side by side by date, cut them to their sample, and compute the formulas."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from mcsim.errors import InputError
from mcsim.files.formulas import Formula
from mcsim.files.grid import Column, Table
from mcsim.files.numbers import is_number, read_numbers
from mcsim.files.options import ReadOptions
from mcsim.files.sample import select_sample, span
from mcsim.files.timeline import Timeline
from mcsim.files.wording import quote
from mcsim.periods.frequency import index_kind
from mcsim.wording import counted


@dataclass(frozen=True)
class Data:
    """Complete float columns, oldest first, and sentences on what was dropped or guessed."""

    frame: pd.DataFrame
    notes: tuple[str, ...]
    rows: pd.Index  # The frame's dates, or without any, its rows in the file.


def read_formulas(
    formulas: list[Formula],
    tables: list[Table],
    timeline_of: Callable[[Table], Timeline],
    options: ReadOptions,
) -> Data:
    columns = list(dict.fromkeys(column for formula in formulas for column in formula.columns))
    timelines = {column: timeline_of(column.table) for column in columns}
    used = {column.table.path for column in columns}
    notes = [f"No column was taken from {t.source}." for t in tables if t.path not in used]
    notes += [note for timeline in timelines.values() for note in timeline.notes]
    notes += _notes_on_names(formulas)
    spellings = {k: v for timeline in timelines.values() for k, v in timeline.spellings.items()}
    frame = select_sample(_join(timelines, options, notes), options, spellings, notes)
    data = {column: frame.iloc[:, k] for k, column in enumerate(columns)}
    frame = pd.concat([formula.evaluate(data).rename(str(formula)) for formula in formulas], axis=1)
    if lost := max(formula.rows_lost for formula in formulas):
        is_lagged = any(part.step == "lag" for formula in formulas for part in formula.walk())
        cause = "Lagging" if is_lagged else "Differencing"
        if lost >= len(frame):
            raise InputError(f"{cause} leaves nothing of {counted(len(frame), 'observation')}.")
        notes.append(f"{cause} used up {span(frame.index[:lost])}.")
        frame = frame.iloc[lost:]
    rows = frame.index
    if index_kind(rows) == "undated":
        frame = frame.reset_index(drop=True)
    return Data(frame, tuple(dict.fromkeys(notes)), rows)


def _notes_on_names(formulas: list[Formula]) -> list[str]:
    notes = []
    for formula in formulas:
        for column in formula.columns:
            heading = column.table.headings[column.position]
            if len(heading.parts) > 1 and heading.full_name != column.name:
                notes.append(f"{column.name} is headed {quote(' / '.join(heading.parts), 100)}.")
            if is_number(column.name) and len(formula.columns) > 1:
                notes.append(f"In {formula}, {column.name} is the column and not the number.")
    return notes


def _join(
    timelines: dict[Column, Timeline], options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """The columns, oldest first, over every date that any of them has."""
    kinds = {column: index_kind(timeline.index) for column, timeline in timelines.items()}
    are_apart = len({column.table for column in timelines}) > 1
    if are_apart and (len({*kinds.values()}) > 1 or "undated" in kinds.values()):
        is_one_file = len({column.table.path for column in timelines}) == 1
        described = dict.fromkeys(
            f"{column.name if is_one_file else column.table.source} is {kind}"
            for column, kind in kinds.items()
        )
        raise InputError(
            f"Joining needs dates of one frequency, but {' and '.join(described)}. "
            "Convert them to the same frequency, or name their dates with --date-column."
        )
    series = [
        pd.Series(read_numbers(line.table, column.position, options.decimal, notes), line.index)
        for column, line in timelines.items()
    ]
    frame = pd.concat(series, axis=1, sort=False).sort_index()
    return frame.set_axis([column.name for column in timelines], axis=1)
