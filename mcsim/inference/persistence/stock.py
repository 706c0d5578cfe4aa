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
    """What `c_interval` returns: a named triple, each shaped like `stat`.

    Attributes
    ----------
    lower, upper : float or ndarray
        The ends of the equal-tailed interval for c. One past the table (c > 10) is infinite.
    median : float or ndarray
        The median-unbiased estimate of c, or NaN past the table.

    Examples
    --------
    >>> import mcsim
    >>> print(mcsim.c_interval(-2.5).median.round(1))
    -9.4
    """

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
    """A confidence interval for c, in the largest root 1 + c/nobs, from an ADF statistic.

    It holds the values of c that the statistic does not reject. Where they have a hole, which
    happens at positive c, the interval covers it.

    Parameters
    ----------
    stat : float or array_like
        The statistic of `adf`, or an array of them.
    statistic : {"t", "coef", "gls"}
        Its form, as given to `adf`.
    trend : {"n", "c", "ct"}
        Its deterministic terms, as given to `adf`.
    confidence : float
        The probability that the interval holds the true c.
    nobs : int, optional
        The regression's number of observations. With it, a t-ratio is first corrected so that the
        interval also holds for a root far below one. Without it this inverts the limit law, as
        Stock's tables do.

    Returns
    -------
    CInterval
        The lower end, the median-unbiased estimate and the upper end.

    References
    ----------
    Stock (1991), "Confidence intervals for the largest autoregressive root in U.S. macroeconomic
    time series", Journal of Monetary Economics 28.

    Examples
    --------
    >>> import mcsim
    >>> test = mcsim.adf(mcsim.load_example()["tbill"])
    >>> lower, median, upper = mcsim.c_interval(test.stat, confidence=0.9, nobs=test.nobs)
    >>> print(f"the root is from {1 + lower / test.nobs:.2f} to {1 + upper / test.nobs:.2f}")
    the root is from 0.92 to 1.01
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
