"""A study's design: its cells, their random streams, and their place in the result."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.engine.resources import check_memory
from mcsim.errors import InputError

Cell = dict[str, Any]
DesignSpec = Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Design:
    cells: list[Cell]
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    coords: dict[str, tuple[str, np.ndarray]]


def read_design(spec: DesignSpec) -> Design:
    """A mapping gives every combination of its lists; a sequence of mappings gives those cells."""
    if isinstance(spec, Mapping):
        factors = {name: _levels(name, values) for name, values in spec.items()}
        check_memory(2000.0 * math.prod(map(len, factors.values())), "use fewer cells")
        cells = [
            dict(zip(factors, row, strict=True)) for row in itertools.product(*factors.values())
        ]
        coords = {name: (name, coordinate(values)) for name, values in factors.items()}
        design = Design(cells, tuple(factors), tuple(map(len, factors.values())), coords)
    else:
        listed = list(spec) if isinstance(spec, Iterable) else []
        if not listed or not all(
            isinstance(cell, Mapping) and set(cell) == set(listed[0]) for cell in listed
        ):
            raise InputError(
                "design must map names to lists of values, or list cells with the same names"
            )
        coords = {name: ("cell", coordinate([cell[name] for cell in listed])) for name in listed[0]}
        design = Design([dict(cell) for cell in listed], ("cell",), (len(listed),), coords)
    seen = set()
    for stream in map(stream_of, design.cells):
        if stream in seen:
            raise InputError(f"design has the cell ({stream}) twice; list each value once")
        seen.add(stream)
    return design


def stream_of(cell: Cell, ignored: Sequence[str] = ()) -> str:
    """A cell's own name, so that its draws do not depend on what other cells there are."""
    kept = sorted(name for name in cell if name not in ignored)
    return ", ".join(f"{name}={label(cell[name])}" for name in kept)


def label(value: Any) -> str:
    """The same text in every process, and for 1, 1.0 and numpy's 1."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if isinstance(value, numbers.Real):
        return f"{float(value) + 0.0:.15g}"
    if isinstance(value, list | tuple | np.ndarray):
        return f"({', '.join(map(label, value))})"
    text = getattr(value, "__name__", None) or repr(value)
    if " at 0x" in text or text == "<lambda>":
        raise InputError(
            f"the design value {text} has no lasting name; put a label in the design, and look "
            "the object up in generate"
        )
    return text


def coordinate(values: Sequence[Any]) -> np.ndarray:
    if all(isinstance(value, numbers.Real | np.bool_) for value in values):
        return np.array(values)
    return np.array([label(value) for value in values])


def _levels(name: str, values: Any) -> list[Any]:
    if isinstance(values, str | set) or not np.iterable(values) or not (levels := list(values)):
        raise InputError(f"design[{name!r}] must be a non-empty list of values, not {values!r}")
    return levels
