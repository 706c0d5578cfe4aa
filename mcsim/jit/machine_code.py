"""Compiling with numba, and its code on disk: compiled again if damaged or never stored."""

import hashlib
import logging
import os
import pickle
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from mcsim.jit.policy import NotCompiled, must_compile


def dispatcher(function: Callable[..., Any], options: dict[str, Any], folder: Path | None) -> Any:
    compiled = numba.njit(**options)(function)
    compiled._cache = _Cache(folder)
    return compiled


class _Cache(NullCache):
    """One file for each signature, with a checksum, since damaged machine code ends the process."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._folder and (code := _read(self._folder / _name(signature, context.codegen()))):
            # numba's cache would first load the whole compiler, which takes longer than most jobs.
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *code)
        if not must_compile():
            raise NotCompiled
        _announce_once()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._folder and not result.library.has_dynamic_globals:
            *code, environments = result._reduce()
            # Those of numba's own functions hold nothing, and would import much of numba and scipy.
            code.append(tuple(found for found in environments if found.consts))
            _write(self._folder / _name(signature, result.codegen), code)


def _name(signature: Any, codegen: Any) -> str:
    # Two named tuples with one name print alike, so their modules and fields count too.
    types = [(str(kind), *_tuple_classes(kind)) for kind in signature]
    key = types, codegen.magic_tuple(), numba.__version__, np.__version__, numba.config.BOUNDSCHECK
    return hashlib.sha256(repr(key).encode()).hexdigest()[:16]


def _tuple_classes(kind: Any) -> list[Any]:
    own = [(kind.instance_class, kind.fields)] if hasattr(kind, "instance_class") else []
    return own + [found for item in getattr(kind, "types", ()) for found in _tuple_classes(item)]


def _checksum(path: Path, entry: bytes) -> bytes:
    return zlib.crc32(path.stem.encode() + entry).to_bytes(4)


def _read(path: Path) -> Any:
    with suppress(Exception):  # a pickle can raise anything
        stored = path.read_bytes()
        if stored[:4] == _checksum(path, stored[4:]):
            return pickle.loads(stored[4:])
    return None


def _write(path: Path, code: Any) -> None:
    entry, draft = dumps(code), path.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        path.parent.mkdir(exist_ok=True)
        draft.write_bytes(_checksum(path, entry) + entry)
        os.replace(draft, path)
    except OSError:  # a full disk costs only the next run's time
        with suppress(OSError):
            draft.unlink()


@cache
def _announce_once() -> None:
    logging.getLogger("mcsim").info("Compiling. Later runs start at once.")
