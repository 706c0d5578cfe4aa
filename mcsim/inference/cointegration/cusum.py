"""The CUSUM test of the null of quantile cointegration."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

import cvtables
from mcsim.array_types import Floats, Ints, PerTau
from mcsim.errors import InputError
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.long_run import Window
from mcsim.inference.cointegration import report
from mcsim.inference.cointegration.data import CointegrationData
from mcsim.inference.cointegration.regime_fits import fully_modified
from mcsim.inference.cointegration.standard import fit_regimes
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.pvalues import MonteCarloError, from_table
from mcsim.inference.common.result import TestResult
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HYPOTHESES: dict[str, Any] = {
    "null_hypothesis": "The series are cointegrated at that quantile.",
    "alternative_hypothesis": "They are not, or the relation shifts.",
}

_CLEAR_DRIFT = 4  # standard errors
_OVERSHOOT = 0.5826  # −ζ(½)/√(2π): Siegmund's correction, in standard deviations of one step


@dataclass(frozen=True, eq=False, repr=False)
class CusumResult(TestResult):
    """What ``cusum_test`` returns. Its `stat` is the largest absolute value of `path`.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels.
    path : ndarray
        The standardised running sum of the scores, with the dates on the last axis.
    formula : str
        "corrected" or "printed".
    mcse : MonteCarloError or None
        The Monte Carlo errors. Only the robust test simulates its law, and so has them.

    Examples
    --------
    >>> import mcsim
    >>> y, x = mcsim.processes.cointegration(200, rng=0)
    >>> test = mcsim.quantile_cointegration(y, x, [0.25, 0.75]).cusum_test()
    >>> print(test.path.shape, test.pvalue > 0.05)
    (2, 200) [ True  True]
    """

    _COLUMNS: ClassVar = ("tau", "stat", "pvalue", "pvalue_is_bound", "critical_values")

    tau: PerTau
    path: Floats
    formula: str
    _dates: Any
    mcse: MonteCarloError | None = None

    def _report(self) -> Report:
        return report.describe_cusum(self)

    def _figure(self) -> "Figure":
        return report.draw_cusum(self)


def cusum_test(
    data: CointegrationData,
    edges: Ints,
    taus: Floats,
    shape: OutputShape,
    window: Window,
    is_printed: bool,
    jobs: int | None,
) -> CusumResult:
    k, n = data.steps.shape[1:]
    if k > (most := cvtables.load("cusum").axes["k"].nodes[-1]):
        raise InputError(f"the CUSUM table covers up to {most:g} regressors, and x has {k}")
    fits = fit_regimes(data, edges, taus, window, False, jobs)
    correction = fully_modified(fits, edges)
    q = np.array([orthonormalise(design)[0] for design in data.designs])
    predictable = correction.projection @ data.steps
    if is_printed:
        # (4.14) subtracts a pure number from y, in the user's units.
        residuals = (
            data.ys[:, None]
            - predictable / data.y_scale[..., None]
            - correction.loadings[:, :, 0] @ q
        )
        scores = taus[:, None] - (residuals < 0)
    else:
        scores = fits.scores - predictable
        scores -= (scores @ q.swapaxes(1, 2) - correction.bias[:, :, 0]) @ q
    path = scores.cumsum(axis=-1) / np.sqrt(n * correction.variance[..., None])
    stat = np.abs(path).max(axis=-1)
    # The table is for continuous time, and a maximum over n dates falls short of that.
    shortfall = _OVERSHOOT * scores.std(axis=-1) / np.sqrt(n * correction.variance)
    verdict = from_table("cusum", stat + shortfall, "greater", trend=data.trend, k=k)
    critical = {level: value - shortfall for level, value in verdict.critical_values.items()}
    notes = raise_or_warn_on_status(fits.status, taus, data.outcome)
    drift = np.abs(data.steps[0].mean(axis=-1)) / data.steps[0].std(axis=-1) * np.sqrt(n)
    if data.outcome.is_checked and drift.max() > _CLEAR_DRIFT:
        notes += warn_and_record(
            'a regressor drifts, which makes this test reject too seldom; use trend="ct"',
        )
    return CusumResult(
        stat=shape.per_tau(stat),
        **vars(shape.each(replace(verdict, critical_values=critical))),
        **sample_fields(data.outcome, data.trend, 0, n),
        **HYPOTHESES,
        notes=notes,
        tau=shape.tau(taus),
        path=shape.per_tau(path),
        formula="printed" if is_printed else "corrected",
        _dates=data.outcome.index,
    )
