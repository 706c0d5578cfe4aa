"""The limit of the t-ratio on the cubed level, for Kapetanios, Shin and Snell's (2003) alternative.

With X = W − a − b·r the demeaned or detrended Brownian motion, Itô's formula gives

    ∫X³ dW = (X(1)⁴ − X(0)⁴)/4 − (3/2)∫X² + b∫X³.

Only ordinary integrals are left, and the trapezoid rule biases their law by O(1/steps²).
"""

import numpy as np

from mcsim.array_types import Floats
from mcsim.jit import kernel, reduction

STEPS = 768  # the bias is then below 0.001 from 1% to 99%


def draw_cubic_ratios(rng: np.random.Generator, reps: int) -> Floats:
    """KSS with a constant and with a trend, shaped (reps, 2)."""
    return cubic_ratios(rng.standard_normal((reps, STEPS)))


@kernel
def cubic_ratios(normals: Floats) -> Floats:
    """∫C dW / (∫C²)^½, where C is X³ less its own fit on the same terms."""
    steps = normals.shape[1]
    path, weights, line = np.zeros(steps + 1), np.empty(steps + 1), np.empty(steps + 1)
    for t in range(steps + 1):
        weights[t] = (1.0 if 0 < t < steps else 0.5) / steps
        line[t] = np.sqrt(12.0) * (t / steps - 0.5)
    ratios, step_sd = np.empty((len(normals), 2)), steps**-0.5
    for rep in range(len(normals)):
        level = 0.0
        for t in range(steps):
            level += normals[rep, t] * step_sd
            path[t + 1] = level
        ratios[rep, 0] = _ratio(path, weights, line, 0.0)
        ratios[rep, 1] = _ratio(path, weights, line, 1.0)
    return ratios


@reduction
def _ratio(path: Floats, weights: Floats, line: Floats, has_trend: float) -> float:
    mean = tilt = square = cube = tilted_cube = sixth = 0.0
    for t in range(path.size):
        mean += weights[t] * path[t]
        tilt += weights[t] * line[t] * path[t] * has_trend
    for t in range(path.size):
        x = path[t] - mean - tilt * line[t]
        square += weights[t] * x * x
        cube += weights[t] * x * x * x
        tilted_cube += weights[t] * x * x * x * line[t] * has_trend
        sixth += weights[t] * (x * x * x) ** 2
    end, root_12 = path[-1], np.sqrt(12.0)
    first, last = -mean - tilt * line[0], end - mean - tilt * line[-1]
    score = (last**4 - first**4) / 4 - 1.5 * square + root_12 * tilt * cube
    score -= cube * end + tilted_cube * root_12 * (end / 2 - mean)
    return score / np.sqrt(sixth - cube**2 - tilted_cube**2)
