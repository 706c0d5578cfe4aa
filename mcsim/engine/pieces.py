"""Long work that draws nothing at random: in pieces, on workers, with progress."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import TypeVar

from joblib.externals.loky import BrokenProcessPool

from mcsim.engine.progress import progress_bar
from mcsim.engine.workers import map_here_until_slow, termination_as_interrupt, worker_count
from mcsim.errors import SimulationError

Piece = TypeVar("Piece")
Value = TypeVar("Value")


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
    with termination_as_interrupt(), progress_bar(label, len(pieces)) as advance, closing(values):
        try:
            for position, value in enumerate(values):
                absorb(position, value)
                advance()
        except BrokenProcessPool as error:
            raise SimulationError(
                "a worker died, most likely from a lack of memory; run with jobs=1"
            ) from error
