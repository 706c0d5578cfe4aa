"""Long work that draws nothing at random: in pieces, on workers, with progress."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

from mcsim.engine.progress import progress_bar
from mcsim.engine.workers import (
    is_inside_work,
    map_here_until_slow,
    termination_as_interrupt,
    worker_count,
)
from mcsim.errors import SimulationError

Piece = TypeVar("Piece")
Value = TypeVar("Value")

_shared_advance: ContextVar[Callable[[], None] | None] = ContextVar("advance", default=None)


@contextmanager
def one_progress_bar(label: str, expected_pieces: int) -> Iterator[None]:
    """For work in rounds: the pieces of every `map_pieces` inside count towards one bar."""
    with progress_bar(label, expected_pieces) as advance:
        token = _shared_advance.set(advance)
        try:
            yield
        finally:
            _shared_advance.reset(token)


def map_pieces(
    function: Callable[[Piece], Value], pieces: Sequence[Piece], label: str, jobs: int | None = 1
) -> list[Value]:
    """`function(piece)` for each piece, in order.

    Ctrl-C acts between pieces, so each should take under a second, and all about as long. Short
    work runs in this process, in silence. Longer work shows progress under `label`, and moves to
    `jobs` workers, or to those of `using_workers`.
    """
    values: list[Value] = []
    absorb_pieces(function, pieces, lambda _, value: values.append(value), label, jobs)
    return values


def absorb_pieces(
    function: Callable[[Piece], Value],
    pieces: Sequence[Piece],
    absorb: Callable[[int, Value], None],
    label: str,
    jobs: int | None = 1,
) -> None:
    """Like `map_pieces`, for values too large to keep: `absorb(position, value)` gets each."""
    calls = ((piece,) for piece in pieces)
    values = map_here_until_slow(function, calls, len(pieces), worker_count(jobs))
    shared = None if is_inside_work() else _shared_advance.get()
    bar = nullcontext(shared) if shared else progress_bar(label, len(pieces))
    with termination_as_interrupt(), bar as advance, closing(values):
        try:
            for position, value in enumerate(values):
                absorb(position, value)
                advance()
        except BrokenExecutor as error:
            raise SimulationError(
                "a worker died, most likely from a lack of memory; run with jobs=1"
            ) from error
