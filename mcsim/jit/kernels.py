"""A kernel, which imports numba only when it is first called."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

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

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.compiled(*arguments, **keywords)

    @cached_property
    def compiled(self) -> Any:
        from mcsim.jit.machine_code import dispatcher

        return dispatcher(self.py_func, self.options, folder_of(self))

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled._numba_type_

    def __reduce__(self) -> str:
        return self.py_func.__qualname__
