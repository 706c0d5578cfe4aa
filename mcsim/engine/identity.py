"""A digest of a user's function, so that an edited study does not resume the old one's work."""

import functools
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.engine.jobs import fingerprint

_OURS = (Path(__file__).parents[2] / package for package in ("mcsim", "cvtables"))
_NOT_THE_USERS = (sysconfig.get_path("stdlib"), *map(str, _OURS))


def code_identity(function: Any) -> str:
    """Covers its code, and the user's own values and functions that it refers to."""
    return fingerprint(*_parts(function, set()))


def _parts(value: Any, seen: set[int]) -> Iterator[object]:
    value = getattr(value, "py_func", value)  # a numba function
    if value is None or isinstance(value, str | bytes | int | float | range | np.generic):
        yield value
    elif isinstance(value, np.ndarray):
        yield from (value.shape, value.tolist() if value.dtype.hasobject else value)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, tuple):
        for item in value:
            yield from _parts(item, seen)
    elif id(value) not in seen:
        seen.add(id(value))
        yield from _parts(_contents(value, is_top=len(seen) == 1), seen)


def _contents(value: Any, is_top: bool) -> tuple[Any, ...]:
    if isinstance(value, list):
        return tuple(value)
    if isinstance(value, Mapping):
        return tuple(value.items())
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, value.co_consts
    if isinstance(value, types.FunctionType) and (is_top or _is_users(value)):
        names = list(_names(value.__code__))
        used = [value.__globals__.get(name) for name in names]
        modules = [item for item in used if isinstance(item, types.ModuleType) and _is_users(item)]
        used += [vars(module).get(name) for module in modules for name in names]
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, *used, *closure
    if isinstance(value, type | types.FunctionType | types.ModuleType):
        return (value.__name__,)
    if hasattr(value, "to_numpy"):
        return (value.to_numpy(),)
    is_settings = (
        isinstance(value, types.SimpleNamespace) or is_dataclass(value) or _is_users(type(value))
    )
    return type(value).__name__, *(getattr(value, "__dict__", {}).items() if is_settings else ())


def _is_users(thing: Any) -> bool:
    """Whether a module, or the module that defines something, is neither installed nor ours."""
    module = thing if isinstance(thing, types.ModuleType) else sys.modules.get(thing.__module__)
    file = getattr(module, "__file__", None)
    if file is None:
        return module is None or module.__name__ == "__main__"
    return "site-packages" not in file and not file.startswith(_NOT_THE_USERS)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
