"""Checks of scalar arguments, shared by every public function."""

import math
import numbers
import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats
from mcsim.errors import InputError
from mcsim.folders import try_writing_in


def whole_number(value: Any, name: str, low: int, high: float = math.inf) -> int:
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    if isinstance(value, bool) or not is_whole or not low <= int(value) <= high:
        span = f"of at least {low}" if math.isinf(high) else f"from {low} to {high:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)


def real_number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_real or not math.isfinite(value) or not low <= value <= high:
        span = "" if math.isinf(low) and math.isinf(high) else f" from {low:g} to {high:g}"
        raise InputError(f"{name} must be a finite number{span}, not {value!r}")
    return float(value)


def one_of(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def real_array(values: Any, name: str) -> Floats:
    """`values` as a fresh float array, with masked and missing entries as NaN."""
    try:
        if np.asarray(values).dtype.kind in "cmM" or values is None:
            raise TypeError("they are not real numbers")
        if hasattr(values, "to_numpy") and hasattr(values, "isna"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        elif np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        return np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only ({error})") from None


def quantile_levels(tau: ArrayLike) -> Floats:
    """`tau` as a flat array of levels strictly between 0 and 1."""
    taus = real_array(tau, "tau")
    if taus.ndim > 1 or taus.size == 0:
        raise InputError("tau must be a number or a flat, non-empty sequence of numbers")
    taus = taus.reshape(-1)
    for level in taus[~((taus > 0) & (taus < 1))]:
        hint = f"; for {level:g}% write {level / 100:g}" if 1 < level < 100 else ""
        raise InputError(f"tau must lie strictly between 0 and 1, not {level:g}{hint}")
    return taus


def writable_file(path: str | os.PathLike[str], name: str) -> Path:
    """Find out before a long run, not after it, that its output cannot be written."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{name} must be a file, and {path} is a folder")
    try:
        try_writing_in(path.parent)
    except OSError as error:
        raise InputError(
            f"cannot write in the folder {path.parent} ({error.strerror}); choose another {name}"
        ) from None
    return path


def replaceable_file(out: str | os.PathLike[str], load: Callable[[Path], object]) -> None:
    """An output may replace only a file of its own kind, which `load` accepts."""
    path = writable_file(out, "out")
    if path.exists() and path.stat().st_size:
        try:
            load(path)
        except ValueError as error:
            raise InputError(f"will not overwrite: {error}; move it, or change out") from None
