"""The statistics of Phillips and Perron (1988) and of Hasan and Koenker (1997), for many series."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model, choose_lags
from mcsim.estimators.dickey_fuller import fit_least_squares, t_ratio
from mcsim.estimators.linear import dot
from mcsim.estimators.long_run import BARTLETT, Window, long_run_correlation, long_run_covariance
from mcsim.inference.unit_root.rank_scores import rank_scores
from mcsim.jit import kernel


@kernel
def phillips_perron_statistics(ys: Floats, terms: Floats, lags: int) -> tuple[Floats, Floats, Ints]:
    """Z_t, Z_α and the status, with Newey and West's variance on `lags` autocovariances."""
    z, codes = np.full((2, len(ys)), np.nan), np.zeros(len(ys), dtype=np.int64)
    none, model = np.empty((0, ys.shape[1])), Model(terms, 0, 0, 0)
    for i in range(len(ys)):
        fit = fit_least_squares(ys[i], none, model, model.lags)
        codes[i], n = fit.status, fit.residuals.size
        if fit.status == status.OK:
            short_run = dot(fit.residuals, fit.residuals) / n
            window = Window(BARTLETT, lags + 1.0)
            long_run = long_run_covariance(fit.residuals.reshape(1, n), window)[0][0, 0]
            excess = (long_run - short_run) / 2 * n / fit.level_norm
            z[0, i] = (np.sqrt(short_run) * t_ratio(fit) - excess) / np.sqrt(long_run)
            z[1, i] = n * (fit.slope - excess / fit.level_norm)
    return z[0], z[1], codes


@kernel
def rank_statistics(ys: Floats, model: Model, score: int) -> tuple[Floats, Floats, Ints, Ints]:
    """S_T, δ̂, the status and the lags. The scores come from the regression without y_{t−1}."""
    numbers, counts = np.full((2, len(ys)), np.nan), np.zeros((2, len(ys)), dtype=np.int64)
    none = np.empty((0, ys.shape[1]))
    for i in range(len(ys)):
        counts[1, i] = choose_lags(ys[i], none, model)
        fit = fit_least_squares(ys[i], none, model, counts[1, i])
        counts[0, i] = fit.status
        if fit.status == status.OK:
            scores = rank_scores(fit.q[:-1], fit.response, score)
            numbers[0, i] = dot(fit.q[-1], scores)
            numbers[1, i] = long_run_correlation(fit.residuals, scores, Window(BARTLETT, 0.0))
    return numbers[0], numbers[1], counts[0], counts[1]
