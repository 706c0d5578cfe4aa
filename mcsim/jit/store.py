"""Where a kernel's machine code is kept: in a folder named after all that the code depends on.

numba's own cache watches only a kernel's file, so it would miss a change to a callee elsewhere.
"""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from mcsim.folders import try_writing_in


def folder_of(kernel: Any) -> Path | None:
    """None if no folder can be written. The folder is not made."""
    root = cache_root()
    return root and root / f"{kernel.__name__[:24]}-{_fingerprint(kernel)}"


@cache
def cache_root() -> Path | None:
    for root in _candidate_roots():
        try:
            root.mkdir(parents=True, exist_ok=True)
            try_writing_in(root)
        except OSError:
            continue
        return root
    return None


def globals_used_by(function: FunctionType) -> list[Any]:
    """Those that it reaches through a module of ours too."""
    names = list(_names(function.__code__))
    used = [function.__globals__.get(name) for name in names]
    for value in used:
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == "mcsim":
            found = (vars(value).get(name) for name in names)
            used += [item for item in found if not any(item is known for known in used)]
    return used


@cache
def _fingerprint(kernel: Any) -> str:
    """A digest of the kernel's code, constants and callees. Comments and docstrings are free."""
    function = kernel.py_func
    parts = (
        (sys.implementation.cache_tag, function.__module__, function.__qualname__),
        tuple(kernel.options.items()),
        _without_docstring(function),
        function.__defaults__,
        tuple(value for value in globals_used_by(function) if value is not kernel),
    )
    return hashlib.sha256(_described(parts).encode()).hexdigest()[:16]


def _without_docstring(function: FunctionType) -> CodeType:
    code = function.__code__
    return code.replace(co_consts=(None, *code.co_consts[1:])) if function.__doc__ else code


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _described(value: Any) -> str:
    """Text that is the same in every process, and differs if the compiled code could."""
    if hasattr(value, "py_func"):
        return _fingerprint(value)
    if isinstance(value, CodeType):
        return _described((value.co_code, value.co_names, value.co_varnames, value.co_consts))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"{_described(type(value))}({','.join(map(_described, value))})"
    if isinstance(value, set | frozenset):
        return str(sorted(map(_described, value)))
    if isinstance(value, ModuleType):
        return value.__name__
    if callable(value):  # a named tuple's class, or a function that numba knows
        known_by = "__module__", "__name__", "_fields", "_field_defaults"
        return str([getattr(value, name, "") for name in known_by])
    return repr(value)


def _candidate_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "mcsim").absolute()
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home_cache.is_absolute():
        yield home_cache / "mcsim"
    try:
        shared = Path(tempfile.gettempdir(), f"mcsim-{getpass.getuser()}")
        shared.mkdir(mode=0o700, exist_ok=True)
        # The cache holds code, so a folder that another user planted must not be trusted.
        if not hasattr(os, "getuid") or shared.lstat().st_uid == os.getuid():
            yield shared
    except (OSError, KeyError):
        return
