"""Rows of cells from a text file: its encoding, its line ends and its separator."""

import codecs
import csv
import re
from collections.abc import Iterator

from mcsim.errors import InputError
from mcsim.files.grid import Grid, Row, source_name, spread
from mcsim.files.numbers import is_value
from mcsim.files.options import MAX_CELLS, MAX_ROWS, ReadOptions, check_limit

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_ENOUGH_OF_A_LINE = 2000
ONE_COLUMN = "\x1f"  # A separator that files do not contain.


def read_text(path: str, content: bytes, options: ReadOptions) -> Grid:
    source = source_name(path)
    notes: list[str] = []
    text = _decode(source, content, options.encoding, notes)
    text = _INVISIBLE.sub("", text).rstrip("\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{source} is not text. Save it as CSV, or give its --encoding.")
    check_limit(source, text.count("\n"), MAX_ROWS, "lines")
    lines = text.split("\n")
    try:
        separator = _find_separator(lines, options.decimal)
        check_limit(source, _count_cells(lines, separator), MAX_CELLS, "cells")
        rows = list(_split(source, lines, separator))
    except csv.Error as error:
        raise InputError(
            f"{source} is not a table ({error}). Look for a quotation mark that is never closed."
        ) from error
    return Grid(path, rows, separator, notes=notes)


def _count_cells(lines: list[str], separator: str) -> int:
    if separator == " ":
        return sum(len(line.split(maxsplit=MAX_CELLS)) for line in lines)
    return sum(line.count(separator) + 1 for line in lines if line)


def _decode(source: str, content: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content[:400])
    try:
        return content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if known:
            raise InputError(
                f"{source} is not valid {known}. Save it as UTF-8, or give its --encoding."
            ) from None
    # Digits are the same in all code pages: a wrong guess can garble names but not numbers.
    notes.append(f"{source} is not UTF-8 and was read as Windows-1252; --encoding overrides that.")
    return content.decode("cp1252", errors="replace")


def _unmarked_utf16(head: bytes) -> str | None:
    """Digits in UTF-16 have a zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) <= len(head) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _reader(lines: list[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _split(source: str, lines: list[str], separator: str) -> Iterator[Row]:
    line = 1
    for cells in _reader(lines, separator):
        breaks = "".join(cells).count("\n")
        # A name may be wrapped over lines, but a stray quotation mark swallows observations.
        if breaks and any(re.search(r"\n[\s+-]*\d[^a-zA-Z]*\n", cell) for cell in cells):
            raise InputError(f"{source}, line {line}: a quotation mark is never closed. Remove it.")
        if any(stripped := [cell.strip() for cell in cells]):
            yield Row(line, stripped)
        line += 1 + breaks


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """csv.Sniffer is misled by titles and decimal commas, so this judges by the cells."""
    lines = [line[:_ENOUGH_OF_A_LINE] for line in lines if line.strip()]
    sample = spread([line for line in lines if re.search(r"\d", line)])

    def cells(line: str, separator: str) -> list[str]:
        return [cell.strip() for cell in next(_reader([line], separator))]

    def share_of_values(line: str, separator: str) -> float:
        filled = [cell for cell in cells(line, separator) if cell]
        return sum(map(is_value, filled)) / max(1, len(filled))

    # These are never part of a number or a date, so being on most lines settles it.
    for separator in ";|\t":
        split = [line for line in sample if len(cells(line.strip(" "), separator)) > 1]
        if 2 * sum(share_of_values(line, separator) > 0 for line in split) > len(sample):
            return separator

    def merit(separator: str) -> tuple[float, bool]:
        """Is "1,5" one number or two? When both readings work, the header decides."""
        shares = sum(share_of_values(line, separator) for line in sample)
        head = lines[:100]
        first = next((i for i, line in enumerate(head) if share_of_values(line, separator)), 0)
        widths = {len(cells(line, separator)) for line in head[max(0, first - 1) : first + 1]}
        return shares, len(widths) == 1

    return max([ONE_COLUMN, " ", ","] if decimal == "," else [",", " ", ONE_COLUMN], key=merit)
