"""Open a file and tell its format by its first bytes, since extensions lie and pipes have none."""

import re
import sys
import warnings
from pathlib import Path

from mcsim.errors import InputError
from mcsim.files.binary import read_netcdf, read_stata, read_workbook
from mcsim.files.grid import Grid, source_name
from mcsim.files.options import MAX_BYTES, ReadOptions, check_limit
from mcsim.files.text import read_text

_WORKBOOK = b"PK\x03\x04"
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
# Before Stata 13 a file began with its format number, its byte order and a 1.
_STATA = (b"<stata_dta>", *(bytes([v, order, 1]) for v in range(104, 116) for order in (1, 2)))
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook. Save it as plain .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"\xfd7zXZ": "compressed. Unpack it first",
    b"PAR1": "a Parquet file. Save it as CSV",
    b"MATLAB ": "a MATLAB file. Save it as CSV",
    b"%PDF": "a PDF document. Save its table as CSV",
}
_MARKUP = re.compile(rb'\s*(<!doctype|<html|<\?xml|\[?\s*\{\s*")', re.IGNORECASE)


def read_grid(path: str, options: ReadOptions) -> Grid:
    content = _read_bytes(path)
    source = source_name(path)
    for signature, complaint in _UNSUPPORTED.items():
        if content.startswith(signature):
            raise InputError(f"{source} is {complaint}.")
    if _MARKUP.match(content[:200]):
        raise InputError(f"{source} is HTML, XML or JSON, not a table. Download the data as CSV.")
    if not content.startswith((_WORKBOOK, *_NETCDF, *_STATA)):
        return read_text(path, content, options)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles, print headers and the like.
            if content.startswith(_WORKBOOK):
                return read_workbook(path, content, options.sheet)
            return (read_netcdf if content.startswith(_NETCDF) else read_stata)(path, content)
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
            with Path(path).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    check_limit(source_name(path), len(content), MAX_BYTES, "bytes")
    return content
