"""The marker that sets a stack of simulated series apart from a user's two-dimensional array."""

import numpy as np
from numpy.typing import ArrayLike


class Replications(np.ndarray):
    """Many simulated series at once: an array whose first axis is the replication.

    The processes return one when they are given `reps`, and `Replications(array)` wraps your own.
    A test that is given one loops over it in compiled code, and its result has a leading
    replication axis, with NaN wherever one series alone would have raised an error.
    """

    def __new__(cls, series: ArrayLike) -> "Replications":
        return np.asarray(series, dtype=float).view(cls)
