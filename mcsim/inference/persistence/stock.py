"""Stock's (1991) confidence interval for c, from a least-squares unit-root statistic."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.checks import one_of, real_array, real_number, whole_number
from mcsim.deterministic import Trend
from mcsim.errors import InputError
from mcsim.estimators.confidence_belts import c_intervals

_TABLES = {"t": "adf_t", "coef": "adf_coef", "gls": "dfgls_t"}


class CInterval(NamedTuple):
    """An equal-tailed interval for c, and its median-unbiased estimate."""

    lower: Any
    median: Any
    upper: Any


def c_interval(
    stat: ArrayLike,
    *,
    statistic: Literal["t", "coef", "gls"] = "t",
    trend: Trend = "c",
    confidence: float = 0.95,
    nobs: int | None = None,
) -> CInterval:
    """The values of c that `stat` does not reject, where the largest root is 1 + c/nobs.

    `stat` is the "t", "coef" or "gls" `statistic` of `adf`, or an array of them. Without `nobs`
    this inverts the limit law, as Stock's tables do. With it, a t-ratio is first corrected so
    that the interval also holds for a root far below one. Where the set has a hole, which happens
    at positive c, the interval covers it. An end past the table (c > 10) is infinite, and a
    median there is NaN.
    """
    table = _TABLES[one_of(statistic, "statistic", _TABLES)]
    tails = np.array([(1 - real_number(confidence, "confidence", 0.01, 0.999)) / 2, 0.5])
    stats = real_array(stat, "stat")
    if nobs is not None and statistic == "coef":
        raise InputError('nobs corrects t-ratios only; leave it out with statistic="coef"')
    size = None if nobs is None else whole_number(nobs, "nobs", 10)
    lower, upper = c_intervals(table, trend, stats.ravel(), tails, size)
    # The median is not monotone either, so it may be met more than once: take the middle.
    with np.errstate(invalid="ignore"):
        median = (lower[:, 1] + upper[:, 1]) / 2
    ends = lower[:, 0], np.where(np.isfinite(median), median, np.nan), upper[:, 0]
    return CInterval(*(end.reshape(stats.shape)[()] for end in ends))
