"""Digests of a user's function and data, so that an edited study does not resume old work."""

import functools
import logging
import os
import random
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
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
# Their state is no setting, and differs in every process.
_RESTLESS = np.random.Generator, np.random.RandomState, random.Random, logging.Logger
# Settings lie near an object's surface, and further in come its loggers, caches and registries.
_DEEPEST_LIBRARY_OBJECT = 2


def code_identity(function: Any, *, is_deep: bool = True) -> str:
    """Covers its code, and the values and the user's functions that it refers to.

    Unless `is_deep`, a library's object counts by its type alone, as in the first release.
    The two digests are equal only if there is no such object, and no file's name.
    """
    return fingerprint(*_Walk(is_deep).parts(function))


def data_parts(data: Any) -> Iterator[bytes]:
    """Any data as bytes, without the last digits, which differ between processors."""
    for part in _Walk(is_deep=True, marks_files=False).parts(data):
        if isinstance(part, float | np.floating | np.ndarray):
            part = np.asarray(part)
            if part.dtype.kind == "f":
                with np.errstate(over="ignore", under="ignore"):
                    part = part.astype(np.float32)
        if isinstance(part, np.ndarray) and not part.dtype.hasobject:
            yield part.tobytes()
        else:
            yield repr(part).encode(errors="replace")


class _Walk:
    def __init__(self, is_deep: bool, marks_files: bool = True) -> None:
        self._is_deep, self._marks_files = is_deep, is_deep and marks_files
        self._seen: dict[int, Any] = {}  # holds each object, or its id could be used again

    def parts(self, value: Any, depth: int = 0) -> Iterator[object]:
        value = getattr(value, "py_func", value)  # a numba function
        if value is None or isinstance(value, str | bytes | int | float | range | np.generic):
            yield value
            if self._marks_files and isinstance(value, str) and os.path.isfile(value):
                yield "a file"
        elif isinstance(value, np.ndarray):
            yield from (value.shape, value.tolist() if value.dtype.hasobject else value)
        elif isinstance(value, set | frozenset):
            yield sorted(map(repr, value))
        elif isinstance(value, tuple):
            for item in value:
                yield from self.parts(item, depth)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            yield from self.parts(_contents(value, is_top=len(self._seen) == 1), depth)
            if self._is_deep and depth < _DEEPEST_LIBRARY_OBJECT:
                is_library = not _is_users(value if _is_code(value) else type(value))
                yield from self.parts(_finer_contents(value), depth + is_library)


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
    if _is_code(value):
        return (value.__name__,)
    if hasattr(value, "to_numpy"):
        return (value.to_numpy(),)
    return type(value).__name__, *(_attributes(value).items() if _is_settings(value) else ())


def _finer_contents(value: Any) -> tuple[Any, ...]:
    """What `_contents` leaves out: methods, slots, wrapped functions and libraries' settings."""
    if isinstance(value, type) and _is_users(value):
        members = (item for item in vars(value).items() if not item[0].startswith("_abc"))
        found = [(k, v) for k, v in members if not k.startswith("__") or _is_code(v)]
        return *found, *filter(_is_users, value.__bases__)
    if isinstance(value, property):
        return (value.fget,)
    if isinstance(value, functools.cached_property):
        return (value.func,)
    if "__wrapped__" in _attributes(value) or isinstance(value, staticmethod | classmethod):
        wrapped = value.__wrapped__
        return (wrapped,) if _is_code(wrapped) and _is_users(wrapped) else ()
    is_covered = isinstance(value, list | Mapping | functools.partial | types.MethodType)
    if is_covered or _is_code(value) or isinstance(value, types.CodeType):
        return ()
    if isinstance(value, _RESTLESS):
        return ()
    if hasattr(value, "to_numpy"):
        return tuple(map(str, getattr(value, "columns", ())))
    if _is_users(type(value)):
        return type(value), *(getattr(value, slot, None) for slot in _slots(value))
    if _is_settings(value):
        return ()
    public = [item for item in _attributes(value).items() if not item[0].startswith("_")]
    text = repr(value)
    return "" if "0x" in text else text, *public


def _attributes(value: Any) -> Mapping[str, Any]:
    return getattr(value, "__dict__", {})


def _slots(value: Any) -> list[str]:
    members = (item for kind in type(value).__mro__ for item in vars(kind).items())
    return [name for name, member in members if isinstance(member, types.MemberDescriptorType)]


def _is_code(value: Any) -> bool:
    return isinstance(value, type | types.FunctionType | types.ModuleType)


def _is_settings(value: Any) -> bool:
    return isinstance(value, types.SimpleNamespace) or is_dataclass(value) or _is_users(type(value))


def _is_users(thing: Any) -> bool:
    """Whether a module, or the module that defines something, is neither installed nor ours."""
    module = thing if isinstance(thing, types.ModuleType) else sys.modules.get(thing.__module__)
    file = getattr(module, "__file__", None)
    if file is None:
        return module is None or module.__name__ == "__main__"
    return not _is_installed(file)


@functools.cache
def _is_installed(file: str) -> bool:
    return file.startswith(_NOT_THE_USERS) or not _LIBRARY_FOLDERS.isdisjoint(Path(file).parts)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
