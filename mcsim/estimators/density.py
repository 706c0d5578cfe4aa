"""Gaussian-kernel estimates of the residuals' density, at zero or at their quantiles."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.jit import in_place, kernel, reduction

BELL_UNIT = np.sqrt(128.0)

_PILOT_POINTS = 24


@in_place
def silverman_factor(n: int) -> float:
    """The normal-reference bandwidth, per standard deviation."""
    return 1.06 * n**-0.2


@in_place
def silverman_bandwidth(residuals: Floats) -> float:
    return silverman_factor(residuals.size) * _standard_deviation(residuals)


@in_place
def robust_bandwidth(ordered: Floats) -> float:
    """Silverman's other rule of thumb, which heavy tails do not inflate."""
    return 0.9 * robust_spread(ordered) * ordered.size**-0.2


@in_place
def robust_spread(ordered: Floats) -> float:
    between_quartiles = sample_quantile(ordered, 0.75) - sample_quantile(ordered, 0.25)
    return min(_standard_deviation(ordered), between_quartiles / 1.34)


@in_place
def sample_quantile(ordered: Floats, prob: float) -> float:
    place = prob * (ordered.size - 1)
    k = min(int(place), ordered.size - 2)
    return ordered[k] + (place - k) * (ordered[k + 1] - ordered[k])


@kernel
def gaussian_weights(residuals: Floats, bandwidth: float) -> Floats:
    """φ(residual / bandwidth) / bandwidth, whose mean estimates the density."""
    weights = np.empty(residuals.size)
    for t in range(residuals.size):
        weights[t] = np.exp(-0.5 * (residuals[t] / bandwidth) ** 2) / (
            bandwidth * np.sqrt(2 * np.pi)
        )
    return weights


@reduction
def bell(v: float) -> float:
    """exp(−z²/2) to within 2e-10, at v = z / BELL_UNIT. Unlike a call to exp, it vectorises.

    It is a Taylor polynomial of exp(−v²), squared six times. Its error grows with v only where the
    result has vanished.
    """
    v *= v
    v = v if v < 1.0 else 1.0
    w = 1 + v * (-1 + v * (1 / 2 + v * (-1 / 6 + v * (1 / 24 - v * (1 / 120)))))
    for _ in range(6):
        w *= w
    return w


def adaptive_density_at_quantiles(ordered: Floats, taus: Floats) -> Floats:
    """Portnoy and Koenker's (1989) adaptive kernel estimate, up to a factor, along the last axis.

    Each point's bandwidth grows as a pilot density at it falls. The pilot is computed at a few
    order statistics, closer together in the tails, and read linearly between them.
    """
    last = ordered.shape[-1] - 1
    samples = ordered.reshape(-1, last + 1)
    knots = np.rint((1 - np.cos(np.pi * np.arange(_PILOT_POINTS) / (_PILOT_POINTS - 1))) / 2 * last)
    places = np.arccos(1 - 2 * np.arange(last + 1) / last) / np.pi
    found = _adaptive_densities(samples, knots.astype(np.int64), places, taus)
    return found.reshape(*ordered.shape[:-1], taus.size)


@kernel
def _adaptive_densities(samples: Floats, knots: Ints, places: Floats, taus: Floats) -> Floats:
    """`places` says where each rank lies among the `knots`, from 0 to 1."""
    out = np.full((len(samples), taus.size), np.nan)
    at_knots, pilot, heights = np.empty(knots.size), np.empty(places.size), np.empty(places.size)
    for i in range(len(samples)):
        x, bandwidth = samples[i], robust_bandwidth(samples[i])
        if not bandwidth > 0:
            continue
        unit = 1 / (bandwidth * BELL_UNIT)
        heights.fill(1.0)
        for j, knot in enumerate(knots):
            at_knots[j] = np.log(_kernel_sum(x, heights, unit, x[knot]))
        for t, place in enumerate(places):
            pilot[t] = sample_quantile(at_knots, place)
        typical = pilot.mean()
        for t in range(x.size):
            heights[t] = np.exp((pilot[t] - typical) / 2)
        for k, tau in enumerate(taus):
            out[i, k] = _kernel_sum(x, heights, unit, sample_quantile(x, tau))
    return out


@reduction
def _kernel_sum(x: Floats, heights: Floats, unit: float, at: float) -> float:
    """Each point's bell is `heights` times as high as the usual one, and as many times narrower."""
    total = 0.0
    for t in range(x.size):
        total += heights[t] * bell((x[t] - at) * heights[t] * unit)
    return total


@in_place
def _standard_deviation(values: Floats) -> float:
    mean, squares = values.mean(), 0.0
    for value in values:
        squares += (value - mean) ** 2
    return np.sqrt(squares / (values.size - 1))
