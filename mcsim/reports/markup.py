"""A report as HTML, for Jupyter or as a page of its own, and as Markdown."""

import html
import re
from collections.abc import Sequence

from mcsim.reports.parts import Report, Row, Span, TextTable, digits_of, tail_of
from mcsim.reports.symbols import html_text, unicode_text

_STYLE = """
:root { color-scheme: light dark }
body { font: 16px/1.45 Georgia, serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
body > div { margin-bottom: 3rem; overflow-x: auto }
table { border-collapse: collapse; border-block: 2px solid; margin: 1rem 0 }
table { font: 15px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums }
thead { border-bottom: 1px solid }
th, td { padding: .15rem .7rem; text-align: right; white-space: pre }
td[colspan] { white-space: normal }
thead th[colspan]:not(:empty) { border-bottom: 1px solid }
tbody th { padding-top: .6rem }
"""
_LEFT, _CENTRE = ' style="text-align:left"', ' style="text-align:center"'
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>|$&~#@^{}]|^[-+=]|(?<=[0-9])[.)](?= )")


def html_fragment(report: Report) -> str:
    facts = "<br>".join(f"{html_text(name)}: {html_text(value)}" for name, value in report.facts)
    parts = [f"<p><strong>{html_text(report.title)}</strong><br>{facts}</p>"]
    parts += map(_html_grid, report.grids)
    parts += [f"<p>{html_text(text)}</p>" for text in report.remarks]
    # These classes keep MathJax from typesetting a name such as $x$.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def html_page(reports: Sequence[Report]) -> str:
    title = html.escape(unicode_text(reports[0].title))
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n<body>\n"
        + "\n".join(map(html_fragment, reports))
        + "\n</body>\n</html>\n"
    )


def as_markdown(report: Report) -> str:
    facts = "\n".join(f"- {_markdown(name)}: {_markdown(value)}" for name, value in report.facts)
    parts = [f"## {_markdown(report.title)}", facts, *map(_markdown_grid, report.grids)]
    return "\n\n".join(filter(None, [*parts, *map(_markdown, report.remarks)])) + "\n"


def _html_grid(grid: TextTable) -> str:
    if grid.is_title:
        return f"<p><em>{html_text(grid.header[0])}</em></p>"
    tails = grid.tail_widths

    def line(row: Row, tag: str) -> str:
        cells = []
        for k, (cell, count) in enumerate(grid.spanned(row)):
            text, is_left = html_text(cell), k < grid.stubs or count > 1
            if not is_left and tails and tails[k]:
                # Stars and closing brackets hang in a box of one width, so digits line up.
                tail = tail_of(cell)
                box = f"display:inline-block;text-align:left;width:{0.5 * tails[k]:g}em"
                text = f'{text.rstrip().removesuffix(tail)}<span style="{box}">{tail}</span>'
            if not is_left and digits_of(cell):
                text = re.sub(r"-(?=[0-9])", "−", text)
            span = f' colspan="{count}"' * (count > 1)
            cells.append(f"<{tag}{span}{_LEFT * is_left}>{text}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>"

    head = "".join(map(_html_spans, grid.spans)) + line(grid.header, "th")
    body = "".join(line(row, "th" if grid.is_heading(row) else "td") for row in grid.rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _html_spans(level: Sequence[Span]) -> str:
    cells = (f'<th colspan="{count}"{_CENTRE}>{html_text(text)}</th>' for text, count in level)
    return f"<tr>{''.join(cells)}</tr>"


def _markdown_grid(grid: TextTable) -> str:
    if grid.is_title:
        return f"**{_markdown(grid.header[0]).strip()}**"
    # Markdown has one row of headings, so each names the groups that it is in.
    levels = [[text for text, count in level for _ in range(count)] for level in grid.spans]
    stacks = zip(*levels, grid.header, strict=True)
    rows = [[", ".join(map(_markdown, filter(None, stack))) for stack in stacks]]
    rows.append([":--" if k < grid.stubs else "--:" for k in range(len(grid.header))])
    for row in grid.rows:
        cells = [c.replace("*", r"\*") if digits_of(c) else _markdown(c) for c in row]
        cells = [f"**{cells[0].strip()}**"] if grid.is_heading(row) and row[0] else cells
        rows.append(cells + [""] * (len(grid.header) - len(row)))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _markdown(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", unicode_text(text).strip())
