"""Progress with the time left, on standard error."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from mcsim.engine.workers import is_inside_work

PATIENCE = 2.0  # seconds of silence, unless progress was asked for

_MOST_SECONDS_BETWEEN_LINES = 60


@contextmanager
def progress_bar(
    label: str, total: int, done: int = 0, show: bool | None = None
) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each of `total` equal steps.

    Progress shows at once, never, or by default once the work has lasted `PATIENCE`.
    """
    if show is False or is_inside_work() or (not show and os.getenv("MCSIM_PROGRESS") == "0"):
        yield lambda: None
        return
    if show and done:
        print(f"{label}: resuming with {done / total:.0%} done", file=sys.stderr)
    if sys.stderr is not None and sys.stderr.isatty():
        with _bar(label, total, done, 0 if show else PATIENCE) as advance:
            yield advance
    else:
        yield _lines(label, total, done)


@contextmanager
def _bar(label: str, total: int, done: int, delay: float) -> Iterator[Callable[[], None]]:
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        refresh_per_second=2,
        redirect_stdout=False,
        transient=delay > 0,
    )
    task = bar.add_task(label, total=total, completed=done)
    timer = threading.Timer(delay, bar.start)
    timer.start()
    try:
        yield lambda: bar.advance(task)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()


def _lines(label: str, total: int, resumed: int) -> Callable[[], None]:
    """A log file or a notebook cannot redraw a bar, so it gets lines, ever further apart."""
    started = last_step = time.monotonic()
    done, due = resumed, started + PATIENCE
    spent = longest = 0.0

    def advance() -> None:
        nonlocal done, due, last_step, spent, longest
        now = time.monotonic()
        # The first step may have compiled, and the longest may have started the workers.
        step = now - last_step if done > resumed else 0.0
        spent, longest, last_step, done = spent + step, max(longest, step), now, done + 1
        timed = done - resumed - 1
        pace = (spent - longest) / (timed - 1) if timed > 1 else spent
        if now >= due and (left := round(pace * (total - done))) > 0:
            line = f"{label}: {done / total:.0%} done, {timedelta(seconds=left)} left"
            print(line, file=sys.stderr, flush=True)
            due = now + min(now - started, _MOST_SECONDS_BETWEEN_LINES)

    return advance
