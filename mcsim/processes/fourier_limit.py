"""The Dickey–Fuller limit with a sine and a cosine among the deterministic terms.

Brownian motion is W(r) = ξ_0·r + Σ ξ_j √2 sin(jπr) / (jπ). For a smooth f, both ∫f W and ∫f dW are
then linear in the ξ, so one set of normals serves every trend and frequency, with no time steps.
"""

from collections.abc import Collection

import numpy as np

from mcsim.array_types import Floats
from mcsim.deterministic import TRENDS
from mcsim.jit import kernel

TERMS = 64
LOWEST_FREQUENCY, HIGHEST_FREQUENCY = 0.1, 5.0

_ANGLES = np.pi * np.arange(1, TERMS + 1)
# The mean and standard deviation of the terms of ∫W² past the last one.
_REST_MEAN = 1 / 6 - np.sum(_ANGLES**-2.0)
_REST_SD = np.sqrt(2 * (1 / 90 - np.sum(_ANGLES**-4.0)))
_RAMP = np.sqrt(2) * (-1.0) ** np.arange(TERMS) / _ANGLES**2  # of ξ_j in ∫r·(W − ξ_0·r)


def wave_loadings(trends: Collection[str], frequencies: Floats) -> Floats:
    """The normals' loadings on ∫f W and ∫f dW, shaped (TERMS + 1, 2, 4, trends, frequencies).

    The four f are the orthonormalised terms. Without a linear trend, the last one is zero.
    """
    nodes, weights = np.polynomial.legendre.leggauss(200)
    r, roots = (nodes + 1) / 2, np.sqrt(weights / 2)
    phases = np.outer(_ANGLES, r)
    levels = np.vstack([r, np.sqrt(2) * np.sin(phases) / _ANGLES[:, None]])
    slopes = np.vstack([np.ones_like(r), np.sqrt(2) * np.cos(phases)])
    series = np.stack([levels, slopes], axis=1) * roots
    loadings = np.zeros((TERMS + 1, 2, 4, len(trends), frequencies.size))
    for i, trend in enumerate(trends):
        for j, angle in enumerate(2 * np.pi * frequencies):
            powers = r ** np.arange(len(TRENDS[trend]))[:, None]
            terms = np.vstack([powers, np.sin(angle * r), np.cos(angle * r)])
            loadings[:, :, : len(terms), i, j] = series @ np.linalg.qr((terms * roots).T)[0]
    return loadings


def draw_fourier_ratios(loadings: Floats, rng: np.random.Generator, reps: int) -> Floats:
    """DF_k = ∫D dW / (∫D²)^½, where D is W less its fit, shaped (reps, trends, frequencies)."""
    normals = rng.standard_normal((reps, TERMS + 2))
    end, bridge, rest = normals[:, 0], normals[:, 1:-1], normals[:, -1]
    square = end * (end / 3 + 2 * bridge @ _RAMP) + bridge**2 @ _ANGLES**-2.0
    fits = (normals[:, :-1] @ loadings.reshape(TERMS + 1, -1)).reshape(reps, 2, 4, -1)
    ratios = _ratios((end**2 - 1) / 2, square + _REST_MEAN + _REST_SD * rest, fits)
    return ratios.reshape(reps, *loadings.shape[-2:])


@kernel
def _ratios(score: Floats, square: Floats, fits: Floats) -> Floats:
    """From ∫W dW and ∫W², less what the fitted terms account for."""
    ratios = np.empty((len(fits), fits.shape[-1]))
    for rep in range(len(fits)):
        for cell in range(fits.shape[-1]):
            above, below = score[rep], square[rep]
            for term in range(4):
                above -= fits[rep, 0, term, cell] * fits[rep, 1, term, cell]
                below -= fits[rep, 0, term, cell] ** 2
            ratios[rep, cell] = above / np.sqrt(below)
    return ratios
