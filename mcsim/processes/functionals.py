"""Functionals of the Ornstein–Uhlenbeck process dJ = cJ dr + dW, J(0) = 0, with no time steps.

Given its end point, J is a known curve plus an independent bridge B:

    J(r) = J(1)·g(r) + B(r),   g(r) = sinh(cr) / sinh(c),
    B(r) = Σ ξ_k √2 sin(kπr) / √(k²π² + c²),   ξ_k iid N(0, 1).

The sines are the same for every c, so one set of normals serves all c, and each integral is a
weighted sum of ξ_k or ξ_k². The terms past `TERMS` are replaced by variables with the same
covariances (linear sums) or the same four cumulants (∫B²). Itô's identity gives ∫J dW; its terms
in J(1)², which cancel catastrophically at large c, are cancelled on paper.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.deterministic import INTERCEPT_TRENDS, LINEAR, TRENDS
from mcsim.jit import kernel, reduction

TERMS = 64
LOWEST_C, HIGHEST_C = -1e5, 100.0

_TAIL_TERMS = 200_000
_ROOT_12 = np.sqrt(12.0)


class Expansion(NamedTuple):
    """The constants of the series, with c last. `line` below is √12·(r − ½)."""

    c: Floats
    end_sd: Floats  # of J(1)
    curve: Floats  # ∫g², ∫g, ∫g·line
    drift: Floats  # ∫g·w, ∫w, ∫w·line, where w = g′ − cg
    linear: Floats  # (terms + 3, 3): the normals' loadings on ∫gB, ∫B, ∫line·B
    variances: Floats  # (terms,): their squares' loadings on ∫B²
    remainder: Floats  # (4,): the rest of ∫B² as a cubic in one more normal


class Paths(NamedTuple):
    """All that the statistics need from each path, shaped (reps, c)."""

    end: Floats  # J(1)
    cross: Floats  # ∫gB
    level: Floats  # ∫B
    slope: Floats  # ∫line·B
    square: Floats  # ∫B²


def trend_position(trend: str) -> int:
    """Where the laws below keep `trend`, on their axis of raw, demeaned and detrended."""
    return list(TRENDS).index(trend)


def expand(c: Floats, terms: int = TERMS) -> Expansion:
    columns = zip(*(_constants(float(value), terms) for value in c), strict=True)
    return Expansion(*(np.ascontiguousarray(np.stack(column, axis=-1)) for column in columns))


def draw_paths(series: Expansion, rng: np.random.Generator, reps: int) -> Paths:
    normals = rng.standard_normal((reps, len(series.linear) + 2))
    paths = np.empty((len(Paths._fields), reps, series.c.size))
    _sum_series(series, normals, paths, np.empty((4, series.c.size)))
    return Paths(*paths)


def draw_dickey_fuller(series: Expansion, rng: np.random.Generator, reps: int) -> Floats:
    """DF(c) = ∫D dW / (∫D²)^½ for D raw, demeaned and detrended, shaped (reps, 3, c)."""
    score, information = least_squares_moments(series, draw_paths(series, rng, reps))
    return score / np.sqrt(information)


def adf_t_ratios(series: Expansion, paths: Paths) -> Floats:
    """The t-ratio for a unit root, with no terms, a constant and a trend: (reps, 3, c)."""
    score, information = least_squares_moments(series, paths)
    return (series.c * information + score) / np.sqrt(information)


def gls_t_ratios(series: Expansion, paths: Paths) -> Floats:
    """The DF-GLS t-ratio with a constant and with a trend, shaped (reps, 2, c)."""
    ends, squares = _gls_detrended(series, paths)
    return (ends**2 - 1) / (2 * np.sqrt(squares))


def point_optimal_statistics(series: Expansion, paths: Paths) -> Floats:
    """Elliott, Rothenberg and Stock's P_T with a constant and with a trend: (reps, 2, c)."""
    ends, squares = _gls_detrended(series, paths)
    c = np.array([terms.gls_c for terms in INTERCEPT_TRENDS.values()])[:, None]
    return c**2 * squares + ([[0], [1]] - c) * ends**2


def _gls_detrended(series: Expansion, paths: Paths) -> tuple[Floats, Floats]:
    """V(1) and ∫V², where V is J itself (for a constant) or J less its GLS trend."""
    end, (curve_square, curve_mean, curve_tilt) = paths.end, series.curve
    square = end * (end * curve_square + 2 * paths.cross) + paths.square
    ramp = (end * curve_mean + paths.level) / 2 + (end * curve_tilt + paths.slope) / _ROOT_12  # ∫rJ
    share = (1 - LINEAR.gls_c) / (1 - LINEAR.gls_c + LINEAR.gls_c**2 / 3)
    slope = share * end + 3 * (1 - share) * ramp
    ends = np.stack([end, end - slope], axis=1)
    squares = np.stack([square, square - 2 * slope * ramp + slope**2 / 3], axis=1)
    return ends, squares


@kernel
def least_squares_moments(series: Expansion, paths: Paths) -> tuple[Floats, Floats]:
    """∫D dW and ∫D² for D raw, demeaned and detrended, each shaped (reps, 3, c)."""
    reps, cells = paths.end.shape
    score, information = np.empty((reps, 3, cells)), np.empty((reps, 3, cells))
    curve, drift = series.curve, series.drift
    for rep in range(reps):
        for j in range(cells):
            c, end = series.c[j], paths.end[rep, j]
            level, slope = paths.level[rep, j], paths.slope[rep, j]
            from_bridge = 2 * end * paths.cross[rep, j] + paths.square[rep, j]
            score[rep, 0, j] = end * end * drift[0, j] - 0.5 - c * from_bridge
            information[rep, 0, j] = end * end * curve[0, j] + from_bridge

            mean = end * curve[1, j] + level
            score[rep, 1, j] = score[rep, 0, j] - mean * (end * drift[1, j] - c * level)
            information[rep, 1, j] = information[rep, 0, j] - mean * mean

            tilt = end * curve[2, j] + slope
            tilt_of_noise = end * drift[2, j] - _ROOT_12 * level - c * slope
            score[rep, 2, j] = score[rep, 1, j] - tilt * tilt_of_noise
            information[rep, 2, j] = information[rep, 1, j] - tilt * tilt
    return score, information


@reduction
def _sum_series(series: Expansion, normals: Floats, paths: Floats, work: Floats) -> None:
    cells, terms = series.c.size, len(series.variances)
    linear, variances, remainder = series.linear, series.variances, series.remainder
    for rep in range(len(normals)):
        work.fill(0.0)
        for k in range(terms + 3):
            normal = normals[rep, k]
            for moment in range(3):
                for j in range(cells):
                    work[moment, j] += normal * linear[k, moment, j]
        for k in range(terms):
            normal_squared = normals[rep, k] ** 2
            for j in range(cells):
                work[3, j] += normal_squared * variances[k, j]
        z = normals[rep, -2]
        for j in range(cells):
            rest = ((remainder[3, j] * z + remainder[2, j]) * z + remainder[1, j]) * z
            paths[0, rep, j] = normals[rep, -1] * series.end_sd[j]
            for moment in range(3):
                paths[1 + moment, rep, j] = work[moment, j]
            paths[4, rep, j] = work[3, j] + remainder[0, j] + rest


@cache
def _constants(c: float, terms: int) -> Expansion:
    size = max(abs(c), 1e-12)
    r, weights = _quadrature()
    g = np.exp(-size * (1 - r)) * np.expm1(-2 * size * r) / np.expm1(-2 * size)
    w = -2 * size * np.exp(-c * r - size) / np.expm1(-2 * size)
    against = np.array([g, np.ones_like(r), _ROOT_12 * (r - 0.5)]) * weights

    k = np.arange(1, min(_TAIL_TERMS, 5000 + 20 * int(size)))
    frequency, odd = np.pi * k, k % 2
    variances = 1 / (frequency**2 + size**2)
    sine_coefficients = np.array(
        [(2 * odd - 1) * frequency * variances, 2 * odd, -_ROOT_12 * (1 - odd)]
    ) / np.array([np.ones_like(frequency), frequency, frequency])
    linear = (sine_coefficients * np.sqrt(2 * variances)).T
    # The symmetric square root changes smoothly with c, so the draws do too.
    values, vectors = np.linalg.eigh(linear[terms:].T @ linear[terms:])
    linear_rest = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    mean_past_last_k = np.arctan(size / (np.pi * (k[-1] + 0.5))) / (np.pi * size)
    return Expansion(
        c=np.array(c),
        end_sd=np.array(np.sqrt(np.expm1(2 * c) / (2 * c)) if c else 1.0),
        curve=against @ g,
        drift=against @ w,
        linear=np.vstack([linear[:terms], linear_rest]),
        variances=variances[:terms].copy(),
        remainder=_cornish_fisher(variances[terms:], mean_past_last_k),
    )


def _cornish_fisher(weights: Floats, shift: float) -> Floats:
    """The coefficients of a cubic in N(0, 1) that is distributed like shift + Σ weights·ξ²."""
    variance = 2 * np.sum(weights**2)
    skew = 8 * np.sum(weights**3) / variance**1.5
    kurtosis = 48 * np.sum(weights**4) / variance**2
    cubic = kurtosis / 24 - skew**2 / 18
    standard = np.array([-skew / 6, 1 - kurtosis / 8 + 5 * skew**2 / 36, skew / 6, cubic])
    return np.sqrt(variance) * standard + [shift + weights.sum(), 0, 0, 0]


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss–Legendre on panels that shrink towards 0 and 1, where g and w change fastest."""
    half = np.concatenate([[0], np.geomspace(1e-6, 0.5, 24)])
    edges = np.concatenate([half, 1 - half[-2::-1]])
    nodes, weights = np.polynomial.legendre.leggauss(16)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()
