"""Running a kernel as Python, which for one short series is far quicker than compiling it.

A loop that would be slow has a twin in numpy. Twins are in the module `twins` of their kernel's
package, which is imported only here.
"""

import time
from collections.abc import Callable
from contextvars import ContextVar
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np

from mcsim.jit.policy import arrays_in

Function = TypeVar("Function", bound=Callable[..., Any])

TWINS: dict[Callable[..., Any], Callable[..., Any]] = {}

_deadline: ContextVar["_Deadline | None"] = ContextVar("deadline", default=None)
_runs = 0


class GaveUp(Exception):
    """The call needs compiled code after all. Its arguments are as they were."""


def twin(kernel: Any) -> Callable[[Function], Function]:
    """Make a function stand in for `kernel` when that is interpreted. The two agree to rounding."""

    def register(function: Function) -> Function:
        TWINS[kernel.py_func] = function
        return function

    return register


def twin_of(function: Callable[..., Any]) -> Callable[..., Any] | None:
    package = function.__module__.rpartition(".")[0]
    if package.startswith("mcsim.") and find_spec(f"{package}.twins"):
        import_module(f"{package}.twins")
    return TWINS.get(function)


def run(function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> Any:
    """Give up after about `seconds` of processor time."""
    global _runs
    _runs += 1
    saved = [(array, array.copy()) for array in arrays_in(arguments) if array.flags.writeable]
    token = _deadline.set(_Deadline(seconds))
    try:
        with np.errstate(all="ignore"):
            return _as_compiled(function(*arguments))
    except Exception as error:  # Python raises where machine code gives inf or NaN
        for array, before in saved:
            array[...] = before
        raise GaveUp from error
    finally:
        _deadline.reset(token)


def is_running() -> bool:
    """Whether an interpreted kernel is the caller. It is stopped here once its time is up."""
    if deadline := _deadline.get():
        deadline.check()
    return deadline is not None


def runs_so_far() -> int:
    return _runs


class _Deadline:
    def __init__(self, seconds: float) -> None:
        self._end, self._next_look = time.thread_time() + seconds, 0.0

    def check(self) -> None:
        if time.monotonic() > self._next_look:  # the processor's clock is the slower to read
            left = self._end - time.thread_time()
            if left <= 0:
                raise TimeoutError
            self._next_look = time.monotonic() + left


def _as_compiled(value: Any) -> Any:
    """Compiled code returns Python's scalars, not numpy's."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_compiled, value))
    return value.item() if isinstance(value, np.generic) else value
