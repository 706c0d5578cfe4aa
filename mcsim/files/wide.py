"""Files whose dates run across: a series in each row, or a year in each row."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from mcsim.errors import InputError
from mcsim.files.dates import ignores_dates, looks_dated, names_another_event, names_dates
from mcsim.files.grid import Grid, Heading, Row, Table, mostly, spread
from mcsim.files.layout import check_widths, note_skipped
from mcsim.files.numbers import filled_sample, is_missing, is_number, is_plain_date, is_value
from mcsim.files.options import ReadOptions
from mcsim.files.wording import fold, matches
from mcsim.periods.spellings import month_number, read_stamp

# The World Bank's "1980 [YR1980]", R's X1980, and Stata's gdp1980.
_DECORATED = re.compile(r"(.+?) ?\[YR\w+\]|[a-z_]+ ?((?:1[89]|20)\d\d(?:[._]?[qm]\d\d?)?)", re.I)
# Eurostat's "7.7 p" and ": c", and the BLS's "3.4(P)".
_FLAGGED = re.compile(r"(:|[-+]?[\d.,]*\d)(?: +@?[a-zA-Z]{1,4}| *\([a-zA-Z]{1,4}\))")
_QUARTER = re.compile(r"(?:q|qtr|t) ?([1-4])", re.IGNORECASE)
_FEWEST_DATES = 3


@dataclass(frozen=True)
class Across:
    """A table with a series in each row: its labels, and then its values at each of `dates`."""

    table: Table
    dates: list[str]
    columns: list[int]  # Where the file has each date.


def find_across(grid: Grid, options: ReadOptions) -> Across | None:
    """None unless the first row of values is one of dates, and no dates run down beside it."""
    rows = grid.rows
    if grid.headings is not None:
        rows = [Row(0, [heading.name for heading in grid.headings]), *rows]
    start = next((k for k, row in enumerate(rows[:100]) if _has_values(row)), None)
    if start is None or ignores_dates(options):
        return None
    header, body = rows[start], rows[start + 1 :]
    dates = _dates_in(header)
    if not dates or not _is_over_numbers(header, dates, body, options):
        return None
    if divided := _divided_years(dates, body[0]):
        dates, body = divided, body[1:]
    ends = (k for k, row in enumerate(body) if [*_dates_in(row).values()] == [*dates.values()])
    series = [row for row in body[: next(ends, None)] if _is_series(row, min(dates))]
    if not series:
        return None
    names = [" ".join(cell.split()) for cell in header.cells]
    names += [""] * (max(dates) + 1 - len(names))
    headings = [Heading(name or f"column{i}") for i, name in enumerate(names, 1)]
    table = Table(grid.path, headings, series, grid.separator, rows[:start], [*grid.notes])
    check_widths(table)
    note_skipped(table, rows[:start], [row for row in body if row.line > series[-1].line])
    _refuse_undated_values(table, names, dates)
    labels = [i for i, name in enumerate(names) if i not in dates and (name or i < min(dates))]
    return Across(_with_labels_first(table, labels, list(dates)), [*dates.values()], [*dates])


def _bare(cell: str) -> str:
    found = None if read_stamp(cell) else _DECORATED.fullmatch(cell)
    return (found[1] or re.sub("[._]", "", found[2])) if found else cell


def _has_values(row: Row) -> bool:
    return sum(is_value(_bare(cell)) for cell in row.cells[:500]) >= _FEWEST_DATES


def _dates_in(row: Row) -> dict[int, str]:
    """Every cell from the first date to the last, so that a mistyped one is reported."""
    if not any(read_stamp(_bare(cell)) for cell in spread(row.cells, 20)):
        return {}
    found = [i for i, cell in enumerate(row.cells) if read_stamp(_bare(cell))]
    cells = {i: _bare(row.cells[i]) for i in range(found[0], found[-1] + 1) if row.cells[i]}
    stamps = {stamp for stamp in map(read_stamp, cells.values()) if stamp}
    stems = {re.sub(r"\d.*", "", row.cells[i]) for i in found if cells[i] != row.cells[i]}
    if len(stamps) < 2 or len(found) < max(_FEWEST_DATES, 0.8 * len(cells)) or len(stems) > 1:
        return {}
    if stems and not found[0]:  # With no labels, x1990 and x1991 are more likely variables.
        return {}
    if all(map(is_number, cells.values())):  # Data may look like years, but are not evenly spaced.
        months = sorted({12 * stamp.year + stamp.month for stamp in stamps})
        steps = Counter(b - a for a, b in pairwise(months)) or Counter([0])
        step, times = steps.most_common(1)[0]
        is_labelled = found[0] > 0 and not any(map(is_value, row.cells[: found[0]]))
        if step > 120 or times < 0.6 * steps.total() or not (is_labelled or len(stamps) >= 8):
            return {}
    return cells


def _is_over_numbers(
    header: Row, dates: dict[int, str], body: list[Row], options: ReadOptions
) -> bool:
    """Vintages and forecast horizons are also named by dates, but have dates down the side."""
    sample = spread(body, 30)
    below = (filled_sample(sample, i) for i in {*spread([*dates], 30), max(dates)})
    if not sample or any(mostly(is_plain_date, cells) for cells in below):
        return False
    for i in range(min(dates)):
        name, column = header.cell(i), [row.cell(i) for row in sample]
        if options.date_column and matches(options.date_column, [name]):
            return False
        is_distinct = len(set(column)) > max(1, len(column) / 2)
        is_time = names_dates(name) or fold(name) == "t"
        is_dated = mostly(read_stamp, column) and (i == 0 or mostly(is_plain_date, column))
        is_counted = is_time and (looks_dated(column) or mostly(is_number, column))
        if is_distinct and (is_dated or is_counted) and (i == 0 or not names_another_event(name)):
            return False
    return True


def _season(name: str) -> str | None:
    """M01 for January and Q1 for the first quarter."""
    if month := month_number(name):
        return f"M{month:02}"
    return f"Q{quarter[1]}" if (quarter := _QUARTER.fullmatch(name)) else None


def _divided_years(years: dict[int, str], below: Row) -> dict[int, str]:
    """A row of years, each written once or repeated, over a row of quarters or months."""
    columns = [i for i in range(min(years), len(below.cells)) if _season(below.cells[i])]
    if not set(years) <= set(columns):
        return {}
    dates, year = {}, ""
    for i in columns:
        year = years.get(i, year)
        dates[i] = f"{year}{_season(below.cells[i])}"
    return dates


def _is_series(row: Row, first: int) -> bool:
    values = row.cells[first:]
    is_empty = bool(values) and all(map(is_missing, values)) and sum(map(bool, row.cells)) > 1
    return is_empty or any(is_number(_unflagged(cell)) for cell in values)


def _refuse_undated_values(table: Table, names: list[str], dates: dict[int, str]) -> None:
    for i in range(min(dates), max(dates)):
        if i not in dates and not names[i] and any(map(is_number, table.column(i))):
            raise InputError(
                f"The dates of {table.source} run across, but column {i + 1} has "
                "numbers and no date. Write the whole date above every column."
            )


def _with_labels_first(table: Table, labels: list[int], values: list[int]) -> Table:
    r"""Eurostat packs the labels into one cell, under a name such as freq,unit,geo\TIME_PERIOD."""
    packed = {i: table.names[i].partition("\\")[0].split(",") for i in labels}
    names = {i: packed[i] if "\\" in table.names[i] else [table.names[i]] for i in labels}

    def unpacked(row: Row, i: int) -> list[str]:
        cells = " ".join(row.cell(i).split()).split(",", len(names[i]) - 1)
        return cells + [""] * (len(names[i]) - len(cells))

    def cells(row: Row) -> list[str]:
        return [*(cell for i in labels for cell in unpacked(row, i)), *map(row.cell, values)]

    rows = [Row(row.line, cells(row)) for row in table.rows]
    return replace(table, headings=[Heading(name) for i in labels for name in names[i]], rows=rows)


def _unflagged(cell: str) -> str:
    return found[1] if (found := _FLAGGED.fullmatch(cell)) else cell


def _without_flags(table: Table) -> Table:
    rows = [Row(row.line, [row.cells[0], *map(_unflagged, row.cells[1:])]) for row in table.rows]
    note = f"Flags beside the numbers in {table.source}, such as p for provisional, were dropped."
    return table if rows == table.rows else replace(table, rows=rows, notes=[*table.notes, note])


def transpose(across: Across, table: Table) -> Table:
    """`table`, some rows of `across.table`, with a column of dates and a column for each row."""
    count = len(table.headings)
    labels = list(zip(*(row.cells[:count] for row in table.rows), strict=True))
    distinct = [k for k, cells in enumerate(labels) if all(cells) and len({*cells}) == len(cells)]
    worded = [k for k in distinct if len(labels[k][0]) > 1 and not is_number(labels[k][0])]
    naming = (worded or distinct)[:1] or [k for k, cells in enumerate(labels) if len({*cells}) > 1]
    headings = [Heading("date")]
    for row in table.rows:
        name = " ".join(filter(None, (row.cells[k] for k in naming))) or f"row{row.line}"
        headings.append(Heading(name, tuple(filter(None, row.cells[:count]))))
    rows = [
        Row(column + 1, [date, *(row.cells[count + k] for row in table.rows)])
        for k, (column, date) in enumerate(zip(across.columns, across.dates, strict=True))
    ]
    notes = [*table.notes, f"The dates of {table.source} run across, so each row is a series."]
    turned = replace(table, headings=headings, rows=rows, notes=notes)
    return _without_flags(replace(turned, is_transposed=True, own_dates=[0]))


def unfold_years(table: Table, frequency: str | None) -> Table | None:
    """The one series of a table with a year in each row, and its months or quarters across."""
    seasons = {i: season for i, name in enumerate(table.names) if (season := _season(name))}
    kinds = Counter(season[0] for season in set(seasons.values()))
    letter = "M" if kinds["M"] == 12 else "Q" if kinds["Q"] == 4 else None
    seasons = {i: season for i, season in seasons.items() if season[0] == letter}
    # Q1 to Q4 may as well be the quartiles of something annual.
    are_quarters = frequency == "quarterly" or all(len(table.names[i]) > 3 for i in seasons)
    if len(seasons) != (4 if letter == "Q" and are_quarters else 12):
        return None
    is_year = re.compile(r"[12]\d{3}").fullmatch
    year = next((i for i in range(min(seasons)) if mostly(is_year, table.column(i))), None)
    if year is None:
        return None
    labels = [i for i in range(min(seasons)) if i != year]
    rows = [
        Row(row.line, [f"{row.cell(year)}{season}", row.cell(i), *map(row.cell, labels)])
        for row in table.rows
        for i, season in seasons.items()
    ]
    facts = {fold(row.cells[0]).rstrip(":"): row.cell(1) for row in table.preamble}
    code = facts.get("series id") or "value"
    code = f"{code} across" if matches(code, table.names) else code
    headings = [Heading("date"), Heading(code, (code,))]
    headings += [table.headings[i] for i in labels]
    note = f"{table.source} has a year in each row, and was read across it as one series."
    unfolded = replace(table, headings=headings, rows=rows, notes=[*table.notes, note])
    return _without_flags(replace(unfolded, own_columns=[1], own_dates=[0]))
