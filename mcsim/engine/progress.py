"""A progress bar with time left, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

_SECONDS_BETWEEN_LOG_LINES = 30


@contextmanager
def progress_bar(label: str | None, total: int, done: int) -> Iterator[Callable[[], None]]:
    """Yield a function to call after each chunk. With no `label`, nothing is shown."""
    if label is None:
        yield lambda: None
        return
    console = Console(stderr=True, markup=False, highlight=False)
    if done:
        console.print(f"{label}: resuming with {done / total:.0%} done")
    if not (console.is_terminal or console.is_jupyter):
        yield _log_lines(console, label, total, done)
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    with Progress(*columns, console=console, refresh_per_second=2, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total, completed=done)
        yield lambda: bar.advance(task)


def _log_lines(console: Console, label: str, total: int, resumed: int) -> Callable[[], None]:
    """A log file cannot redraw a bar, so it gets a line now and then."""
    started = logged = time.monotonic()
    done = resumed

    def advance() -> None:
        nonlocal done, logged
        done += 1
        now = time.monotonic()
        if now - logged > _SECONDS_BETWEEN_LOG_LINES:
            left = timedelta(seconds=round((now - started) * (total - done) / (done - resumed)))
            console.print(f"{label}: {done / total:.0%} done, {left} left")
            logged = now

    return advance
