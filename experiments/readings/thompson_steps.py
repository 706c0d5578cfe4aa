"""Thompson's algorithm (§4) for many series with a trend, with its steps kept apart.

That gives P_T his long-run variance, and lets the test regression have more lags than the one for
the nuisance parameters. With the same lags in both it equals `algorithm="thompson"`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

import cvtables

MOST_LAGS = 4
ALTERNATIVE = -13.5  # the c at which P_T is optimal


class Nuisance(NamedTuple):
    """Step 2(a) for the series `rows`, for all of which MAIC chose so many `lags`."""

    rows: np.ndarray
    lags: int
    residuals: np.ndarray
    lag_sum: np.ndarray  # Γ̂(1)


def estimate_nuisance(ys: Any, c: float) -> list[Nuisance]:
    """From an ADF regression of the series, detrended by GLS under the null `c`."""
    detrended = gls_detrend(np.asarray(ys), c)[0]
    chosen, groups = np.argmin(list(_maic(detrended)), axis=0), []
    for lags in np.unique(chosen).tolist():
        rows = np.flatnonzero(chosen == lags)
        coefficients, residuals = _regress(*_adf_regression(detrended[rows], lags))
        groups.append(Nuisance(rows, lags, residuals, 1 - coefficients[:, 1:].sum(axis=1)))
    return groups


def point_optimal_pvalues(ys: Any, c: float, groups: list[Nuisance]) -> np.ndarray:
    """Two-sided, for Elliott and Stock's P_T."""
    ys = np.asarray(ys)
    stat = gls_detrend(ys, ALTERNATIVE)[1] - (1 + ALTERNATIVE / ys.shape[1]) * gls_detrend(ys, 0)[1]
    for rows, _, residuals, lag_sum in groups:
        stat[rows] *= lag_sum**2 / (residuals**2).mean(axis=1)
    return _two_sided(cvtables.load("ers_pt").cdf(stat, warn=False, trend="ct", c=c))


def aligned_pvalues(
    ys: Any, c: float, groups: list[Nuisance], extra_lags: int
) -> dict[str, np.ndarray]:
    """Steps 2(b) to 2(d), for each score."""
    ys, pvalues = np.asarray(ys), dict[str, np.ndarray]()
    for rows, lags, residuals, lag_sum in groups:
        design, changes = _adf_regression(ys[rows], lags + extra_lags)
        level, trend = design[..., 0], np.vander(np.arange(changes.shape[1]), 2)
        others = np.dstack([np.broadcast_to(trend, (rows.size, *trend.shape)), design[..., 1:]])
        aligned = _regress(others, changes - c / ys.shape[1] * lag_sum[:, None] * level)[1]
        level = _regress(others, level)[1]
        level /= np.linalg.norm(level, axis=1, keepdims=True)
        centred, tested = residuals - residuals.mean(axis=1, keepdims=True), _scores(aligned)
        for name, scores in _scores(residuals).items():
            sd = scores.std(axis=1)
            rho = (centred * scores).mean(axis=1) / (centred.std(axis=1) * sd)
            below = _cornish_fisher((level * tested[name]).sum(axis=1) / sd, c, rho)
            pvalues.setdefault(name, np.empty(len(ys)))[rows] = _two_sided(below)
    return pvalues


def gls_detrend(ys: np.ndarray, c: float) -> tuple[np.ndarray, np.ndarray]:
    """The series less their trends, and the sums of squared quasi-differenced residuals."""
    n = ys.shape[1]
    trend, differencing = np.vander(np.arange(n), 2), np.eye(n) - (1 + c / n) * np.eye(n, k=-1)
    coefficients, squares, *_ = np.linalg.lstsq(differencing @ trend, differencing @ ys.T, None)
    return ys - (trend @ coefficients).T, squares


def _maic(detrended: np.ndarray) -> Iterator[np.ndarray]:
    """Ng and Perron's criterion for each number of lags, on a common sample."""
    design, changes = _adf_regression(detrended, MOST_LAGS)
    for lags in range(MOST_LAGS + 1):
        coefficients, residuals = _regress(design[..., : lags + 1], changes)
        variance = (residuals**2).mean(axis=1)
        penalty = coefficients[:, 0] ** 2 * (design[..., 0] ** 2).sum(axis=1) / variance + lags
        yield np.log(variance) + 2 * penalty / changes.shape[1]


def _adf_regression(ys: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """The design (y_{t−1}, then the lagged Δy) by (series, t, term), and Δy_t."""
    changes = np.diff(ys)
    lagged = [changes[:, lags - lag : -lag] for lag in range(1, lags + 1)]
    return np.stack([ys[:, lags:-1], *lagged], axis=-1), changes[:, lags:]


def _regress(design: np.ndarray, response: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = design.swapaxes(1, 2)
    coefficients = np.linalg.solve(rows @ design, rows @ response[..., None])
    return coefficients[..., 0], response - (design @ coefficients)[..., 0]


def _scores(residuals: np.ndarray) -> dict[str, np.ndarray]:
    x = residuals / residuals.std(axis=1, keepdims=True)
    levels = (x.argsort(axis=1).argsort(axis=1) + 0.5) / x.shape[1]
    return {
        "least_squares": x,
        "lad": np.sign(x),
        "huber": x.clip(-1.345, 1.345),
        "t3": x / (3 + x * x),
        "wilcoxon": levels - 0.5,
        "normal_ranks": ndtri(levels),
        "sign_ranks": np.sign(levels - 0.5),
    }


def _cornish_fisher(stat: np.ndarray, c: float, rho: np.ndarray) -> np.ndarray:
    """His §3.1, solved for the probability below `stat`."""
    mean, variance, third = cvtables.load("limit_t").moments(trend="ct", c=c, delta=1)
    sd = np.sqrt(1 + rho**2 * (variance - 1))
    bend = third * (rho / sd) ** 3 / 6
    z = (stat - rho * mean) / sd + bend
    return ndtr(2 * z / (1 + np.sqrt((1 + 4 * bend * z).clip(0))))


def _two_sided(below: np.ndarray) -> np.ndarray:
    return 2 * np.minimum(below, 1 - below)
