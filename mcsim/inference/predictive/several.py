"""An outcome and several predictors, checked for a regression at a horizon."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Bools, Floats, Ints
from mcsim.checks import whole_number
from mcsim.deterministic import CONSTANT
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.autoregression import Model
from mcsim.estimators.linear import FULL_RANK, orthonormalise, project_out
from mcsim.inference.common.notes import raise_or_warn_on_status
from mcsim.inference.common.options import lag_model
from mcsim.inference.common.series import Series, align_and_validate, as_series, refuse_line
from mcsim.jit import kernel

MOST_PREDICTORS = 10

_MOST_LAGS = 12
_FEWEST_PAIRS, _PAIRS_PER_PREDICTOR, _HORIZONS_PER_SAMPLE = 40, 10, 10
# A predictor is collinear when less than this share of its spread is its own. Identities such as
# a spread between two rates hold only up to the rounding of a file.
_OWN_SHARE = 1e-5


@dataclass(frozen=True)
class Several:
    outcome: Series  # rescaled, like the predictors
    predictors: Series
    y_unit: Floats  # what they were divided by, shaped (series, variable)
    x_unit: Floats
    horizon: int
    is_testable: Bools
    notes: tuple[str, ...] = ()

    @property
    def nobs(self) -> int:
        """The number of sums of `horizon` values that a predictor comes before."""
        return len(self.outcome) - self.horizon


def checked_regression(y: ArrayLike, xs: ArrayLike, horizon: int, several: bool = True) -> Several:
    predictors = as_series(xs, "X" if several else "x", several=several)
    if (count := len(predictors.names)) > MOST_PREDICTORS:
        raise InputError(
            f"X has {count} predictors, and the test takes at most {MOST_PREDICTORS}; leave some "
            "out, and give one column per predictor"
        )
    if repeated := [name for name in predictors.names if predictors.names.count(name) > 1]:
        raise InputError(f"X has two predictors named {repeated[0]}; drop or rename one")
    outcome, predictors = align_and_validate(as_series(y, "y"), predictors)
    refuse_line(predictors)
    n, horizon = len(outcome) - 1, whole_number(horizon, "horizon", 1)
    if n < (fewest := max(_FEWEST_PAIRS, _PAIRS_PER_PREDICTOR * count)):
        raise InputError(
            f"y and {predictors.argument} give {n} pairs, and the test needs {fewest}; use a "
            "longer sample" + " or fewer predictors" * (n >= _FEWEST_PAIRS)
        )
    if horizon > n // _HORIZONS_PER_SAMPLE:
        raise InputError(
            f"horizon={horizon} is too long for {n} periods, which must hold "
            f"{_HORIZONS_PER_SAMPLE} horizons; use at most {n // _HORIZONS_PER_SAMPLE}"
        )
    (outcome, y_unit), (predictors, x_unit) = outcome.rescaled(), predictors.rescaled()
    codes, culprits = _faults(outcome.rows, predictors.values, horizon)
    if outcome.is_checked and codes[0] == status.COLLINEAR:
        raise InputError(_collinearity(predictors, culprits[0], horizon))
    notes = raise_or_warn_on_status(codes, None, outcome)
    return Several(outcome, predictors, y_unit, x_unit, horizon, codes == status.OK, notes)


def predictor_model(n: int, lags: int | None, max_lags: int | None) -> Model:
    """A predictor's autoregression over n pairs: with `lags`, or with those that BIC picks."""
    most = min(_MOST_LAGS, n // 6) if max_lags is None else max_lags
    return lag_model(n + 1, CONSTANT, lags, most)


def _collinearity(predictors: Series, culprit: int, horizon: int) -> str:
    values, name = predictors.values[0, : culprit + 1, :-horizon], predictors.names[culprit]
    centred = values - values.mean(axis=1, keepdims=True)
    weights = np.linalg.lstsq(centred[:-1].T, centred[-1], rcond=None)[0]
    parts = np.abs(weights) * centred[:-1].std(axis=1) > 100 * _OWN_SHARE * centred[-1].std()
    others = " and ".join(predictors.names[j] for j in np.flatnonzero(parts)) or "the constant"
    return f"the predictor {name} is collinear with {others}; leave one of them out"


@kernel
def _faults(ys: Floats, xs: Floats, horizon: int) -> tuple[Ints, Ints]:
    """Each series' status, and the first of its predictors that the earlier ones explain."""
    codes, culprits = np.zeros((2, len(ys)), dtype=np.int64)
    count, n = xs.shape[1], ys.shape[1] - horizon
    design = np.ones((count + 1, n))
    for i in range(len(ys)):
        for j in range(count):
            for t in range(n):
                design[j + 1, t] = xs[i, j, t]
        q, r, redundant = orthonormalise(design)
        for j in range(1, count + 1 if redundant == FULL_RANK else redundant):
            if r[j, j] < _OWN_SHARE * np.sqrt(n) * design[j].std():
                redundant = j
                break
        y = ys[i, 1 : n + 1] - ys[i, 1]
        errors = y.copy()
        project_out(errors, q)
        is_finite = np.isfinite(ys[i, 1:].sum() + xs[i].sum())
        codes[i] = status.of_least_squares(redundant != FULL_RANK or not is_finite, errors, y)
        culprits[i] = redundant - 1
    return codes, culprits
