"""Worker processes: how many to use, when they are worth starting, and how they end."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from mcsim.checks import whole_number
from mcsim.errors import InputError
from mcsim.jit import interpreter
from mcsim.jit.policy import compiling

Value = TypeVar("Value")

EVERY_CORE = -1  # counted only when workers are needed, since joblib is slow to import

# Workers take about two seconds to import this package.
_SECONDS_WORTH_WORKERS = 4.0
_SECONDS_WORTH_SHARING = 0.5
_SECONDS_TO_JUDGE_PACE = 0.1
_SECONDS_BETWEEN_LOOKS_AT_PARENT = 0.25

_chosen_count: ContextVar[int | None] = ContextVar("chosen_count", default=None)
_is_inside: ContextVar[bool] = ContextVar("is_inside", default=False)
_is_terminated = False
_seconds_of_shareable_work = 0.0  # so that many runs of a few seconds start them too


@contextmanager
def using_workers(jobs: int | None) -> Iterator[None]:
    """Make everything inside use `jobs` workers, whatever its own `jobs` argument says."""
    token = _chosen_count.set(_count(jobs))
    try:
        yield
    finally:
        _chosen_count.reset(token)


def worker_count(jobs: int | None) -> int:
    """The public `jobs` argument as a count, or `EVERY_CORE` for None and -1."""
    count, chosen = _count(jobs), _chosen_count.get()
    return count if chosen is None or is_inside_work() else chosen


def choose_workers(jobs: int | None, scheduler: str | None) -> int | str:
    if scheduler is None:
        return _resolved(worker_count(jobs))
    if not isinstance(scheduler, str) or not scheduler:
        raise InputError(f"scheduler must be an address such as tcp://host:8786, not {scheduler!r}")
    return scheduler


def is_inside_work() -> bool:
    """Whether this is part of a larger run, which has the workers and shows the progress."""
    return _is_inside.get()


def as_work(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call `function` as a part of a larger run."""
    _stop_if_terminated()
    token = _is_inside.set(True)
    try:
        return function(*arguments)
    finally:
        _is_inside.reset(token)


def as_long_work(function: Callable[..., Value], *arguments: Any) -> Value:
    """`as_work` for a run that is worth compiling for."""
    with compiling():
        return as_work(function, *arguments)


def map_on_workers(
    function: Callable[..., Value], calls: Iterable[tuple[Any, ...]], workers: int
) -> Generator[Value, None, None]:
    """`function(*call)` for each call, in order. Closing the generator stops the workers."""
    if workers == 1:
        yield from (as_long_work(function, *call) for call in calls)
        return
    import joblib

    results = joblib.Parallel(
        workers,
        return_as="generator",
        max_nbytes=None,  # memory maps are read-only, which numba would compile for separately
        initializer=_exit_with_parent,
        initargs=(os.getpid(),),
    )(joblib.delayed(as_long_work)(function, *call) for call in calls)
    try:
        for result in results:
            yield result
            _stop_if_terminated()
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib's remark on the lost calls
            results.close()


def map_here_until_slow(
    function: Callable[..., Value], calls: Iterable[tuple[Any, ...]], count: int, workers: int
) -> Generator[Value, None, None]:
    """Like `map_on_workers`, but starts them only if the `count` calls turn out to be slow."""
    global _seconds_of_shareable_work
    calls, started, timed, spent = iter(calls), 0.0, 0, 0.0
    for made, call in enumerate(calls):
        interpreted = interpreter.runs_so_far()
        yield as_work(function, *call)
        # The first call may have compiled, and an interpreted one says nothing of workers' pace.
        if made == 0 or workers == 1 or interpreter.runs_so_far() > interpreted:
            started, timed = time.monotonic(), 0
            continue
        spent, timed, left = time.monotonic() - started, timed + 1, count - made - 1
        ahead = spent / timed * left if spent >= _SECONDS_TO_JUDGE_PACE else 0.0
        if ahead > max(_SECONDS_WORTH_WORKERS - _seconds_of_shareable_work, _SECONDS_WORTH_SHARING):
            yield from map_on_workers(function, calls, min(_resolved(workers), left))
            spent += ahead
            break
    _seconds_of_shareable_work += spent


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """Make SIGTERM act like Ctrl-C, unless the program has a handler of its own."""
    global _is_terminated
    is_main = threading.current_thread() is threading.main_thread()
    if is_inside_work() or not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def interrupt(*_: object) -> None:
        global _is_terminated
        _is_terminated = True
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not spoil the saving
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        _is_terminated = False
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _stop_if_terminated() -> None:
    """The first interrupt is lost if it lands in a destructor or in a callback from C."""
    if _is_terminated:
        raise KeyboardInterrupt


def _count(jobs: int | None) -> int:
    return EVERY_CORE if jobs is None or jobs == -1 else whole_number(jobs, "jobs", 1)


def _resolved(workers: int) -> int:
    if workers != EVERY_CORE:
        return workers
    import joblib

    return int(joblib.cpu_count())


def _exit_with_parent(parent: int) -> None:
    def watch() -> None:
        if sys.platform == "win32":  # where an orphan keeps its parent's id
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(_SECONDS_BETWEEN_LOOKS_AT_PARENT)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
