"""Run jobs chunk by chunk on joblib, merging in a fixed order and checkpointing on the way."""

import logging
import os
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing
from functools import partial, reduce
from typing import Generic

from mcsim.engine.checkpoint import Checkpoint
from mcsim.engine.cluster import map_in_order
from mcsim.engine.jobs import Job, Summary, chunk_rng
from mcsim.engine.progress import progress_bar
from mcsim.engine.workers import (
    as_long_work,
    map_here_until_slow,
    map_on_workers,
    termination_as_interrupt,
)
from mcsim.errors import SimulationError, warn_user

# Each chunk's job, by position; its replications; and their summary.
_Chunks = Generator[tuple[int, int, Summary], None, None]

_SECONDS_BETWEEN_SAVES = 5.0
_ATTEMPTS_WITHOUT_PROGRESS = 3
# A long run on a cluster merges chunks on the workers, as long as that leaves this many tasks.
_FEWEST_TASKS, _MOST_CHUNKS_PER_TASK = 4000, 64


def run(
    jobs: Sequence[Job[Summary]],
    *,
    seed: int,
    workers: int | str = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    vet: Callable[[Checkpoint], str] | None = None,
    label: str = "simulating",
    progress: bool | None = None,
    may_be_short: bool = False,
) -> list[Summary]:
    """Each job's summary. The numbers depend on the jobs and the seed alone.

    Chunks are merged in their own order, whichever finishes first, so even sums of floats do
    not depend on the number of workers or on where a run was interrupted. `workers` is a count
    of local processes, or the address of a Dask scheduler. If the run `may_be_short`, they start
    only once it proves slow. `vet` may first change the checkpoint, and say what is wrong with it.
    """
    with ExitStack() as stack:
        stack.enter_context(termination_as_interrupt())
        store = None if checkpoint is None else Checkpoint(checkpoint)
        if store:
            stack.callback(store.close)
        doubt = vet(store) if store and vet else ""
        tallies = [_Tally(job, seed, store) for job in jobs]
        total = sum(-(-job.reps // job.chunk_reps) for job in jobs)
        done = sum(-(-tally.done // tally.job.chunk_reps) for tally in tallies)
        if store and doubt:
            warn_user(f"{store.path} {doubt}", UserWarning)
        elif store and not done and not store.is_empty():
            _explain_fresh_start(store, jobs, seed)
        advance = stack.enter_context(progress_bar(label, total, done, progress))
        try:
            if done < total:
                chunks = partial(_chunks, tallies, seed, workers, may_be_short)
                _run_with_retries(tallies, chunks, advance)
        except KeyboardInterrupt as stop:
            if store:
                stop.add_note(f"The same call resumes from {store.path}.")
            raise
        finally:
            for tally in tallies:
                tally.save()
    return [tally.finished() for tally in tallies]


def _explain_fresh_start(store: Checkpoint, jobs: Sequence[Job[Summary]], seed: int) -> None:
    stored, job = max(((store.most_done(j.key(seed)), j) for j in jobs), key=lambda pair: pair[0])
    if 0 < stored < job.reps:
        logging.getLogger("mcsim").info(
            f"A run goes on from whole chunks of {job.chunk_reps:,} replications, so the "
            f"{stored:,} in {store.path} are simulated again, which takes a moment."
        )
        return
    held = (
        f"{stored:,} replications, which cannot be cut down to {job.reps:,}"
        if stored
        else "work with other settings or other code"
    )
    warn_user(
        f"{store.path} holds {held}, so this run starts afresh; that work is kept", UserWarning
    )


class _Tally(Generic[Summary]):
    """One job's summary so far."""

    def __init__(self, job: Job[Summary], seed: int, store: Checkpoint | None) -> None:
        self.job, self._key, self._store = job, job.key(seed), store
        # One attribute, so that Ctrl-C cannot come between the count and its summary.
        self._state = store.load(job, seed) if store else (0, None)
        self._saved, self._saved_at = self.done, time.monotonic()

    @property
    def done(self) -> int:
        return self._state[0]

    def add(self, count: int, chunk: Summary) -> None:
        if count < self.job.chunk_reps:
            self.save()  # a later run with more replications goes on from the last whole chunk
        done, summary = self._state
        self._state = done + count, chunk if summary is None else summary.merge(chunk)
        if self.done == self.job.reps or time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()
        if self._store:
            self._store.commit_if_due()

    def save(self) -> None:
        done, summary = self._state
        if self._store and summary is not None and done != self._saved:
            supersedes = 0 if done % self.job.chunk_reps else self._saved
            self._store.save(self._key, done, summary, supersedes)
            self._saved, self._saved_at = done, time.monotonic()

    def finished(self) -> Summary:
        done, summary = self._state
        assert summary is not None
        assert done == self.job.reps
        return summary


def _run_with_retries(
    tallies: Sequence[_Tally[Summary]],
    chunks_left: Callable[[], _Chunks[Summary]],
    advance: Callable[[], None],
) -> None:
    """joblib gives up when a worker is killed, so start again from what has been merged."""
    attempts = 0
    while True:
        try:
            with closing(chunks_left()) as chunks:
                for position, count, chunk in chunks:
                    tallies[position].add(count, chunk)
                    for _ in range(0, count, tallies[position].job.chunk_reps):
                        advance()
                    attempts = 0
            return
        except BrokenExecutor as error:
            attempts += 1
            if attempts == _ATTEMPTS_WITHOUT_PROGRESS:
                raise SimulationError(
                    f"a worker died {attempts} times on the same chunk, most likely from a crash "
                    "or a lack of memory; run with jobs=1 to see the cause"
                ) from error


def _chunks(
    tallies: Sequence[_Tally[Summary]], seed: int, workers: int | str, may_be_short: bool
) -> _Chunks[Summary]:
    starts, group = [tally.done for tally in tallies], 1
    if isinstance(workers, str):
        left = sum((tally.job.reps - tally.done) // tally.job.chunk_reps for tally in tallies)
        group = min(max(left // _FEWEST_TASKS, 1), _MOST_CHUNKS_PER_TASK)
    calls = (
        (position, tally.job, seed, number, count)
        for position, tally in enumerate(tallies)
        for number, count in tally.job.chunks(starts[position], group)
    )
    if isinstance(workers, str):
        return map_in_order(workers, partial(as_long_work, _run_chunk), calls)
    left = sum(-(-(tally.job.reps - tally.done) // tally.job.chunk_reps) for tally in tallies)
    if may_be_short:
        return map_here_until_slow(_run_chunk, calls, left, workers)
    return map_on_workers(_run_chunk, calls, min(workers, left))


def _run_chunk(
    position: int, job: Job[Summary], seed: int, number: int, count: int
) -> tuple[int, int, Summary]:
    """`count` replications from chunk `number` on: a part of one chunk, or whole ones."""
    summaries = (
        job.simulate(chunk_rng(seed, job.stream, number + k), min(count, job.chunk_reps))
        for k in range(max(count // job.chunk_reps, 1))
    )
    return position, count, reduce(job.reducer.merge, summaries)
