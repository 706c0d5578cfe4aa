"""P-values that allow for testing many series at once."""

from typing import Literal, get_args

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import one_of

Adjustment = Literal["holm", "bh"]

NAMES = {"holm": "Holm", "bh": "Benjamini-Hochberg"}
SHORT_NAMES = {"holm": "Holm", "bh": "BH"}


def check_adjustment(adjust: Adjustment | None) -> None:
    if adjust is not None:
        one_of(adjust, "adjust", get_args(Adjustment))


def adjusted(pvalues: Floats, method: Adjustment) -> Floats:
    """Holm's (1979) or Benjamini and Hochberg's (1995) p-values. A NaN is no test, and stays."""
    count = np.count_nonzero(~np.isnan(pvalues))
    order, rank = np.argsort(pvalues)[:count], np.arange(1, count + 1)
    if method == "holm":
        rising = np.maximum.accumulate(pvalues[order] * (count + 1 - rank))
    else:
        rising = np.minimum.accumulate((pvalues[order] * count / rank)[::-1])[::-1]
    values = np.full(pvalues.shape, np.nan)
    values[order] = np.minimum(rising, 1)
    return values
