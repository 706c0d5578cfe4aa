"""When a kernel with no stored code is compiled, and when it is interpreted."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from mcsim.checks import one_of

# By one kernel in one process. Compiling it, with all that it calls, takes about as long.
SECONDS_INTERPRETED = 8.0

# By all kernels. A briefer job gains little or nothing from compiled code, which needs numba.
_SECONDS_NOTICED = 3.0

_LONGEST_SERIES, _MOST_NUMBERS = 5000, 1_000_000

_is_compiling: ContextVar[bool] = ContextVar("is_compiling", default=False)
_seconds_so_far = 0.0


class NotCompiled(Exception):
    """There is no stored code for a call's types, and nothing has asked for it."""


@contextmanager
def compiling() -> Iterator[None]:
    """Interpret nothing inside: for long runs, whose last digits must not depend on the cache."""
    token = _is_compiling.set(True)
    try:
        yield
    finally:
        _is_compiling.reset(token)


def must_compile() -> bool:
    chosen = one_of(os.environ.get("MCSIM_COMPILE") or "auto", "MCSIM_COMPILE", ("auto", "always"))
    return chosen == "always" or _is_compiling.get()


def is_small(arguments: tuple[Any, ...]) -> bool:
    """Time is on the last axis of every array that has it."""
    found = list(arrays_in(arguments))
    is_short = all(array.shape[-1] <= _LONGEST_SERIES for array in found if array.ndim)
    return is_short and sum(array.size for array in found) <= _MOST_NUMBERS


def suggest_warming_if_slow(seconds: float) -> None:
    """Add to the time spent interpreting, and say so once when the user could notice it."""
    global _seconds_so_far
    before, _seconds_so_far = _seconds_so_far, _seconds_so_far + seconds
    if before < _SECONDS_NOTICED <= _seconds_so_far:
        logging.getLogger("mcsim").info("Tip: run `mcsim warm` once, and this will be quicker.")


def arrays_in(values: tuple[Any, ...]) -> Iterator[np.ndarray]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from arrays_in(value)
