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
    """What `quantile_cointegration` returns.

    Its `params` list the deterministic terms and then the slopes, regime after regime. `robust` is
    weighted by the fitted volatility and keeps the break dates. Its intercepts are those at each
    regime's average volatility.

    Attributes
    ----------
    break_dates : ndarray
        The last date, or position, of each regime but the last.
    break_intervals : ndarray
        Their 95% intervals, with the two ends on a last axis.
    objective : float or ndarray
        The minimised loss of the quantile regression.
    is_fully_modified : bool
        Whether the bias from endogenous regressors was removed.
    plain : CointegrationResult or None
        If so, the same fit without that correction.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> fit = mcsim.quantile_cointegration(data["tbill"], data["inflation"], 0.25, breaks=2)
    >>> print(*fit.break_dates)
    1979Q2 2001Q1
    >>> fit.names[:4]
    ('const[1]', 'inflation[1]', 'const[2]', 'inflation[2]')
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
        """Confidence intervals for the coefficients.

        The standard ones are normal. The robust ones hold the values that `wald` does not reject,
        so they need not be symmetric, and an end that the data cannot bound is infinite.

        Parameters
        ----------
        confidence : float
            The probability that an interval covers its coefficient.

        Returns
        -------
        ndarray
            Shaped like `params`, with the two ends on a last axis.

        Examples
        --------
        >>> import mcsim
        >>> y, x = mcsim.processes.cointegration(400, (1, 2), rng=0)
        >>> print(mcsim.quantile_cointegration(y, x).robust.conf_int()[1].round(2))
        [1.99 2.02]
        """
        if self._weighted is None:
            return super().conf_int(confidence)
        level = real_number(confidence, "confidence", 0.01, 0.9999)
        return self._shape().per_tau(self._weighted.intervals(level))

    def break_conf_int(self, confidence: float = 0.95) -> np.ndarray:
        """Confidence intervals for the break dates, by Bai's (1997) method.

        Parameters
        ----------
        confidence : float
            The probability that an interval covers its date.

        Returns
        -------
        ndarray
            Shaped like `break_dates`, with the two ends on a last axis.

        References
        ----------
        Chapter 2 of "the thesis", a dissertation on quantile regression with nonstationary
        series. Our copy has no title page.

        Examples
        --------
        >>> import mcsim
        >>> data = mcsim.load_example()
        >>> fit = mcsim.quantile_cointegration(data["tbill"], data["inflation"], 0.25, breaks=2)
        >>> print(*fit.break_conf_int(0.95)[0])
        1977Q3 1981Q1
        """
        return self._shape().per_tau(
            break_intervals(
                self._data, self._edges, self._break_precision, confidence, self._is_printed
            )
        )

    def fitted(self) -> "pandas.DataFrame":
        """The fitted quantiles. The robust ones move with the volatility.

        Returns
        -------
        pandas.DataFrame
            A row per date, and a column per τ.

        Examples
        --------
        >>> import mcsim
        >>> data = mcsim.load_example()
        >>> fit = mcsim.quantile_cointegration(data["tbill"], data["inflation"], [0.25, 0.75])
        >>> print(fit.fitted().loc["2000Q1"].to_numpy().round(1))
        [4.1 6.1]
        """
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
        """Test linear restrictions on the coefficients at each τ: R·params = r.

        Parameters
        ----------
        R : array_like
            A row per restriction, and a column per entry of ``names``.
        r : array_like
            One value per restriction, or one for all.

        Returns
        -------
        WaldResult
            A χ² test. The robust one is an F test of the scores at the restricted fit.

        Examples
        --------
        The slope changes from 1 to 2 at position 99. Is it the same in both regimes?

        >>> import mcsim
        >>> y, x = mcsim.processes.cointegration(200, [(1, 1), (1, 2)], breaks=[0.5], rng=0)
        >>> fit = mcsim.quantile_cointegration(y, x, breaks=[99])
        >>> fit.robust.wald([0, 1, 0, -1]).pvalue < 0.01
        True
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
        """Test the null of cointegration at each τ. The fit must have no breaks.

        Parameters
        ----------
        formula : {"corrected", "printed"}
            The thesis's "printed" statistic depends on the units of y, and is for replication.
        kernel, kernel_bandwidth
            For the long-run variance. The bandwidth is n^⅓ by default, since a data-driven one
            grows under the alternative and takes the power away.
        draws, rng, jobs
            The size (999), seed and worker processes of the robust test's simulation.

        Returns
        -------
        CusumResult
            A small p-value is evidence against cointegration.

        References
        ----------
        Chapter 4 of "the thesis", a dissertation on quantile regression with nonstationary
        series. Our copy has no title page.

        Examples
        --------
        The T-bill rate and inflation have no stable relation at the median:

        >>> import mcsim
        >>> data = mcsim.load_example()
        >>> fit = mcsim.quantile_cointegration(data["tbill"], data["inflation"])
        >>> fit.robust.cusum_test().pvalue < 0.05
        True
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
