"""Siddiqui's estimate of the sparsity 1 / f(F⁻¹(τ)), from fits at τ − h and τ + h."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import Floats, Ints
from mcsim.checks import one_of
from mcsim.estimators import status
from mcsim.estimators.quantile_fit import fit_quantiles, residual_signs
from mcsim.jit import kernel

BANDWIDTH_RULES = ("hall-sheather", "bofinger")


class Levels(NamedTuple):
    """Quantile levels, each with the bandwidth constant·n^(−rate)."""

    taus: Floats
    constants: Floats
    rate: float


class FlankedFits(NamedTuple):
    taus: Floats
    widths: Floats
    loadings: Floats  # one row per level fitted
    where: Ints  # (3, τ): the rows of τ − h, τ and τ + h


def with_bandwidths(taus: Floats, rule: str, multiplier: float = 1.0) -> Levels:
    """The rules of Hall and Sheather (for 5% tests) and of Bofinger, with a normal reference."""
    z = ndtri(taus)
    density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    if one_of(rule, "bandwidth", BANDWIDTH_RULES) == "bofinger":
        base, rate = 4.5 * density**4 / (2 * z * z + 1) ** 2, 1 / 5
    else:
        base, rate = ndtri(0.975) ** 2 * 1.5 * density**2 / (2 * z * z + 1), 1 / 3
    return Levels(taus, multiplier * base**rate, rate)


@kernel
def bandwidths(levels: Levels, n: int) -> Floats:
    """Halved, as in R's quantreg, until τ ± h lies inside (0, 1)."""
    widths = levels.constants * n**-levels.rate
    for k, tau in enumerate(levels.taus):
        while widths[k] >= min(tau, 1 - tau):
            widths[k] /= 2
    return widths


@kernel
def fit_flanked(q: Floats, y: Floats, levels: Levels) -> FlankedFits:
    """`q` is an orthonormal design with a constant first."""
    widths = bandwidths(levels, y.size)
    ordered, where = _flanked(levels.taus, widths)
    return FlankedFits(levels.taus, widths, fit_quantiles(q, y, ordered), where)


@kernel
def loading_error(q: Floats, fits: FlankedFits, k: int) -> float:
    """A loading's standard error at the k-th τ: √(τ(1−τ)) times the sparsity at the mean design."""
    rise = (fits.loadings[fits.where[2, k], 0] - fits.loadings[fits.where[0, k], 0]) * q[0, 0]
    return np.sqrt(fits.taus[k] * (1 - fits.taus[k])) * rise / (2 * fits.widths[k])


@kernel
def diagnose(q: Floats, y: Floats, fits: FlankedFits, k: int, noise: float, signs: Floats) -> int:
    """The status of the fit at the k-th τ, whose residuals' signs are left in `signs`."""
    p, n = q.shape
    below = residual_signs(q, y, fits.loadings[fits.where[0, k]], signs) - p
    above = residual_signs(q, y, fits.loadings[fits.where[2, k]], signs) - p
    at_tau = residual_signs(q, y, fits.loadings[fits.where[1, k]], signs) - p
    code = status.of_quantile(fits.taus[k], n, p, at_tau)
    # A mass point that fills much of the bandwidth spoils the sparsity estimate.
    is_lumpy = max(below, above) > max(n * fits.widths[k] / 2, 3)
    if code == status.OK and (is_lumpy or not loading_error(q, fits, k) > 1e-12 * noise):
        return status.TIED
    return code


@kernel
def _flanked(taus: Floats, widths: Floats) -> tuple[Floats, Ints]:
    """All of τ − h, τ and τ + h in order, for warm starts, and their positions, shaped (3, τ)."""
    ordered = np.empty(3 * taus.size)
    positions = np.empty((3, taus.size), dtype=np.int64)
    for size in range(ordered.size):  # an insertion sort, which compiles faster than argsort
        k, side = divmod(size, 3)
        level, place = taus[k] + (side - 1) * widths[k], size
        while place > 0 and ordered[place - 1] > level:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = level
    for k in range(taus.size):
        for side in range(3):
            positions[side, k] = np.searchsorted(ordered, taus[k] + (side - 1) * widths[k])
    return ordered, positions
