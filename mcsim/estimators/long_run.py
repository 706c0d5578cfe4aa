"""Kernel estimates of long-run covariances, with Andrews's (1991) plug-in bandwidths."""

from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.linear import dot
from mcsim.jit import kernel

BARTLETT, QUADRATIC_SPECTRAL, PARZEN = range(3)
KERNELS = {"bartlett": BARTLETT, "quadratic-spectral": QUADRATIC_SPECTRAL, "parzen": PARZEN}
AUTOMATIC = -1.0

# The quadratic-spectral weights never end, but are below 1e-4 this many bandwidths out.
_SPECTRAL_REACH = 50
# Keeps the plug-in bandwidth finite when a series is close to a unit root.
_HIGHEST_AUTOCORRELATION = 0.97


class Window(NamedTuple):
    """Lag j gets the weight k(j / bandwidth). A bandwidth of 0 keeps lag 0 alone."""

    kernel: int
    bandwidth: float


@kernel
def long_run_covariance(series: Floats, window: Window) -> tuple[Floats, Floats]:
    """Ω = Σ_j Γ_j over all j, and Δ = Σ_{j≥0} Γ_j, where Γ_j[a, b] = E a_t·b_{t+j}.

    `series` holds one series per row, each with mean zero.
    """
    count, n = series.shape
    bandwidth = (
        plug_in_bandwidth(series, window.kernel) if window.bandwidth < 0 else window.bandwidth
    )
    reach = _SPECTRAL_REACH * bandwidth if window.kernel == QUADRATIC_SPECTRAL else bandwidth
    two_sided, one_sided = np.zeros((count, count)), np.zeros((count, count))
    for lag in range(int(min(reach, n - 1)) + 1):
        weight = _weight(lag / bandwidth, window.kernel) / n if lag else 1 / n
        for a in range(count):
            for b in range(count):
                term = weight * dot(series[a, : n - lag], series[b, lag:])
                one_sided[a, b] += term
                two_sided[a, b] += term
                if lag:
                    two_sided[b, a] += term
    return two_sided, one_sided


@kernel
def plug_in_bandwidth(series: Floats, kernel_code: int) -> float:
    """From an AR(1) fit to each row. Rows are standardised first, so units do not matter."""
    n = series.shape[1]
    numerator = denominator = 0.0
    for row in range(len(series)):
        earlier, later = series[row, : n - 1], series[row, 1:]
        rho = dot(earlier, later) / dot(earlier, earlier)
        if not abs(rho) < _HIGHEST_AUTOCORRELATION:
            rho = np.copysign(_HIGHEST_AUTOCORRELATION, rho)
        weight = ((1 + rho) / (1 - rho)) ** 2
        shape = (1 - rho * rho) if kernel_code == BARTLETT else (1 - rho) ** 2
        numerator += weight * (2 * rho / shape) ** 2
        denominator += weight
    if kernel_code == BARTLETT:
        return 1.1447 * (n * numerator / denominator) ** (1 / 3)
    return (2.6614 if kernel_code == PARZEN else 1.3221) * (n * numerator / denominator) ** (1 / 5)


@kernel
def long_run_variance(values: Floats, window: Window) -> float:
    centred, mean = np.empty((1, values.size)), values.mean()
    for t in range(values.size):
        centred[0, t] = values[t] - mean
    return long_run_covariance(centred, window)[0][0, 0]


@kernel
def long_run_correlation(left: Floats, right: Floats, window: Window) -> float:
    pair = np.empty((2, left.size))
    left_mean, right_mean = left.mean(), right.mean()
    for t in range(left.size):
        pair[0, t], pair[1, t] = left[t] - left_mean, right[t] - right_mean
    omega, _ = long_run_covariance(pair, window)
    ratio = omega[0, 1] / np.sqrt(omega[0, 0] * omega[1, 1])
    return np.sign(ratio) if abs(ratio) > 1 else ratio


@kernel
def _weight(x: float, kernel_code: int) -> float:
    if kernel_code == BARTLETT:
        return 1 - x
    if kernel_code == PARZEN:
        return 1 - 6 * x * x * (1 - x) if x <= 0.5 else 2 * (1 - x) ** 3
    angle = 6 * np.pi * x / 5
    return 3 * (np.sin(angle) / angle - np.cos(angle)) / angle**2
