"""Least squares by Gram–Schmidt. A design holds one regressor per row, its constant first."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.jit import in_place, kernel, reduction

FULL_RANK = -1

# A regressor is redundant when less than this share of its variation is its own.
_COLLINEAR = 1e-10
_EPSILON = np.finfo(np.float64).eps


@reduction
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for k in range(left.size):
        total += left[k] * right[k]
    return total


@kernel
def orthonormalise(design: Floats) -> tuple[Floats, Floats, int]:
    """Q, with orthonormal rows, and upper triangular R, such that design = R′Q.

    The third value is the first regressor that the earlier ones explain, or FULL_RANK.
    Removing a leading constant subtracts one number from a whole row, which is exact, so a
    level of 1e14 costs no digits.
    """
    count = len(design)
    q, r = design.copy(), np.zeros((count, count))
    has_constant = count > 0 and is_constant(design[0])
    for j in range(count):
        rounding = _EPSILON * np.sqrt(dot(q[j], q[j]))
        # Loops, because assigning to a slice would take seconds to compile in every caller.
        for i, loading in enumerate(project_out(q[j], q[:j])):
            r[i, j] = loading
        r[j, j] = np.sqrt(dot(q[j], q[j]))
        variation = 0.0
        for i in range(int(has_constant), j + 1):
            variation += r[i, j] ** 2
        if not r[j, j] > _COLLINEAR * np.sqrt(variation) + rounding:
            return q, r, j
        factor = 1 / r[j, j]
        for k in range(q.shape[1]):
            q[j, k] *= factor
    return q, r, FULL_RANK


@kernel
def project_out(values: Floats, q: Floats) -> Floats:
    """Replace `values` by its residuals on the orthonormal rows of `q`; return the loadings."""
    loadings = np.zeros(len(q))
    for _ in range(2):  # the second pass removes the first one's rounding
        for i in range(len(q)):
            loading = dot(q[i], values)
            loadings[i] += loading
            for k in range(values.size):
                values[k] -= loading * q[i, k]
    return loadings


@in_place
def back_substitute(r: Floats, loadings: Floats) -> None:
    """Turn loadings on Q into coefficients on the design, in place."""
    for i in range(loadings.size - 1, -1, -1):
        for j in range(i + 1, loadings.size):
            loadings[i] -= r[i, j] * loadings[j]
        loadings[i] /= r[i, i]


@in_place
def is_constant(values: Floats) -> bool:
    for value in values:  # noqa: SIM110 (numba cannot compile all() of a generator)
        if value != values[0]:
            return False
    return True


@in_place
def fill_residuals(q: Floats, y: Floats, loadings: Floats, out: Floats) -> None:
    for k in range(y.size):
        out[k] = y[k]
    for j in range(len(q)):
        loading = loadings[j]
        for k in range(y.size):
            out[k] -= loading * q[j, k]


def inverses(matrices: Floats) -> Floats:
    """NaN in place of the inverse of any matrix that has none."""
    is_good = np.asarray(np.isfinite(matrices).all(axis=(-1, -2)))
    is_good[is_good] = np.linalg.slogdet(matrices[is_good]).sign != 0
    found = np.full_like(matrices, np.nan)
    found[is_good] = np.linalg.inv(matrices[is_good])
    return found
