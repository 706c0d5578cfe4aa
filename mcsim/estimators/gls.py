"""Elliott, Rothenberg and Stock's (1996) GLS detrending, and their DF-GLS t-ratio."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.autoregression import FIXED, Model, choose_lags
from mcsim.estimators.dickey_fuller import DickeyFuller, dickey_fuller
from mcsim.estimators.linear import back_substitute, dot, orthonormalise, project_out
from mcsim.estimators.long_run import BARTLETT, Window
from mcsim.jit import kernel


@kernel
def gls_detrend(y: Floats, trend: Floats, root: float) -> tuple[Floats, float]:
    """y less its GLS trend, and the sum of squared quasi-differenced residuals."""
    y = y - y[0]
    design, response = trend.copy(), y.copy()
    for t in range(1, y.size):
        response[t] -= root * y[t - 1]
        for j in range(len(trend)):
            design[j, t] -= root * trend[j, t - 1]
    q, r, _ = orthonormalise(design)
    coefficients = project_out(response, q)
    back_substitute(r, coefficients)
    for j in range(len(trend)):
        for t in range(y.size):
            y[t] -= coefficients[j] * trend[j, t]
    return y, dot(response, response)


def plain_dickey_fuller(ys: Floats, model: Model) -> DickeyFuller:
    """The regression with no covariates."""
    return dickey_fuller(ys, np.empty((len(ys), 0, ys.shape[1])), model, Window(BARTLETT, 0.0))


def point_optimal(ys: Floats, model: Model, c: float) -> tuple[Floats, DickeyFuller]:
    """P_T, with the long-run variance of the DF-GLS regression, which is returned too."""
    fit, root = dickey_fuller_gls(ys, model, c), 1 + c / ys.shape[1]
    gains = [
        gls_detrend(y, model.terms, root)[1] - root * gls_detrend(y, model.terms, 1.0)[1]
        for y in ys
    ]
    return np.array(gains) * fit.lag_sum**2 / fit.variance, fit


def dickey_fuller_gls(ys: Floats, model: Model, c: float) -> DickeyFuller:
    """Detrended at `c`. The lags are chosen by least squares, as Perron and Qu (2007) advise."""
    detrended, lags = _detrended_and_lags(ys, model, 1 + c / ys.shape[1])
    fields = [np.empty(len(ys), dtype=float if k < 5 else np.int64) for k in range(8)]
    for count in np.unique(lags).tolist():
        fit = plain_dickey_fuller(detrended[lags == count], Model(model.terms[:0], count, FIXED))
        for field, values in zip(fields, fit, strict=True):
            field[lags == count] = values
    return DickeyFuller(*fields)


@kernel
def _detrended_and_lags(ys: Floats, model: Model, root: float) -> tuple[Floats, np.ndarray]:
    detrended, lags = np.empty_like(ys), np.empty(len(ys), dtype=np.int64)
    for i in range(len(ys)):
        lags[i] = choose_lags(ys[i], np.empty((0, ys.shape[1])), model)
        row = gls_detrend(ys[i], model.terms, root)[0]
        for t in range(row.size):
            detrended[i, t] = row[t]
    return detrended, lags
