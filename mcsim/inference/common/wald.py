"""Wald tests of linear restrictions: what quantile autoregression and cointegration share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, PerTau
from mcsim.checks import real_array
from mcsim.errors import InputError
from mcsim.estimators.linear import inverses
from mcsim.inference.common import report
from mcsim.inference.common.pvalues import MonteCarloError
from mcsim.inference.common.result import TestResult
from mcsim.reports.layout import Report


@dataclass(frozen=True, eq=False, repr=False)
class WaldResult(TestResult):
    """What `wald` returns: a test of linear restrictions on the coefficients.

    It also has what every test has, such as `stat`, `pvalue` and ``critical_values``. A robust
    result holds the score statistics of the same restrictions.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels.
    process, process_pvalues : float or ndarray
        The Wald statistic at each τ, and its χ² p-value.
    restrictions : int
        The number of restrictions.
    is_supremum : bool
        If true, `stat` is the largest statistic over τ. Otherwise each τ is tested by itself.
    method : str
        Where the p-value comes from.
    mcse : MonteCarloError or None
        The Monte Carlo errors, if the p-value was simulated.

    Examples
    --------
    Is the median coefficient on last quarter's inflation 0.5?

    >>> import mcsim
    >>> fit = mcsim.qar(mcsim.load_example()["inflation"], lags=1, tau=0.5)
    >>> test = fit.wald([0, 1], 0.5)
    >>> print(test.restrictions, f"{test.pvalue:.2f}")
    1 0.05
    """

    tau: PerTau
    process: PerTau
    process_pvalues: PerTau
    restrictions: int
    is_supremum: bool
    method: str
    mcse: MonteCarloError | None

    def _columns(self) -> tuple[str, ...]:
        return self._COLUMNS if self.is_supremum else ("tau", *self._COLUMNS)

    def _report(self) -> Report:
        return report.describe_wald(self)


def restrictions(R: ArrayLike, r: ArrayLike, names: int) -> tuple[Floats, Floats]:
    matrix, values = np.atleast_2d(real_array(R, "R")), real_array(r, "r")
    if matrix.ndim != 2 or matrix.shape[1] != names or len(matrix) == 0:
        raise InputError(
            f"R needs a row per restriction and {names} columns, one per coefficient with the "
            f"intercept; its shape is {matrix.shape}"
        )
    if values.shape not in ((), (len(matrix),), (len(matrix), 1)):
        raise InputError(f"r needs one number per row of R, so {len(matrix)}, not {values.size}")
    if not (np.isfinite(matrix).all() and np.isfinite(values).all()):
        raise InputError("R and r must be finite")
    sizes = np.abs(matrix).max(axis=1, keepdims=True)
    if (rank := np.linalg.matrix_rank(matrix / np.where(sizes, sizes, 1))) < len(matrix):
        raise InputError(
            f"R has {len(matrix)} rows but rank {rank}; drop the redundant restrictions"
        )
    return matrix, np.broadcast_to(values.reshape(-1), len(matrix))


def wald_statistics(params: Floats, cov: Floats, matrix: Floats, values: Floats) -> Floats:
    """Over any leading axes of the coefficients and their covariances."""
    gaps = params @ matrix.T - values
    return np.einsum("...a,...ab,...b->...", gaps, inverses(matrix @ cov @ matrix.T), gaps)
