"""Whether cubic interpolation keeps a table's quantiles in order."""

import numpy as np

from cvtables import Axis, Table
from mcsim.array_types import Floats


def rises_between_nodes(table: Table) -> bool:
    """Whether interpolated quantiles keep their order, with room to spare, in mid-cell."""
    for gaps in np.moveaxis(np.diff(table._quantiles, axis=-1), -1, 0):
        cubic = linear = gaps
        for position, axis in enumerate(list(table.axes.values())[:-1]):
            if axis.width > 2:
                cubic = _with_midpoints(cubic, axis, position, axis.width)
                linear = _with_midpoints(linear, axis, position, 2)
        if (cubic < linear / 4).any():
            return False
    return True


def _with_midpoints(grid: Floats, axis: Axis, position: int, width: int) -> Floats:
    ends = np.nan_to_num(axis.nodes, neginf=-8 * abs(axis.nodes[1]) - 8, posinf=8 * axis.nodes[-2])
    first, weights = axis._stencil((ends[1:] + ends[:-1]) / 2, width)
    grid = np.moveaxis(grid, position, -1)
    middles = sum(grid[..., first + k] * weight for k, weight in enumerate(weights))
    return np.moveaxis(np.concatenate([grid, middles], axis=-1), -1, position)
