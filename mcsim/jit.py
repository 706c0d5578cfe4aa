"""The decorators that compile kernels, with a cache that is never stale."""

import ast
import getpass
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent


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
        digest.update(_source(name))
        modules += [found for found in _imported_by(name) if found not in modules]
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
def _imported_by(module: str) -> tuple[str, ...]:
    """The mcsim modules that `module` imports, in any spelling and at any depth of its code."""
    path = _path(module)
    home = module.split(".") if path and path.stem == "__init__" else module.split(".")[:-1]
    names = []
    for node in _statements(ast.parse(_source(module))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parents = home[: len(home) + 1 - node.level] if node.level else []
            package = ".".join([*parents, *filter(None, [node.module])])
            names += [package, *(f"{package}.{alias.name}" for alias in node.names)]
    return tuple(name for name in dict.fromkeys(names) if _path(name))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but quicker, since it skips expressions: they hold no imports."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


@cache
def _source(module: str) -> bytes:
    path = _path(module)
    return path.read_bytes() if path else b""


@cache
def _path(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "mcsim":
        return None
    place = _PACKAGE.joinpath(*parts)
    files = place / "__init__.py", place.with_suffix(".py")
    return next((file for file in files if file.is_file()), None)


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
