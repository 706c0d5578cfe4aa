"""The arguments of `quantreg`, checked.

Bare arrays of floats skip the general checks, which would take longer than a small fit.
"""

from typing import Any, NoReturn

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.checks import quantile_levels, real_array
from mcsim.errors import InputError
from mcsim.inference.common.regression_design import are_solvable
from mcsim.inference.common.series import as_series


def checked_levels(tau: Any) -> tuple[Floats, Ints]:
    """A flat copy of `tau`, and the positions that sort it."""
    if isinstance(tau, float) or (_is_bare(tau, 1) and tau.size):
        taus = np.array(tau, ndmin=1)
        ascending = taus.argsort()
        if taus[ascending[0]] > 0 and taus[ascending[-1]] < 1:  # NaN sorts last
            return taus, ascending
    taus = quantile_levels(tau)
    return taus, taus.argsort()


def checked_data(y: Any, X: Any) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Copies of y and of X′, in the order of the rows given, and the regressors' names."""
    if _is_bare(y, 1) and _is_bare(X, 2) and len(y) == len(X) and X.shape[1] > 1:
        response, design = y.copy(), X.T.copy()
        names = tuple([f"X{j + 1}" for j in range(len(design))])
    else:
        names = _matching_names(y, X)
        response = real_array(y, "y").reshape(-1)
        design = real_array(X, "X").reshape(response.size, len(names)).T.copy()
    if response.size < len(design):
        raise InputError(f"X is rank-deficient: {len(design)} columns but {response.size} rows")
    if not are_solvable(design, response):
        _refuse_values(response, design)
    return response, design, names


def _refuse_values(response: Floats, design: Floats) -> NoReturn:
    for name, values in (("y", response[None]), ("X", design)):
        for row in np.flatnonzero(~np.isfinite(values).all(axis=0)):
            raise InputError(f"{name} is NaN or infinite in row {row}; drop that row")
    row = np.abs(response).argmax()
    raise InputError(
        f"y is {response[row]:.3g} in row {row}, over 1e80 times most of its values; "
        "if that marks a missing value, drop that row"
    )


def _is_bare(values: Any, ndim: int) -> bool:
    return type(values) is np.ndarray and values.ndim == ndim and values.dtype == np.float64


def _matching_names(y: Any, X: Any) -> tuple[str, ...]:
    """The names of X's columns, if its rows match those of y."""
    left, right = as_series(y, "y"), as_series(X, "X", several=True)
    if left.has_many or right.has_many:
        raise InputError("quantreg takes one sample at a time, not Replications")
    if len(left) != len(right):
        raise InputError(f"y has {len(left)} observations and X has {len(right)} rows")
    if left.is_labelled and right.is_labelled and not y.index.equals(X.index):
        raise InputError("the indexes of y and X differ; align them first")
    return right.names
