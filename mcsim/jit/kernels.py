"""A kernel: it runs as machine code if that is stored or worth making, and else as Python."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, update_wrapper
from typing import Any

from mcsim.jit import interpreter
from mcsim.jit.policy import (
    SECONDS_INTERPRETED,
    NotCompiled,
    compiling,
    is_small,
    must_compile,
    suggest_warming_if_slow,
)
from mcsim.jit.signals import call_holding_signals
from mcsim.jit.store import folder_of

# Without the GIL, the threads that show progress and watch a worker's parent keep running.
# The last two are stated, or callees inherit their caller's.
_OPTIONS = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "nogil": True,
    "_nrt": True,
    "fastmath": False,
}


class Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self.options = function, _OPTIONS | options
        self._seconds_left = SECONDS_INTERPRETED

    def __call__(self, *arguments: Any) -> Any:
        if interpreter.is_running():
            return self.interpreted(*arguments)
        if self._has_code:
            try:
                return call_holding_signals(self.compiled, arguments)
            except NotCompiled:  # for these types
                pass
        if not must_compile() and self._seconds_left > 0 and is_small(arguments):
            with suppress(interpreter.GaveUp):
                return self._interpret(arguments)
        self._has_code = True
        with compiling():
            return call_holding_signals(self.compiled, arguments)

    @cached_property
    def compiled(self) -> Any:
        from mcsim.jit.machine_code import dispatcher  # numba takes half a second to import

        return dispatcher(self.py_func, self.options, folder_of(self))

    @cached_property
    def interpreted(self) -> Callable[..., Any]:
        return interpreter.twin_of(self.py_func) or self.py_func

    @cached_property
    def _has_code(self) -> bool:
        folder = folder_of(self)
        return folder is not None and folder.is_dir()

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        started = time.thread_time()
        try:
            return interpreter.run(self.interpreted, arguments, self._seconds_left)
        finally:
            self._seconds_left -= (seconds := time.thread_time() - started)
            suggest_warming_if_slow(seconds)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled._numba_type_

    def __reduce__(self) -> str:
        return self.py_func.__qualname__
