"""Finished work on disk. SQLite makes each save atomic and keeps a second run out."""

import io
import os
import sqlite3
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from pathlib import Path

import numpy as np

from mcsim.engine.jobs import Job, Reducer, Summary
from mcsim.engine.locks import LockFile, has_locks
from mcsim.errors import InputError, SimulationError

FORMAT_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"mcsm")
_SECONDS_BETWEEN_COMMITS = 1.0


class Checkpoint:
    """Each job's summary so far, stored as plain arrays under the job's key. Never a pickle."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._committed_at = time.monotonic()
        with self._explained(), ExitStack() as stack:
            place, address = self.path.absolute(), None
            if not has_locks(place.parent):
                stack.callback(LockFile(self.path).release)
                address = f"{place.as_uri()}?nolock=1"
            self._database = sqlite3.connect(address or place, timeout=0.2, uri=bool(address))
            stack.callback(self._database.close)
            self._claim()
            self._opened = stack.pop_all()

    def is_empty(self) -> bool:
        with self._explained():
            return self._database.execute("SELECT 1 FROM summaries LIMIT 1").fetchone() is None

    def most_done(self, key: str) -> int:
        """The most replications stored under `key`, whether or not a job can go on from them."""
        with self._explained():
            query = "SELECT max(done) FROM summaries WHERE job = ?"
            return self._database.execute(query, (key,)).fetchone()[0] or 0

    def load(self, job: Job[Summary], seed: int) -> tuple[int, Summary | None]:
        """The most replications from which `job` can go on, and their summary."""
        with self._explained():
            row = self._database.execute(
                "SELECT done, arrays FROM summaries WHERE job = ?1 AND done <= ?2 "
                "AND (done = ?2 OR done % ?3 = 0) ORDER BY done DESC LIMIT 1",
                (job.key(seed), job.reps, job.chunk_reps),
            ).fetchone()
            if row is None:
                return 0, None
            with np.load(io.BytesIO(zlib.decompress(row[1])), allow_pickle=False) as arrays:
                return row[0], job.reducer(**arrays)

    def save(self, key: str, done: int, summary: Reducer, supersedes: int) -> None:
        """Store a summary of `done` replications, in place of the one of `supersedes`."""
        buffer = io.BytesIO()
        np.savez(buffer, **{field.name: getattr(summary, field.name) for field in fields(summary)})
        arrays = zlib.compress(buffer.getbuffer(), level=1)
        with self._explained():
            self._database.execute("REPLACE INTO summaries VALUES (?, ?, ?)", (key, done, arrays))
            self._database.execute(
                "DELETE FROM summaries WHERE job = ? AND done = ?", (key, supersedes)
            )

    def discard(self, key: str) -> None:
        with self._explained():
            self._database.execute("DELETE FROM summaries WHERE job = ?", (key,))

    def rename(self, key: str, new_key: str) -> None:
        with self._explained():
            query = "UPDATE OR IGNORE summaries SET job = ? WHERE job = ?"
            self._database.execute(query, (new_key, key))

    def commit_if_due(self) -> None:
        if time.monotonic() - self._committed_at > _SECONDS_BETWEEN_COMMITS:
            with self._explained():
                self._database.commit()
            self._committed_at = time.monotonic()

    def close(self) -> None:
        with self._explained(), self._opened:
            self._database.commit()

    def _claim(self) -> None:
        execute = self._database.execute
        execute("PRAGMA locking_mode = EXCLUSIVE")
        execute("BEGIN EXCLUSIVE")
        if execute("SELECT 1 FROM sqlite_master").fetchone() is None:
            execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            execute("CREATE TABLE summaries (job TEXT, done INT, arrays BLOB, UNIQUE (job, done))")
        elif execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{self.path} is not a checkpoint; choose another path")
        elif (version := execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has checkpoint format {version}, and this version reads up to "
                f"{FORMAT_VERSION}; upgrade cvtables"
            )
        self._database.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(
                    f"another run is using {self.path}; wait for it, or choose another path"
                ) from None
            raise SimulationError(f"cannot write the checkpoint {self.path}: {error}") from None
        except OSError as error:
            raise SimulationError(f"cannot write the checkpoint {self.path}: {error}") from None
        except (sqlite3.DatabaseError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(
                f"{self.path} is damaged or is not a checkpoint ({error}); "
                "move it away to start afresh"
            ) from None
