"""Keeping a second run out of a checkpoint where the file system has no locks."""

import os
import socket
import sqlite3
import threading
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path

from mcsim.errors import InputError

_SECONDS_BETWEEN_TOUCHES, _SECONDS_UNTIL_ABANDONED = 5, 60


def has_locks(folder: Path) -> bool:
    """SQLite calls a lock that cannot be had "busy", so try one that nobody else can hold."""
    probe = folder / f".mcsim-{uuid.uuid4().hex[:12]}.tmp"
    try:
        with closing(sqlite3.connect(probe, timeout=0)) as database:
            database.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        return not any(word in error.sqlite_errorname for word in ("BUSY", "LOCK", "PERM", "NOLFS"))
    finally:
        with suppress(OSError):
            probe.unlink()
    return True


class LockFile:
    """`<path>.lock` names the run that uses `path`, which touches it for as long as it lives."""

    def __init__(self, path: Path) -> None:
        self._file, self._released = path.with_name(f"{path.name}.lock"), threading.Event()
        if self._is_abandoned():
            self._file.unlink(missing_ok=True)
        try:
            with self._file.open("x", encoding="utf-8") as file:
                file.write(f"{os.getpid()} {socket.gethostname()}")
        except FileExistsError:
            raise InputError(
                f"another run is using {path}; wait for it, or choose another path. If that run "
                f"was killed, wait {_SECONDS_UNTIL_ABANDONED} s or delete {self._file}"
            ) from None
        threading.Thread(target=self._keep_touching, daemon=True).start()

    def release(self) -> None:
        self._released.set()
        self._file.unlink(missing_ok=True)

    def _keep_touching(self) -> None:
        while not self._released.wait(_SECONDS_BETWEEN_TOUCHES):
            with suppress(OSError):
                os.utime(self._file)

    def _is_abandoned(self) -> bool:
        try:
            if time.time() - self._file.stat().st_mtime > _SECONDS_UNTIL_ABANDONED:
                return True
            process, host = self._file.read_text(encoding="utf-8").split(maxsplit=1)
            if host == socket.gethostname() and os.name == "posix":
                os.kill(int(process), 0)  # only asks whether it exists
        except (OSError, ValueError) as error:
            return isinstance(error, ProcessLookupError)
        return False
