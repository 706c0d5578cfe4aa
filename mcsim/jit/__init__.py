"""The decorators that make kernels: functions that numba compiles, with a cache never stale."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from mcsim.jit.kernels import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic. Division by zero gives inf or NaN, as in numpy."""
    return cast(Function, Kernel(function))


def in_place(function: Function) -> Function:
    """Compile a kernel that neither makes nor returns arrays, and so need not count references."""
    return cast(Function, Kernel(function, _nrt=False))


def reduction(function: Function) -> Function:
    """Like `in_place`, for a loop whose sums may be reordered and fused so that it vectorises."""
    return cast(Function, Kernel(function, _nrt=False, fastmath={"reassoc", "contract", "nsz"}))
