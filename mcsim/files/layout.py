"""Find the header and the observations among a file's titles, metadata and footers."""

import re
from collections import Counter
from collections.abc import Callable, Set
from functools import cache
from itertools import pairwise

from mcsim.errors import InputError
from mcsim.files.dates import looks_dated, names_dates
from mcsim.files.grid import Grid, Heading, Row, Table, mostly, source_name, spread
from mcsim.files.headings import stack_headings
from mcsim.files.numbers import filled_sample, is_missing, is_number, is_plain_date, is_value
from mcsim.files.wording import fold, quote
from mcsim.periods.spellings import read_stamp
from mcsim.wording import counted

_COMMENT = re.compile(r"#(?!n/?[av]|[a-z/0]+[!?])|//", re.IGNORECASE)  # But not #N/A or #REF!
_STARTS_AS_NUMBER = re.compile(r"[-+]?\d\S*")
_NAMES_SERIES = re.compile(r"cdid|code|mnemonic|series id:?|name")
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average", re.IGNORECASE)


def find_table(grid: Grid, wanted: Set[str]) -> Table:
    """The first table in the file. `wanted` names help to tell the header from a line of units."""
    source, rows = source_name(grid.path), grid.rows
    if grid.headings is not None and rows:
        return Table(grid.path, grid.headings, rows, None, [], grid.notes, grid.day_zero)
    sample = [row for row in spread(rows) if _has_value(row) and not _is_comment(row)]
    width = max(map(_filled_width, sample), default=0)
    is_record = _record_test(sample, width)
    if not sample or not any(map(is_record, rows)):
        raise InputError(f"{source} holds no numbers. It needs a column for each series.")
    start = _first_record(rows, is_record, wanted)
    header = _find_header(rows[:start], sample, wanted)
    below = [row for row in rows if header is None or row.line > header.line]
    below = [row for row in below if not _is_comment(row)]
    body = _first_table(below, rows[start].line, header, is_record)

    above = [row for row in rows[:start] if row.line < body[0].line]
    names = _names(header, body, width, grid.separator)
    stack = _header_rows(above, header, names, body, grid.separator) if header else []
    headings = _headings(names, [row for row in stack if row is not header], header, body)
    table = Table(grid.path, headings, body, grid.separator, rows[:start], [*grid.notes])
    check_widths(table)
    unused = [row for row in above if row is not header and (row not in stack or _has_value(row))]
    note_skipped(table, unused, [row for row in rows if row.line > body[-1].line])
    return table


def note_skipped(table: Table, above: list[Row], below: list[Row]) -> None:
    for skipped, place in ((above, "above"), (below, "below")):
        if skipped:
            table.notes.append(
                f"Skipped {counted(len(skipped), 'line')} {place} the data in {table.source}, from "
                f"line {skipped[0].line} ({quote(' '.join(skipped[0].cells).strip())})."
            )


def _is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row.cells[0]))


def _has_value(row: Row) -> bool:
    return any(map(is_value, row.cells))


def _filled_width(row: Row) -> int:
    return max(i for i, cell in enumerate(row.cells, 1) if cell)


def _record_test(sample: list[Row], width: int) -> Callable[[Row], bool]:
    """Observations are known by one column: the dates, or else the first column of numbers."""

    def usually(test: Callable[[str], object], column: int) -> bool:
        return 2 * sum(bool(test(row.cell(column))) for row in sample) >= len(sample)

    tests = (is_plain_date, is_value)
    key = next((i for test in tests for i in range(width) if usually(test, i)), 0)
    dated = usually(read_stamp, key)

    @cache
    def has_dates(column: int) -> bool:
        return looks_dated(filled_sample(sample, column))

    def is_dated_elsewhere(row: Row) -> bool:
        """Of series with their own dates, the first may be the shortest."""
        dates = (i for i, cell in enumerate(row.cells) if is_value(cell) and has_dates(i))
        return any(is_number(row.cell(i + 1)) or is_number(row.cells[i - 1]) for i in dates)

    several = 2 * sum(sum(map(bool, row.cells)) > 1 for row in sample) > len(sample)

    def is_record(row: Row) -> bool:
        cell = row.cell(key)
        if _is_comment(row) or _SUMMARY.fullmatch(row.cells[0]):
            return False
        if several and row.cells.count("") == len(row.cells) - 1:
            return False
        # A mistyped date or number counts too, so that it is reported rather than skipped.
        if _STARTS_AS_NUMBER.fullmatch(cell) or is_value(cell):
            return True
        if dated and is_missing(cell):
            return is_dated_elsewhere(row)
        if dated:
            return cell[:1].isdigit() and any(map(is_number, row.cells))
        return _has_value(row)

    return is_record


def _first_record(rows: list[Row], is_record: Callable[[Row], bool], wanted: Set[str]) -> int:
    """Metadata such as "Updated,2024" can pass for a record, so look below a wanted name first."""
    named = (i for i, row in enumerate(rows[:100]) if _asks(row, wanted) and not _has_value(row))
    below = next(named, 0)
    return next(i for i in (*range(below, len(rows)), *range(below)) if is_record(rows[i]))


def _asks(row: Row, wanted: Set[str]) -> bool:
    return any(fold(cell.lstrip("# ")) in wanted for cell in row.cells)


def _find_header(above: list[Row], sample: list[Row], wanted: Set[str]) -> Row | None:
    width = Counter(map(_filled_width, sample)).most_common(1)[0][0]
    length = max(len(row.cells) for row in sample)

    def merit(row: Row) -> tuple[int, ...]:
        asked, dated = _asks(row, wanted), any(map(names_dates, row.cells))
        fits = width - 1 <= _filled_width(row) <= length + _is_comment(row)
        # The first cell does not count, because the dates often have no name.
        named = len({cell for cell in row.cells[1:length] if cell})
        plain = not _has_value(row)
        classic = plain and names_dates(row.cells[0]) and _filled_width(row) >= width
        coded = bool(_NAMES_SERIES.fullmatch(fold(row.cells[0])))
        usable = fits and (named > 0 or width == 1)
        return usable, asked, classic, named, dated and plain, coded, dated, row.line

    return max(above, key=merit, default=None)


def _first_table(
    rows: list[Row], first_line: int, header: Row | None, is_record: Callable[[Row], bool]
) -> list[Row]:
    """The rows down to the last observation before a footer or a second table."""
    body: list[Row] = []
    pending: list[Row] = []  # Rows that belong to the table only if observations follow.
    previous_line = first_line
    for row in rows:
        set_apart, previous_line = row.line > previous_line + 1, row.line
        if row.line < first_line:
            if _has_value(row) and all(is_missing(cell) or is_value(cell) for cell in row.cells):
                body.append(row)
        elif row.line == first_line or is_record(row):
            body += [*pending, row]
            pending = []
        elif header and row.cells == header.cells and not pending:
            continue  # Downloads that were pasted end to end.
        elif (set_apart or pending) and _is_heading(row):
            break
        else:
            pending.append(row)
    return body


def _is_heading(row: Row) -> bool:
    return not _has_value(row) and not all(map(is_missing, row.cells[1:]))


def _names(header: Row | None, body: list[Row], width: int, separator: str | None) -> list[str]:
    names = [" ".join(cell.split()) for cell in header.cells] if header else []
    if names and names[0].startswith("#"):
        names[0] = names[0].lstrip("# ")
        names = names[1:] if separator == " " and not names[0] else names
    if separator and len(names) == width - 1 > 0:
        # R's write.table and aligned text leave out the name of the first column.
        numbered = all(row.cells[0] == str(i) for i, row in enumerate(body, 1))
        if numbered or (separator == " " and not names_dates(names[0])):
            names.insert(0, "")
    if not separator or not header:
        names += [""] * (width - len(names))
    return names


def _header_rows(
    above: list[Row], header: Row, names: list[str], body: list[Row], separator: str | None
) -> list[Row]:
    """The main row of names, and the rows around it that also stand over their columns."""
    if header not in above:
        return [header]
    spacing = min((b.line - a.line for a, b in pairwise(body[:20])), default=1)
    first = above.index(header)
    while first and above[first].line - above[first - 1].line <= spacing:
        first -= 1
    width = max(map(_filled_width, spread(body)))

    def is_aligned(row: Row) -> bool:
        if separator == " " or (separator and len(header.cells) != len(names)):
            return len(row.cells) == len(header.cells) == len(names)
        filled = _filled_width(row)
        is_title = filled < width - 1 and all(row.cells[:filled]) and any(names[:filled])
        return filled <= len(names) and (not is_title or names_dates(row.cells[0]))

    return [r for r in above[first:] if r is header or (not _is_comment(r) and is_aligned(r))]


def _headings(
    names: list[str], others: list[Row], header: Row | None, body: list[Row]
) -> list[Heading]:
    lines = [[" ".join(row.cell(i).split()) for i in range(len(names))] for row in others]
    main = sum(row.line < header.line for row in others) if header else 0
    lines.insert(main, names)

    def is_dated(i: int) -> bool:
        cells = filled_sample(body, i)
        is_named = any(names_dates(line[i]) for line in lines[main:])
        is_first = i == 0 and mostly(read_stamp, cells)
        return is_first or mostly(is_plain_date, cells) or (is_named and looks_dated(cells))

    return stack_headings(lines, main, set(filter(is_dated, range(len(names)))))


def check_widths(table: Table) -> None:
    """A cell too many or too few moves numbers into the wrong column."""
    if not table.separator:
        return
    width = len(table.names)
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    # Where the last column is mostly empty, a row that is pushed right still ends in a blank.
    ends_blank = 2 * sum(not row.cell(width - 1) for row in table.rows) > len(table.rows)
    for i, (_, cells) in enumerate(table.rows):
        pushed = ends_blank and len(cells) > max(usual, width) and cells[width - 1]
        too_few = table.separator == " " and 1 < len(cells) < width
        if any(cells[width:]) or pushed or too_few:
            raise InputError(
                f"{table.where(i)} has {counted(len(cells), 'cell')}, but the header has "
                f"{counted(width, 'name')}. Name every column, put quotation marks around cells "
                "that hold the separator, and write NA for missing values."
            )
