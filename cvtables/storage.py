"""Opening and replacing files in ways that work on Windows and on clusters' file systems."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import netCDF4

from cvtables._errors import TableFileError

# The netCDF library crashes when two threads enter it at once.
NETCDF_LOCK = threading.Lock()
# A virus scanner or an indexer holds a file for about this long in all.
_SECONDS_BETWEEN_RENAMES = (0.05, 0.15, 0.3, 0.5)


@contextmanager
def reading_netcdf(path: Path) -> Iterator[netCDF4.Dataset]:
    """From its bytes: the library cannot open a file without locks, or `Müller` on Windows."""
    content = path.read_bytes()
    with NETCDF_LOCK:
        try:
            file = netCDF4.Dataset("memory", memory=content)
        except (OSError, ValueError) as error:  # it would call a short file a denied permission
            raise RuntimeError(getattr(error, "strerror", None) or error) from None
        with file:
            yield file


@contextmanager
def writing_netcdf(
    path: Path, file_format: Literal["NETCDF4", "NETCDF4_CLASSIC"]
) -> Iterator[netCDF4.Dataset]:
    """A new file, which takes the place of `path` once it is complete."""
    with replacing(path) as draft, NETCDF_LOCK:
        file = None
        if sys.platform != "win32" or str(draft.absolute()).isascii():
            with suppress(OSError):
                file = netCDF4.Dataset(draft, "w", format=file_format)
        if file is not None:
            with file:
                yield file
            return
        # Second best: a file made in memory is padded, and the library will not append to it.
        file = netCDF4.Dataset("memory", "w", format=file_format, memory=0)
        try:
            yield file
        finally:
            content = file.close()
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write beside `path`, then rename: writing in place empties a file that is open elsewhere."""
    draft = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_native_id()}.tmp")
    try:
        draft.touch()  # netCDF reports every failure to create a file as "permission denied"
        try:
            yield draft
            _rename(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TableFileError(f"cannot write {path}: {cause}") from None


def _rename(draft: Path, path: Path) -> None:
    """Windows refuses to replace a file that is open, in Excel for instance."""
    for pause in (0, *_SECONDS_BETWEEN_RENAMES):
        time.sleep(pause)
        with suppress(PermissionError):
            return os.replace(draft, path)
    spare, count = path, 1
    while spare.exists():
        count += 1
        spare = path.with_stem(f"{path.stem}-{count}")
    os.replace(draft, spare)
    raise TableFileError(
        f"cannot replace {path}, which is protected or open in another program; the new file is "
        f"{spare}"
    )
