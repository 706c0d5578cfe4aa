"""Open a file and tell its format by its first bytes, since extensions lie and pipes have none."""

import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from mcsim.errors import InputError
from mcsim.files.formats.archives import GZIP, ZIP, is_xlsx, unpack
from mcsim.files.formats.netcdf import read_netcdf
from mcsim.files.formats.records import read_parquet, read_stata
from mcsim.files.formats.text import read_text
from mcsim.files.formats.workbooks import read_xls, read_xlsx
from mcsim.files.grid import Grid, source_name
from mcsim.files.options import MAX_BYTES, ReadOptions, check_limit

_XLS = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1\x15"
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
# Before Stata 13 a file began with its format number, its byte order and a 1.
_STATA = (b"<stata_dta>", *(bytes([v, order, 1]) for v in range(104, 116) for order in (1, 2)))
_UNSUPPORTED = {
    GZIP: "packed twice. Unpack it first",
    b"\xfd7zXZ": "compressed, but not as .zip or .gz. Unpack it first",
    b"7z\xbc\xaf": "compressed, but not as .zip or .gz. Unpack it first",
    b"BZh91AY": "compressed, but not as .zip or .gz. Unpack it first",
    b"MATLAB ": "a MATLAB file. Save it as CSV",
    b"%PDF": "a PDF document. Save its table as CSV",
}
_MARKUP = re.compile(rb'\s*(<!doctype|<html|<\?xml|\[?\s*\{\s*")', re.IGNORECASE)


def read_grid(path: str, options: ReadOptions) -> Grid:
    content, source = _read_bytes(path), source_name(path)
    notes: list[str] = []
    with _decoding(source):
        if content.startswith((GZIP, ZIP)) and not is_xlsx(content):
            content = unpack(source, content, notes)
        _refuse_other_formats(source, content)
        grid = _read_binary(path, content, options.sheet)
    grid = grid or read_text(path, content, options)
    grid.notes[:0] = notes
    return grid


def _refuse_other_formats(source: str, content: bytes) -> None:
    for signature, complaint in _UNSUPPORTED.items():
        if content.startswith(signature):
            raise InputError(f"{source} is {complaint}.")
    if content[257:262] == b"ustar" or (content.startswith(ZIP) and not is_xlsx(content)):
        raise InputError(f"{source} is a tar file, or an archive in an archive. Unpack it first.")
    if _MARKUP.match(content[:200]):
        raise InputError(f"{source} is HTML, XML or JSON, not a table. Download the data as CSV.")


def _read_binary(path: str, content: bytes, sheet: str | None) -> Grid | None:
    if content.startswith((ZIP, _XLS)):
        return (read_xlsx if content.startswith(ZIP) else read_xls)(path, content, sheet)
    readers = {_NETCDF: read_netcdf, _STATA: read_stata, (_PARQUET,): read_parquet}
    found = (read(path, content) for marks, read in readers.items() if content.startswith(marks))
    return next(found, None)


@contextmanager
def _decoding(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles, print headers and the like.
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:  # The libraries raise all kinds of errors on damaged files.
        raise InputError(
            f"{source} is damaged or cannot be decoded ({error}). "
            "Download it again, or save it as CSV."
        ) from error


def _read_bytes(path: str) -> bytes:
    if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("Nothing is piped to standard input. Pipe a file in, or give its name.")
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(os.path.expanduser(path), "rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    check_limit(source_name(path), len(content), MAX_BYTES, "bytes")
    return content
