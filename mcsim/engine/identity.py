"""A digest of a user's function, so that an edited study does not resume the old one's work."""

import functools
import types
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from mcsim.engine.jobs import fingerprint


def code_identity(function: Any) -> str:
    """Covers its code, and the constants and same-module functions that it refers to."""
    return fingerprint(*_parts(function, None, set()))


def _parts(value: Any, home: str | None, seen: set[int]) -> Iterator[object]:
    value = getattr(value, "py_func", value)  # a numba function
    if value is None or isinstance(value, str | bytes | int | float | range | np.generic):
        yield value
    elif isinstance(value, np.ndarray):
        yield from (value.shape, value.tolist() if value.dtype.hasobject else value)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, tuple):
        for item in value:
            yield from _parts(item, home, seen)
    elif id(value) not in seen:
        seen.add(id(value))
        if isinstance(value, types.FunctionType):
            home = home or value.__module__
        yield from _parts(_contents(value, home), home, seen)


def _contents(value: Any, home: str | None) -> tuple[Any, ...]:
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
    if isinstance(value, types.FunctionType) and value.__module__ == home:
        used = [value.__globals__.get(name) for name in _names(value.__code__)]
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, *used, *closure
    if is_dataclass(value) and not isinstance(value, type):
        return type(value).__name__, *getattr(value, "__dict__", {}).items()
    if hasattr(value, "to_numpy"):
        return (value.to_numpy(),)
    return (getattr(value, "__qualname__", type(value).__name__),)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
