"""Compiled kernels on disk: never stale, and compiled again if damaged or never stored."""

import ast
import getpass
import hashlib
import os
import pickle
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

from mcsim.folders import try_writing_in

_PACKAGE = Path(__file__).parent


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache of one kernel, which keeps nothing if no folder can be written."""
    if not (folder := _cache_folder(function.__module__)):
        return NullCache()
    # numba reads the folder only now, so the user's own kernels are not affected.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        found = _ForgivingCache(function)
    except (OSError, RuntimeError):
        return NullCache()
    finally:
        numba.config.CACHE_DIR = users_folder
    # On a full disk numba turns to a folder of its own, whose code could be stale.
    return found if found.cache_path.startswith(folder) else NullCache()


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next run's time
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):
    """Stores code with its checksum, since damaged machine code ends the process.

    It stores the key too: two processes that save at once can swap each other's files.
    """

    def save(self, key: Any, code: Any) -> None:
        entry = self._dump((key, code))
        super().save(key, (zlib.crc32(entry), entry))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything
            checksum, entry = super().load(key)
            if checksum == zlib.crc32(entry):
                stored_key, code = pickle.loads(entry)
                return code if stored_key == key else None
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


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
            try_writing_in(folder)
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
