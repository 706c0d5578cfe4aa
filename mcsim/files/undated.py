"""Without dates, make sure that the rows are one series and that the oldest comes first."""

import re
from collections import Counter
from itertools import groupby, pairwise

from mcsim.errors import InputError
from mcsim.files.dates import names_another_event, names_dates
from mcsim.files.grid import Table, mostly
from mcsim.files.groups import panel_cure
from mcsim.files.numbers import filled_sample, is_missing, is_number
from mcsim.files.wording import fold, quote
from mcsim.periods.order import runs_forwards

_COUNTER = re.compile(r"t|obs|wave|round|trend|tid|step|[dwmqh]date|y[wmqh]|yyyyww|time[ _]?\w+")
_SEASON = re.compile(r"month|quarter|qtr|week|day|hour|season")
_UNIT = re.compile(
    r"(.*[ _])?(id|unit|entity|panel|country|geo|ref_area|state|region|firm|ticker|symbol|permno)"
    r"([ _]?(name|code|id))?"
)
_YEAR = re.compile(r"(?<![\d.])(1[89]|20)\d\d(?!\d)")
_FILE_ORDER = "use --date-column none if the rows are one series, oldest first."


def time_labels(table: Table) -> list[int]:
    """The columns that number or label the periods, though not as dates. Surest first."""
    if len(table.names) < 2:
        return []
    merits = {i: _merit_as_time(table, i) for i in range(len(table.names))}
    return sorted(filter(merits.get, merits), key=lambda i: -merits[i])


def counts_rows(cells: list[str]) -> bool:
    """pandas and R write an unnamed first column that counts from 0 or from 1."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def _merit_as_time(table: Table, position: int) -> int:
    """3 or 2 if its name or its even steps say that it is time, and 1 if only its looks do."""
    name, sample = fold(table.names[position]), filled_sample(table.rows, position)
    if position == 0 and names_dates(name):
        return 3
    if not sample or names_another_event(name):
        return 0
    is_named = bool(names_dates(name) or _COUNTER.fullmatch(name) or _SEASON.fullmatch(name))
    if not mostly(is_number, sample):
        return _merit_of_words(table.column(position), sample, position == 0, is_named)
    if is_named or position == 0 or mostly(_YEAR.fullmatch, sample):
        return 2 * _counts_periods(table.column(position), name, is_named)
    return 0


def _counts_periods(cells: list[str], name: str, is_named: bool) -> bool:
    steps = Counter(filter(None, _steps(cells)))
    usual, times = steps.most_common(1)[0] if steps else (0, 0)
    if times <= 0.6 * steps.total() or len(set(cells)) < 3:
        return False
    if _SEASON.fullmatch(name):  # These start again every year, so only a fall tells.
        return usual < 0 or len(set(cells)) == len(cells)
    return is_named or (usual < 0 and float(cells[-1]) >= 1000)  # Years, or day numbers.


def _merit_of_words(cells: list[str], sample: list[str], is_first: bool, is_named: bool) -> int:
    shapes = [re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell)) for cell in sample]
    shape, count = Counter(shapes).most_common(1)[0]
    is_numbered = "0" in shape and 2 * count > len(sample) and len(set(cells)) > 1
    if is_numbered and is_named:
        return 2
    if is_first and len(set(cells)) > 0.9 * len(cells):
        return 1
    return is_numbered and (mostly(_YEAR.search, sample) or runs_forwards(cells[::-1]))


def _steps(cells: list[str]) -> list[float]:
    try:
        return [round(float(b) - float(a), 2) for a, b in pairwise(cells)]
    except ValueError:
        return []


def check_order(table: Table, candidates: list[int], notes: list[str]) -> None:
    """Refuse unless the labels at `candidates` allow the file's order to be time's."""
    for position in candidates:
        if _is_oldest_first(table, position):
            notes.append(
                f"{table.names[position]} in {table.source} holds no dates, but its numbers rise: "
                "the first row is taken as oldest."
            )
            return
        if _merit_as_time(table, position) > 1:  # Row names that rise do not overrule it.
            _refuse(table, position)
    if candidates:
        _refuse(table, candidates[0])
    for position, name in enumerate(table.names):
        if _UNIT.fullmatch(fold(name)) and _lists_units(table.column(position)):
            raise InputError(
                f"{table.source} has several values of {name}, and no dates. "
                f"{panel_cure(table, position=position)} Or {_FILE_ORDER}"
            )
    notes.append(file_order_note(table))


def file_order_note(table: Table) -> str:
    return f"No dates were read from {table.source}: its first row is taken as oldest."


def _is_oldest_first(table: Table, position: int) -> bool:
    cells = table.column(position)
    seasons = [i for i, name in enumerate(table.names) if _SEASON.fullmatch(fold(name))]
    if any(map(is_missing, cells)):
        return False
    if len(cells) < 2 or runs_forwards(cells):
        return True
    if (steps := _steps(cells)) and min(steps) >= 0:  # Several rows at one time.
        divided = {tuple(row.cell(i) for i in (position, *seasons)) for row in table.rows}
        is_ragged = len(set(Counter(cells).values())) > 2  # As trades are, and panels are not.
        return len(divided) == len(cells) or (is_ragged and not panel_cure(table, keys=cells))
    return _cycles_like_seasons(cells) and (
        position in seasons or not panel_cure(table, keys=cells)
    )


def _cycles_like_seasons(cells: list[str]) -> bool:
    """Q3, Q4, Q1, Q2 and so on."""
    steps = set(_steps([re.sub(r"\D", "", cell) for cell in cells]))
    return steps in ({1, -3}, {1, -11})


def _lists_units(cells: list[str]) -> bool:
    """Whether a few values come in one block each, or take turns."""
    count = len(set(cells))
    is_grouped = sum(1 for _ in groupby(cells)) == count or cells[count:] == cells[:-count]
    return 1 < count <= len(cells) / 2 and is_grouped


def _refuse(table: Table, position: int) -> None:
    name, cells = table.names[position], table.column(position)
    if cure := len(set(cells)) < len(cells) and panel_cure(table, keys=cells):
        raise InputError(f"The values of {name} repeat in {table.source}. {cure} Or {_FILE_ORDER}")
    raise InputError(
        f"{name} in {table.source} runs from {quote(cells[0])} to {quote(cells[-1])}. These are "
        "not dates that can be read, and they do not show that time runs forwards. Write them "
        f"as dates such as 2005-01, name other dates with --date-column, or {_FILE_ORDER}"
    )
