"""What a table must hold, and what may be asked of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvtables._axis import Axis
from cvtables._errors import OffGridError, TableError
from cvtables.memory import shortage


def check_contents(axes: Sequence[Axis], quantiles: NDArray[Any], errors: NDArray[Any]) -> None:
    if not axes or (axes[-1].name, axes[-1].scale) != ("prob", "probit") or axes[-1].degree > 1:
        raise TableError("a table's last axis must be prob, linear on the probit scale")
    names = {axis.name for axis in axes}
    if len(names) < len(axes):
        raise TableError("a table's axes must have distinct names")
    for axis in axes:
        if axis.at_least_minus and axis.at_least_minus not in names:
            raise TableError(f"{axis.name} is limited by {axis.at_least_minus}, which is no axis")
    shape = tuple(len(axis) for axis in axes)
    if not quantiles.shape == errors.shape == shape:
        raise TableError(f"the quantiles and standard errors must have the axes' shape {shape}")
    if not (np.isfinite(quantiles).all() and (errors >= 0).all()):
        raise TableError("the quantiles must be finite, and their errors not negative")
    if (quantiles[..., 1:] < quantiles[..., :-1]).any():
        raise TableError("the quantiles must rise with prob")


def checked_arguments(
    table: str, axes: Sequence[Axis], given: Mapping[str, ArrayLike]
) -> dict[str, NDArray[Any]]:
    """The values of every axis before `prob`. One with a single node need not be given."""
    axes = axes[:-1]
    names = [axis.name for axis in axes]
    unknown = [name for name in given if name not in names]
    missing = [axis.name for axis in axes if axis.name not in given and len(axis) > 1]
    if unknown or missing:
        fault = f"has no axis {unknown[0]}" if unknown else f"needs a value for {missing[0]}"
        raise TableError(f"{table} {fault}; its axes are {', '.join(names) or 'none'}")
    return {axis.name: axis._checked(given.get(axis.name, axis.nodes[0])) for axis in axes}


def flat_points(
    table: str, axes: Sequence[Axis], last: NDArray[Any], given: Mapping[str, ArrayLike]
) -> tuple[tuple[int, ...], list[NDArray[Any]], NDArray[Any]]:
    """The broadcast shape, and the arguments flattened; single values stay single."""
    values = checked_arguments(table, axes, given)
    try:
        shape = np.broadcast_shapes(last.shape, *(v.shape for v in values.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {v.shape}" for name, v in values.items())
        raise TableError(f"the shapes do not broadcast: {last.shape}, {shapes}") from None
    check_limits(table, axes, values)
    points = [
        v.ravel() if v.size == 1 else np.broadcast_to(v, shape).ravel() for v in values.values()
    ]
    return shape, points, np.broadcast_to(last, shape).ravel()


def check_limits(table: str, axes: Sequence[Axis], values: Mapping[str, NDArray[Any]]) -> None:
    for axis in axes:
        limit = axis.at_least_minus
        if limit and (values[axis.name] < -values[limit]).any():
            raise OffGridError(f"{axis.name} must be at least -{limit} in {table}")


def check_room(values: Sequence[NDArray[Any]], bytes_per_entry: float) -> None:
    if fault := shortage(bytes_per_entry * math.prod(v.size for v in values)):
        raise TableError(f"{fault}; ask for fewer values")
