"""The marker that sets a stack of simulated series apart from a user's two-dimensional array."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.errors import InputError


class Replications(np.ndarray):
    """Many simulated series at once: an array whose first axis is the replication.

    The processes return one when they are given `reps`. A test that is given one loops over it in
    compiled code, and its result has a leading replication axis, with NaN wherever one series alone
    would have raised an error.

    Parameters
    ----------
    series : array_like
        Your own simulated series, one in each row.

    Examples
    --------
    The share of 1,000 random walks that the ADF test rejects at 5%:

    >>> import numpy as np
    >>> import mcsim
    >>> walks = np.random.default_rng(0).standard_normal((1000, 100)).cumsum(axis=1)
    >>> print(np.mean(mcsim.adf(mcsim.Replications(walks), lags=0).pvalue <= 0.05))
    0.044
    """

    def __new__(cls, series: ArrayLike) -> "Replications":
        pandas = sys.modules.get("pandas")
        if pandas and isinstance(series, pandas.DataFrame):
            _check_axes(series)
        return np.asarray(series, dtype=float).view(cls)


def _check_axes(frame: Any) -> None:
    """A table of data has its dates down the side, which is where replications belong."""
    from mcsim.periods.indexes import doubt_about_order, tells_time

    if tells_time(frame.index) and not tells_time(frame.columns):
        raise InputError(
            "Replications takes a series in each row, but the rows of this DataFrame are dates; "
            "pass its transpose, frame.T"
        )
    if tells_time(frame.columns) and doubt_about_order(frame.columns):
        raise InputError(
            "Replications takes each row as a series, but the dates of this DataFrame's columns "
            "repeat or do not run oldest first; sort the columns by date"
        )
