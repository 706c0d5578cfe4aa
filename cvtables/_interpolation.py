"""Tensor-product interpolation of a grid whose last axis is the probability."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cvtables._axis import Axis
from cvtables._columns import columns
from cvtables._normal import Floats, normal_cdf


def interpolate(
    grid: NDArray[Any],
    axes: Sequence[Axis],
    points: Sequence[NDArray[Any]],
    prob: Floats,
    max_width: int = 4,
) -> Floats:
    """The grid's value at flat `points` (one array per axis before the last) and `prob`."""
    result, width = np.empty(prob.size), axes[-1].width
    firsts = axes[-1]._first_nodes(prob, width)
    for batch, column in columns(grid, axes, points, prob.size, max_width, firsts):
        first = firsts[batch]
        weights = axes[-1]._lagrange(prob[batch], first, width)
        result[batch] = sum(weight * column(first + k) for k, weight in enumerate(weights))
    return result


def regrid(
    grid: NDArray[Any], axes: Sequence[Axis], values: Sequence[NDArray[Any]], max_width: int = 4
) -> Floats:
    """The grid at every combination of `values`, one flat array per axis."""
    windows, matrices = zip(
        *(a._weights(v, min(a.width, max_width)) for a, v in zip(axes, values, strict=True)),
        strict=True,
    )
    grid = grid[windows]
    # The axes that shrink most go first, which keeps the work small.
    for k in np.argsort([matrix.shape[0] / matrix.shape[1] for matrix in matrices]):
        grid = np.moveaxis(np.tensordot(matrices[k], grid, axes=(1, k)), 0, k)
    return grid


def integrate(quantiles: Floats, scores: Floats) -> tuple[Any, Any, Any]:
    """The first three moments of laws whose quantiles at Φ(scores) are on the last axis."""
    z = np.linspace(-7, 7, 1401)
    weights = np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    k = np.clip(np.searchsorted(scores, z), 1, scores.size - 1)
    share = (z - scores[k - 1]) / (scores[k] - scores[k - 1])
    values = (1 - share) * quantiles[..., k - 1] + share * quantiles[..., k]
    mean = values @ weights
    deviations = values - mean[..., None]
    return (
        mean,
        (deviations * deviations) @ weights,
        (deviations * deviations * deviations) @ weights,
    )


def invert(
    grid: NDArray[Any], axes: Sequence[Axis], points: Sequence[NDArray[Any]], stat: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """The probability at which the grid reaches `stat`, and where that is only a bound."""
    probs, scores = axes[-1].nodes, axes[-1]._scaled_nodes
    result, is_bound = np.empty(stat.size), np.empty(stat.size, dtype=bool)
    for batch, column in columns(grid, axes, points, stat.size, max_width=4):
        target = stat[batch]
        low, high = np.zeros(target.size, dtype=np.intp), np.full(target.size, probs.size - 1)
        for _ in range((probs.size - 2).bit_length()):
            middle = (low + high) // 2
            reached = (column(middle) <= target) | (middle == low)
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        left, right = column(low), column(high)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.clip((target - left) / (right - left), 0, 1)
        between = normal_cdf(scores[low] + share * (scores[high] - scores[low]))
        result[batch] = np.where(
            target >= right, probs[high], np.where(target <= left, probs[low], between)
        )
        slack = 1e-12 * (np.abs(left) + np.abs(right))
        is_bound[batch] = (target < left - slack) | (target > right + slack)
    return result, is_bound
