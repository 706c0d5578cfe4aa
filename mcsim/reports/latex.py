"""A report as LaTeX tables, each of which fits the width and the height of a page."""

import re
import textwrap
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mcsim.errors import InputError
from mcsim.reports.parts import Report, Row, Span, TextTable, digits_of
from mcsim.reports.symbols import Symbol, latex_text
from mcsim.reports.text import column_widths

PACKAGES = r"% Needs \usepackage{booktabs}, and \usepackage{graphicx} to shrink a wide table."

# A page of the article class holds these rows at 12 points, and these characters at two thirds
# of their size. Pages are floats, since a longtable cannot be shrunk.
_PAGE_ROWS, _PAGE_CHARACTERS = 35, 125
_NOTE_CHARACTERS_PER_ROW, _LEAST_WRAP = 85, 50
FLOATS_IN_WAITING = 10  # LaTeX stops when too many wait for a page
_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def as_latex(report: Report, label: str | None = None) -> str:
    label = default_label(report) if label is None else label
    if not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
        raise InputError(f"label must be letters, digits and :._/+- as in tab:roots, not {label!r}")
    facts = [
        f"{latex_text(name)}: {latex_text(value).rstrip('.')}." for name, value in report.facts
    ]
    notes = " ".join([*facts, *map(latex_text, report.remarks)])
    pages = _pages(report.grids, -(-len(notes) // _NOTE_CHARACTERS_PER_ROW))
    lines = [PACKAGES]
    for number, page in enumerate(pages, 1):
        lines += [rf"\begin{{table}}[{'p' if len(pages) > 1 else 'htbp'}]", r"\centering\small"]
        lines.append(r"\providecommand{\resizebox}[3]{#3}")
        if number == 1:
            lines += [rf"\caption{{{latex_text(report.title)}}}", rf"\label{{{label}}}"]
        else:
            lines.append(r"\tablename~\thetable{} (continued)\par")
        for grid in page:
            body = [rf"\textit{{{latex_text(grid.header[0])}}}"] if grid.is_title else _fitted(grid)
            lines += [r"\smallskip", *body, r"\par\smallskip"]
        if number == len(pages) and notes:
            lines.append(rf"\parbox{{\linewidth}}{{\footnotesize\sloppy\textit{{Notes.}} {notes}}}")
        lines += [r"\end{table}", *[r"\clearpage"] * (number % FLOATS_IN_WAITING == 0)]
    return "\n".join(lines) + "\n"


def default_label(report: Report) -> str:
    words = re.findall(r"[a-z0-9]+", report.title.lower())
    if not report.title.isascii():  # or names in another script would all share one label
        words.append(f"{zlib.crc32(report.title.encode(errors='replace')):08x}")
    return f"tab:{'-'.join(words) or 'results'}"


def _pages(grids: Sequence[TextTable], note_rows: int) -> list[list[TextTable]]:
    panels = [
        panel
        for grid in grids
        for panel in grid.panels([width + 2 for width in column_widths(grid)], _PAGE_CHARACTERS)
    ]
    pages: list[list[TextTable]] = [[]]
    used = 0.0
    for panel in panels:
        head = 1 if panel.is_title else 2.5 + len(panel.spans)
        blocks, is_open = list(_blocks(panel)), False
        for block in blocks:
            height = len(block) + 0.4 * any(map(panel.is_heading, block))
            is_last = panel is panels[-1] and block is blocks[-1]
            needed = height + head * (not is_open) + note_rows * is_last
            if used + needed > _PAGE_ROWS and any(not grid.is_title for grid in pages[-1]):
                titles = [pages[-1].pop()] if pages[-1][-1].is_title else []
                pages.append(titles)
                used, is_open = len(titles), False
            rows = pages[-1].pop().rows if is_open else []
            pages[-1].append(replace(panel, rows=[*rows, *block]))
            used, is_open = used + height + head * (not is_open), True
    return pages


def _blocks(grid: TextTable) -> Iterator[list[Row]]:
    """Runs of rows that belong on one page: a heading's, or a named row and the unnamed below."""
    room = max(sum(width + 2 for width in column_widths(grid)[grid.stubs :]), _LEAST_WRAP)
    block: list[Row] = []
    for row in grid.rows:
        is_start = grid.is_heading(row) or (row[0] and not (block and grid.is_heading(block[0])))
        is_crowded = len(block) >= _PAGE_ROWS // 2 and (row[0] or len(block) > _PAGE_ROWS - 10)
        if block and (is_start or is_crowded):
            yield block
            block = []
        if len(row) == len(grid.header) or isinstance(row[-1], Symbol):
            block.append(row)
        else:
            first, *more = textwrap.wrap(row[-1], room) or [""]
            block += [[*row[:-1], first], *([*[""] * (len(row) - 1), line] for line in more)]
    yield block


def _fitted(grid: TextTable) -> list[str]:
    decimals, columns = [0] * grid.stubs, "l" * grid.stubs
    for k in range(grid.stubs, len(grid.header)):
        numbers = [digits for row in grid.full_rows if (digits := digits_of(row[k]))]
        decimals.append(max((len(d.fraction) for d in numbers if not d.exponent), default=0))
        stars = max((digits.after.count("*") for digits in numbers), default=0)
        columns += rf"r@{{\hspace{{{0.6 + 0.45 * stars:.2f}em}}}}" if stars else "r"
    lines = [_FIT, rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    for level in grid.spans:
        lines += _spanning(level, grid.stubs)
    lines += [_line(list(map(latex_text, grid.header))), r"\midrule"]
    for place, row in enumerate(grid.rows):
        cells = [_cell(cell, decimals[k], k < grid.stubs) for k, cell in enumerate(row)]
        if len(row) < len(grid.header):
            text, count = grid.spanned(row)[-1]
            style = r"\itshape " * grid.is_heading(row)
            cells[-1] = rf"\multicolumn{{{count}}}{{l}}{{{style}{latex_text(text)}}}"
        lines += [r"\addlinespace"] * (grid.is_heading(row) and place > 0) + [_line(cells)]
    return [*lines, r"\bottomrule", r"\end{tabular}}"]


def _spanning(level: Sequence[Span], stubs: int) -> list[str]:
    cells, rules, start = [], "", 0
    for text, count in level:
        cells.append(rf"\multicolumn{{{count}}}{{c}}{{{latex_text(text)}}}")
        if text and start >= stubs:
            rules += rf"\cmidrule(lr){{{start + 1}-{start + count}}}"
        start += count
    return [_line(cells), rules] if rules else [_line(cells)]


def _cell(cell: str, decimals: int, is_stub: bool) -> str:
    """Marks after a number take no width, and missing digits do, so the points line up."""
    if not (digits := digits_of(cell, is_stub)):
        return latex_text(cell)
    before = re.sub("[<>]", r"$\g<0>$", digits.before).replace("[", "{[}")
    code = before + digits.whole.replace("-", "$-$") + digits.fraction
    if digits.exponent:
        code += rf"$\times10^{{{int(digits.exponent[1:])}}}$"
    if digits.after:
        code += rf"\rlap{{$^{{{digits.after}}}$}}" if "*" in cell else rf"\rlap{{{digits.after}}}"
    missing = ("." + "0" * decimals)[len(digits.fraction) : decimals]
    return code + rf"\phantom{{{missing}}}" if missing and not digits.exponent else code


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
