"""The score functions ψ of Thompson's (2001) robust tests, applied to residuals."""

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import Floats
from mcsim.jit import kernel

LEAST_SQUARES, LAD, HUBER, STUDENT, WILCOXON, NORMAL_RANKS, SIGN_RANKS = range(7)
SCORES = {
    "least_squares": LEAST_SQUARES,
    "lad": LAD,
    "huber": HUBER,
    "t3": STUDENT,
    "wilcoxon": WILCOXON,
    "normal_ranks": NORMAL_RANKS,
    "sign_ranks": SIGN_RANKS,
}

_HUBER_CORNER = 1.345
_TIE = 1e-9  # in standard deviations: closer residuals differ by rounding alone


def rank_values(score: int, size: int, max_lags: int) -> Floats:
    """Row p, column j: the score of rank 1 + j/2 among the size − 1 − p residuals of p lags."""
    counts = size - 1 - np.arange(max_lags + 1)[:, None]
    levels = np.minimum((np.arange(2 * size) + 1) / (2 * counts), 1)
    if score == NORMAL_RANKS:
        return ndtri(levels)
    return np.sign(levels - 0.5) if score == SIGN_RANKS else levels - 0.5


@kernel
def scored(residuals: Floats, score: int, by_rank: Floats) -> Floats:
    """ψ of the residuals over their standard deviation. Ties share their mid-rank."""
    n, sd = residuals.size, residuals.std()
    values = np.empty(n)
    if score < WILCOXON:
        for t in range(n):
            x = residuals[t] / sd
            if score == LAD:
                x = 1.0 * (x > _TIE) - 1.0 * (x < -_TIE)
            elif score == HUBER:
                x = min(max(x, -_HUBER_CORNER), _HUBER_CORNER)
            elif score == STUDENT:
                x /= 3 + x * x
            values[t] = x
        return values
    order, first = np.argsort(residuals), 0
    for last in range(n):
        if last == n - 1 or residuals[order[last + 1]] - residuals[order[last]] > _TIE * sd:
            for k in range(first, last + 1):
                values[order[k]] = by_rank[first + last]
            first = last + 1
    return values
