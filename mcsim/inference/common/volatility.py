"""Whether volatility changes, and the fitted scale as a result shows it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.errors import InferenceWarning, warn_user
from mcsim.inference.common.series import Series
from mcsim.inference.common.shape import dated_field

# The weights on the autocorrelations at lags 1, 2, …
_WEIGHTS = 0.9 ** np.arange(40)
_CLEAR = 3.0  # standard errors, which iid series exceed about once in a hundred


class VolatilityWarning(InferenceWarning):
    """The volatility of a series changes, so only the robust test can be trusted.

    Examples
    --------
    Once you rely on `.robust`, you can silence it:

    >>> import warnings
    >>> import mcsim
    >>> with warnings.catch_warnings(action="ignore", category=mcsim.VolatilityWarning):
    ...     result = mcsim.adf(mcsim.load_example()["tbill"]).robust
    """


def clustering(values: Floats) -> float:
    """A weighted sum of autocorrelations, close to N(0, 1) for any bounded iid series."""
    centred, weights = values - values.mean(), _WEIGHTS[: values.size // 2]
    if not centred.any():
        return 0.0
    past = np.convolve(centred, weights)[: centred.size - 1]
    return float(centred[1:] @ past / centred.var() / np.sqrt(centred.size * weights @ weights))


def volatility_changes(residuals: Floats) -> bool:
    sizes = np.abs(residuals - np.median(residuals))
    return clustering(np.minimum(sizes, np.quantile(sizes, 0.9))) > _CLEAR


def warn_if_volatility_changes(residuals: Floats, name: str) -> tuple[str, ...]:
    """Returns the warning, for the result to keep."""
    if not volatility_changes(residuals):
        return ()
    note = (
        f"the volatility of {name} changes over time, which the standard test does not allow "
        "for; rely on the robust one (.robust)"
    )
    warn_user(note, VolatilityWarning)
    return (note,)


def in_units(scales: Sequence[Floats | None], unit: Floats, size: int) -> list[Floats]:
    """The scales of series that were divided by `unit`. None, for no test, becomes NaN."""
    pairs = zip(scales, unit, strict=True)
    return [np.full(size, np.nan) if scale is None else scale * one for scale, one in pairs]


def volatility_field(scales: Sequence[Floats] | Floats, series: Series) -> Any:
    """Each series' scale, in the user's units and ending on its last date, as `.volatility`."""
    return dated_field(scales, series, "volatility")
