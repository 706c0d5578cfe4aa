"""A fitted quantile cointegrating regression, and its tests."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, Ints, PerTau
from mcsim.checks import one_of, real_number
from mcsim.errors import InputError
from mcsim.inference.cointegration import report
from mcsim.inference.cointegration.break_dates import break_intervals, dates_at
from mcsim.inference.cointegration.cusum import CusumResult, cusum_test
from mcsim.inference.cointegration.data import CointegrationData
from mcsim.inference.cointegration.robust_tests import robust_cusum, robust_wald
from mcsim.inference.cointegration.weighted import WeightedFit
from mcsim.inference.common.options import Kernel, lag_window
from mcsim.inference.common.pvalues import ChiSquared, Verdict
from mcsim.inference.common.resampling import sampling
from mcsim.inference.common.result import CoefficientResult
from mcsim.inference.common.score_regression import robust_twin
from mcsim.inference.common.series import date_text
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wald import WaldResult, restrictions, wald_statistics
from mcsim.inference.common.wild import robust_sampling
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Formula = Literal["corrected", "printed"]


@dataclass(frozen=True, eq=False, repr=False)
class CointegrationResult(CoefficientResult):
    """`params` lists the deterministic terms and then the slopes, regime after regime.

    `break_dates` holds the last date, or position, of each regime but the last, and
    `break_intervals` their 95% intervals. `objective` is the minimised check function. `plain` is
    the same fit without the full modification.

    `robust` is weighted by the fitted volatility and keeps the break dates. Its intercepts are
    those at each regime's average volatility.
    """

    break_dates: np.ndarray
    break_intervals: np.ndarray
    objective: PerTau
    is_fully_modified: bool
    plain: "CointegrationResult | None"
    _data: CointegrationData
    _edges: Ints
    _break_precision: Floats  # (f·jump / ω)² at each break; infinite if it was given
    _is_printed: bool = False
    _weighted: WeightedFit | None = None  # in a robust result

    def conf_int(self, confidence: float = 0.95) -> Floats:
        """Intervals, shaped like `params` with the two ends on a last axis.

        The standard ones are normal. The robust ones hold the values that `wald` does not reject,
        so they need not be symmetric, and an end that the data cannot bound is infinite.
        """
        if self._weighted is None:
            return super().conf_int(confidence)
        level = real_number(confidence, "confidence", 0.01, 0.9999)
        return self._shape().per_tau(self._weighted.intervals(level))

    def break_conf_int(self, confidence: float = 0.95) -> np.ndarray:
        """Bai's (1997) intervals for the break dates, with the two ends on a last axis."""
        return self._shape().per_tau(
            break_intervals(
                self._data, self._edges, self._break_precision, confidence, self._is_printed
            )
        )

    def fitted(self) -> "pandas.DataFrame":
        """The fitted quantiles by date, with a column per τ. The robust ones move with σ."""
        import pandas

        self._single()
        data, taus = self._data, np.atleast_1d(self.tau)
        labels = data.outcome.index, pandas.Index(taus, name="tau")
        if self._weighted is not None:
            return pandas.DataFrame(self._weighted.fitted()[0].T, *labels)
        params = self.params.reshape(taus.size, -1, len(data.names)) / data.units[0]
        columns = [
            (np.repeat(rows, np.diff(edges), axis=0) * data.designs[0].T).sum(axis=1)
            * data.y_scale[0]
            for rows, edges in zip(params, self._edges[0], strict=True)
        ]
        return pandas.DataFrame(np.transpose(columns), *labels)

    def _frame(self) -> "pandas.DataFrame":
        """One row per τ and coefficient. With breaks, `until` is its regime's last date."""
        frame, count = super()._frame(), self._edges.shape[-1] - 2
        until = np.repeat(dates_at(self._data, self._edges[0, :, 1:] - 1), len(self._data.names))
        return frame.assign(until=list(map(date_text, until))) if count else frame

    def wald(self, R: ArrayLike, r: ArrayLike = 0.0) -> WaldResult:
        """The χ² test of R·params = r at each τ. R has a column per entry of `names`.

        The robust test is an F test of the scores at the restricted fit.
        """
        matrix, values = restrictions(R, r, len(self.names))
        robust = partial(robust_wald, matrix, values)
        if self._weighted is not None:
            return robust(self)
        by_series = len(self._edges), -1, len(self.names)
        params = self.params.reshape(by_series)
        stat = wald_statistics(params, self.cov.reshape(*params.shape, -1), matrix, values)
        test = self._wald_result(stat, ChiSquared(len(matrix)).judge(stat)[0], len(matrix), "limit")
        return replace(test, _to_robust=partial(robust_twin, self, robust))

    def _wald_result(self, stat: Floats, verdict: Verdict, count: int, method: str) -> WaldResult:
        verdict = self._shape().each(verdict)
        return WaldResult(
            stat=self._shape().per_tau(stat),
            **vars(verdict),
            **sample_fields(self._data.outcome, self.trend, 0, len(self._data.outcome)),
            null_hypothesis="The restrictions hold.",
            alternative_hypothesis="They do not.",
            notes=self.notes,
            tau=self.tau,
            process=self._shape().per_tau(stat),
            process_pvalues=verdict.pvalue,
            restrictions=count,
            is_supremum=False,
            method=method,
            mcse=None,
            volatility=self.volatility,
        )

    def cusum_test(
        self,
        *,
        formula: Formula = "corrected",
        kernel: Kernel = "bartlett",
        kernel_bandwidth: float | None = None,
        draws: int | None = None,
        rng: Any = None,
        jobs: int | None = 1,
    ) -> CusumResult:
        """Test the null of cointegration at each τ.

        The bandwidth is T^⅓ by default, since a data-driven one grows under the alternative and
        takes the power away. The "printed" `formula` depends on the units of y, and is there for
        replication. `draws` (999) and `rng` govern the simulated law of the robust test.
        """
        if self._edges.shape[-1] > 2:
            raise InputError("the CUSUM test's law holds without breaks; fit with breaks=0")
        is_printed = one_of(formula, "formula", get_args(Formula)) == "printed"
        default = len(self._data.outcome) ** (1 / 3)
        window = lag_window(kernel, default if kernel_bandwidth is None else kernel_bandwidth)
        plan = robust_sampling(sampling("limit", draws, rng, jobs), draws, "cosines")
        robust = partial(robust_cusum, window, plan)
        if self._weighted is not None:
            return robust(self)
        taus = np.atleast_1d(self.tau)
        test = cusum_test(self._data, self._edges, taus, self._shape(), window, is_printed, jobs)
        return replace(test, _to_robust=partial(robust_twin, self, robust))

    def _shape(self) -> OutputShape:
        return OutputShape(self._data.outcome.has_many, np.ndim(self.tau) == 0)

    def _report(self) -> Report:
        return report.describe_fit(self)

    def _figure(self) -> "Figure":
        return report.draw_fit(self)
