"""The decorators that compile kernels, with a cache that is never stale."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from mcsim.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic. Division by zero gives inf or NaN, as in numpy."""
    return _compile(function)


def in_place(function: Function) -> Function:
    """Compile a kernel that neither makes nor returns arrays, and so need not count references."""
    return _compile(function, _nrt=False)


def reduction(function: Function) -> Function:
    """Like `in_place`, for a loop whose sums may be reordered and fused so that it vectorises."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"})


class _Announcer(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    has_spoken = False

    def on_start(self, started: event.Event) -> None:
        if not self.has_spoken and started.data["dispatcher"].__module__.startswith("mcsim."):
            self.has_spoken = True
            logging.getLogger("mcsim").info("Compiling. Later runs start at once.")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def _compile(function: Function, **options: Any) -> Function:
    options = {"_nrt": True, "fastmath": False, **options}  # or callees inherit the caller's
    # Without the GIL, the threads that show progress and watch a worker's parent keep running.
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, nogil=True, **options)(
        function
    )
    compiled._cache = cache_for(function)
    return compiled
