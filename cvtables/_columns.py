"""Interpolation along every axis but the probability, for many points at once.

A point's value is a weighted sum of the grid's entries around its cell: 256 of them at each
probability, where four cubic axes vary. Scattered points each gather their own entries. Points that
crowd into the same cells are sorted by cell, so that one matrix product serves all of a cell's.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvtables._axis import Axis
from cvtables._normal import Floats

Indices = NDArray[np.intp]
# The interpolated value of each point in a batch, at the probability node given for that point.
Column = Callable[[Indices], Floats]

# Enough to hide numpy's overhead, and few enough to stay in cache.
_POINTS_PER_BATCH, _ENTRIES_PER_GATHER, _ENTRIES_PER_PRODUCTS = 1 << 13, 1 << 17, 1 << 20
# Of a point, of an entry and of starting a product, where gathering an entry costs 1.
_COST_OF_SORTING, _COST_OF_MULTIPLYING, _COST_OF_CELL = 40, 0.025, 800
# The probability intervals that share a product. More would mean fewer products, but larger ones.
_BAND = 4
# The axes whose weights are multiplied out. The others' are applied to the sums over these.
_INNER_AXES = 3


class _Varying(NamedTuple):
    axis: Axis
    values: NDArray[Any]
    width: int


def columns(
    grid: NDArray[Any],
    axes: Sequence[Axis],
    points: Sequence[NDArray[Any]],
    size: int,
    max_width: int,
    wanted: Indices | None = None,
) -> Iterator[tuple[slice | Indices, Column]]:
    """Batches that cover the `size` points, in any order, each with the reader of its values.

    `wanted` promises that each point is read only at that probability node and the next.
    Without it, a point is expected to be read as often as a bisection needs.
    """
    if size == 0:
        return
    grid, varying = _fix_constant_axes(grid, axes[:-1], points, max_width)
    probs = grid.shape[-1]
    reads, span = (probs.bit_length() + 2, probs) if wanted is None else (2, min(_BAND + 1, probs))
    entries = math.prod(one.width for one in varying)
    cells = math.prod(len(one.axis) - one.width + 1 for one in varying) * math.ceil(probs / span)
    per_point = _COST_OF_SORTING + span * entries * _COST_OF_MULTIPLYING
    if size * reads * entries <= size * per_point + cells * _COST_OF_CELL:
        yield from _point_by_point(grid, varying, size)
    else:
        lowest = 0 if wanted is None else np.minimum(wanted // _BAND * _BAND, probs - span)
        yield from _cell_by_cell(grid, varying, lowest, span)


def _point_by_point(
    grid: NDArray[Any], varying: Sequence[_Varying], size: int
) -> Iterator[tuple[slice, Column]]:
    flat = grid.ravel()
    corners, offsets = _positions(grid.shape, varying, size)
    step = min(max(_ENTRIES_PER_GATHER // offsets.size, 256), _POINTS_PER_BATCH)
    for start in range(0, size, step):
        batch = slice(start, start + step)
        weights = _weights(varying, batch, np.unravel_index(corners[batch], grid.shape))
        yield batch, partial(_gather, flat, corners[batch], offsets, weights)


def _gather(
    flat: NDArray[Any], corners: Indices, offsets: Indices, weights: Floats, nodes: Indices
) -> Floats:
    entries = flat.take((corners + nodes)[:, None] + offsets, mode="wrap")
    return np.einsum("pk,kp->p", entries, weights)


def _cell_by_cell(
    grid: NDArray[Any], varying: Sequence[_Varying], lowest: Indices | int, span: int
) -> Iterator[tuple[Indices, Column]]:
    """Each point can be read at `span` probability nodes, from its `lowest` on."""
    flat, outer = grid.astype(float).ravel(), max(len(varying) - _INNER_AXES, 0)
    corners, offsets = _positions(grid.shape, varying, varying[0].values.size)
    corners += lowest
    order = corners.argsort()
    step = min(_ENTRIES_PER_PRODUCTS // offsets.size + 1, _POINTS_PER_BATCH)
    offsets = offsets.reshape(math.prod(one.width for one in varying[:outer]), -1)
    # By (inner entry, node × outer entry).
    block = (offsets.T[:, None] + np.arange(span)[:, None]).reshape(offsets.shape[1], -1)
    for start in range(0, order.size, step):
        batch = order[start : start + step]
        corner = corners[batch]
        firsts = np.unravel_index(corner, grid.shape)
        weights = _weights(varying[outer:], batch, firsts[outer:]).T
        sums = np.empty((batch.size, block.shape[1]))
        for begin, end in pairwise(np.flatnonzero(np.diff(corner, prepend=-1, append=-1)).tolist()):
            entries = flat[corner[begin] :].take(block, mode="wrap")
            np.matmul(weights[begin:end], entries, out=sums[begin:end])
        rows, origins = sums.reshape(-1, len(offsets)), np.arange(batch.size) * span - firsts[-1]
        yield batch, partial(_pick, rows, origins, _weights(varying[:outer], batch, firsts))


def _pick(rows: Floats, origins: Indices, weights: Floats, nodes: Indices) -> Floats:
    return np.einsum("pk,kp->p", rows.take(origins + nodes, axis=0), weights)


def _positions(
    shape: tuple[int, ...], varying: Sequence[_Varying], size: int
) -> tuple[Indices, Indices]:
    """In the flat grid: each point's first entry, and the distances from there to all of them."""
    corners, offsets = np.zeros(size, dtype=np.intp), np.zeros(1, dtype=np.intp)
    for k, (axis, values, width) in enumerate(varying):
        stride = math.prod(shape[k + 1 :])
        corners += stride * axis._first_nodes(values, width)
        offsets = (offsets[:, None] + stride * np.arange(width)).ravel()
    return corners, offsets


def _weights(
    varying: Sequence[_Varying], batch: slice | Indices, firsts: Sequence[Indices]
) -> Floats:
    """By (entry, point): the products of the weights along these axes."""
    weights = np.ones((1, firsts[0].size))
    for (axis, values, width), first in zip(varying, firsts, strict=False):
        along_axis = axis._lagrange(values[batch], first, width)
        weights = (weights[:, None] * along_axis).reshape(-1, first.size)
    return weights


def _fix_constant_axes(
    grid: NDArray[Any], axes: Sequence[Axis], points: Sequence[NDArray[Any]], max_width: int
) -> tuple[NDArray[Any], list[_Varying]]:
    """Interpolate once along each axis that has a single value; list the axes that are left."""
    window, fixed, varying = [], [], []
    for position, (axis, values) in enumerate(zip(axes, points, strict=True)):
        width = min(axis.width, max_width)
        if values.size == 1:
            first, weights = axis._stencil(values, width)
            window.append(slice(first[0], first[0] + width))
            fixed.append((position, weights[:, 0]))
        else:
            window.append(slice(None))
            varying.append(_Varying(axis, values, width))
    grid = grid[tuple(window)]
    for done, (position, weights) in enumerate(fixed):
        grid = np.einsum("k,k...->...", weights, np.moveaxis(grid, position - done, 0))
    return grid, varying
