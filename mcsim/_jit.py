"""The decorators that compile kernels, with a cache that is never stale."""

import getpass
import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Imports of the modules that can hold kernels or their constants.
_IMPORT = re.compile(
    r"^from (mcsim\.(?:_jit|estimators|processes)[\w.]*) import (.*)", re.MULTILINE
)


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
    folder = _cache_folder(function.__module__)
    # numba reads the folder when it decorates, so the user's own kernels are not affected.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        options = {"_nrt": True, "fastmath": False, **options}  # or callees inherit the caller's
        return numba.njit(
            cache=bool(folder), error_model="numpy", no_cfunc_wrapper=True, **options
        )(function)
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _cache_folder(module: str) -> str:
    """A writable folder named after the sources of `module` and all that it imports, or "".

    numba watches only a kernel's own file, so it would miss a change to a callee elsewhere.
    """
    digest = hashlib.sha256()
    modules = [module]
    for name in modules:
        source = _source(name)
        digest.update(source.encode())
        for package, names in _IMPORT.findall(source):
            found = [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
            modules += [name for name in found if name not in modules and _source(name)]
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""


@cache
def _source(module: str) -> str:
    path = Path(__file__).parent.parent / f"{module.replace('.', '/')}.py"
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "mcsim")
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
