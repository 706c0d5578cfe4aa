"""A fitted quantile autoregression: its forecasts, its simulations and its tests."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats
from mcsim.checks import one_of, quantile_levels, real_number
from mcsim.errors import InputError
from mcsim.inference.autoregression import report
from mcsim.inference.autoregression.constancy import CONSTANCY_TAUS, ConstancyResult, constancy_test
from mcsim.inference.autoregression.model import QARData
from mcsim.inference.autoregression.quantile_fits import lagged_design
from mcsim.inference.autoregression.robust_tests import robust_constancy, robust_wald
from mcsim.inference.autoregression.wald import qar_wald
from mcsim.inference.autoregression.weighted import WeightedQAR
from mcsim.inference.autoregression.whole_process import whole_process
from mcsim.inference.common.resampling import sampling
from mcsim.inference.common.result import CoefficientResult
from mcsim.inference.common.score_regression import robust_twin
from mcsim.inference.common.series import as_series
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.common.wald import WaldResult, restrictions
from mcsim.inference.common.wild import robust_sampling
from mcsim.processes.recursions import finish, random_coefficients, start
from mcsim.reports.layout import Report

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class QARResult(CoefficientResult):
    """What `qar` returns. Its `params` hold the intercept and then the slopes, at each τ.

    `robust` is weighted by the fitted volatility. Its intercepts, forecasts and simulations are
    those at the sample's average volatility, and its in-sample quantiles move with the volatility.

    Attributes
    ----------
    lags, form, covariance
        The order and the options of the fit. A robust result's covariance is "weighted".
    eigenvalues : ndarray
        The moduli of the eigenvalues of E[A⊗A], largest first, where A is the random companion
        matrix. With one lag, this is the squared slope averaged over all τ.
    is_stationary : bool
        Whether all are below 1, so that the fitted process is covariance stationary.
    crossings : tuple of str
        The dates, or positions, at which the fitted quantiles are out of order.

    Examples
    --------
    >>> import mcsim
    >>> fit = mcsim.qar(mcsim.load_example()["tbill"])
    >>> fit.names, fit.is_stationary, fit.crossings
    (('const', 'L1'), True, ('2009Q1', '2009Q3'))
    """

    lags: int
    form: str
    covariance: str
    eigenvalues: Floats
    is_stationary: bool
    crossings: tuple[str, ...]
    _data: QARData
    _weighted: WeightedQAR | None = None  # in a robust result

    def conf_int(self, confidence: float = 0.95) -> Floats:
        """Confidence intervals for the coefficients.

        The standard ones are normal. The robust ones invert a bootstrapped test of the scores, so
        they need not be symmetric, and an end that the data cannot bound is infinite.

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
        >>> fit = mcsim.qar(mcsim.load_example()["tbill"], tau=0.1)
        >>> print(fit.conf_int()[1].round(2), fit.robust.conf_int()[1].round(2))
        [0.73 0.88] [0.85 1.07]
        """
        if self._weighted is None:
            return super().conf_int(confidence)
        level = real_number(confidence, "confidence", 0.01, 0.9999)
        shape = OutputShape(self._data.series.has_many, np.ndim(self.tau) == 0)
        return shape.per_tau(self._weighted.intervals(np.atleast_1d(self.tau), level))

    def conditional_quantiles(
        self, past: ArrayLike | None = None, *, rearrange: bool = False
    ) -> Any:
        """Forecast the quantiles of the next value, or give those fitted in the sample.

        Parameters
        ----------
        past : array_like, optional
            The series up to now, oldest first. Only its last `lags` values matter.
        rearrange : bool
            Sort the quantiles, so that they rise with τ even where the fitted lines cross.

        Returns
        -------
        float, ndarray or pandas.DataFrame
            With `past`, one value per τ. Without it, a row per date and a column per τ.

        Examples
        --------
        Next quarter's T-bill rate, if it is 5% now:

        >>> import mcsim
        >>> fit = mcsim.qar(mcsim.load_example()["tbill"], tau=[0.1, 0.5, 0.9])
        >>> print(fit.conditional_quantiles([5.0]).round(1))
        [4.  5.  5.7]
        """
        self._single()
        order, taus = self.lags, np.atleast_1d(self.tau)
        if past is None:
            y = self._data.series.rows[0] * self._data.scale[0]
        else:
            given = as_series(np.atleast_1d(past) if np.ndim(past) == 0 else past, "past")
            y = np.append(given.rows[0, -order:], 0.0)
            if y.size <= order or not np.isfinite(y).all():
                raise InputError(f"past must end with {order} finite values, oldest first")
        values = lagged_design(y, order, self.form == "adf").T @ np.atleast_2d(self.params).T
        if past is None and (weighted := self._weighted):
            values = weighted.quantiles(weighted.regression.fit(taus)[0]).T * self._data.scale[0]
        if rearrange:
            values = np.sort(values, axis=1)[:, taus.argsort().argsort()]
        if past is not None:
            return OutputShape(False, np.ndim(self.tau) == 0).per_tau(values)
        import pandas

        return pandas.DataFrame(
            values, self._data.series.index[order:], pandas.Index(taus, name="tau")
        )

    def conditional_density(self, past: ArrayLike) -> "pandas.Series":
        """The next value's density, by differences of the rearranged quantiles.

        Parameters
        ----------
        past : array_like
            The series up to now, oldest first.

        Returns
        -------
        pandas.Series
            The density, indexed by the midpoints between neighbouring quantiles.

        Examples
        --------
        >>> import mcsim
        >>> fit = mcsim.qar(mcsim.load_example()["tbill"], tau=[0.1, 0.5, 0.9])
        >>> density = fit.conditional_density([5.0])
        >>> print(density.index.to_numpy().round(1), density.to_numpy().round(1))
        [4.5 5.4] [0.4 0.6]
        """
        import pandas

        taus, first = np.unique(self.tau, return_index=True)
        if taus.size < 2:
            raise InputError("a density needs a fit at two or more tau")
        values = self.conditional_quantiles(past, rearrange=True)[first]
        with np.errstate(divide="ignore"):
            density = np.diff(taus) / np.diff(values)
        return pandas.Series(density, (values[1:] + values[:-1]) / 2, name="density")

    def simulate(self, n: int, *, rng: Any = None, reps: int | None = None) -> Floats:
        """Continue the series past the sample's end, by the fitted process y_t = x_t′θ̂(U_t).

        Parameters
        ----------
        n : int
            The number of periods.
        rng : int or Generator, optional
            The seed.
        reps : int, optional
            The number of paths, if you want several.

        Returns
        -------
        ndarray
            Shaped (n,), or (reps, n).

        Examples
        --------
        >>> import mcsim
        >>> fit = mcsim.qar(mcsim.load_example()["tbill"], tau=[0.1, 0.5, 0.9])
        >>> fit.simulate(8, rng=0, reps=100).shape
        (100, 8)
        """
        self._single()
        n, rng, count = start(n, rng, reps)
        process = whole_process(self._data, self._weighted)
        drawn = process[rng.integers(len(process), size=(count, n))]
        past = self._data.series.rows[0, -self.lags :]
        y = random_coefficients(np.ascontiguousarray(drawn.transpose(2, 0, 1)), past)
        return finish(y * self._data.scale[0], reps)

    def wald(
        self,
        R: ArrayLike,
        r: ArrayLike = 0.0,
        tau: ArrayLike | None = None,
        *,
        method: Literal["limit", "bootstrap"] | None = None,
        draws: int | None = None,
        rng: Any = None,
        jobs: int | None = 1,
    ) -> WaldResult:
        """Test linear restrictions on the coefficients: R·θ(τ) = r.

        Parameters
        ----------
        R : array_like
            A row per restriction, and a column per entry of ``names``.
        r : array_like
            One value per restriction, or one for all.
        tau : float or sequence of float, optional
            By default the fitted levels. One gives the χ² test, and several the sup-Wald test.
        method : {"limit", "bootstrap"}, optional
            For the standard test. The sup-Wald test's default is the bootstrap, because its limit
            law rejects far too often in samples of a few hundred.
        draws, rng, jobs
            The size, seed and worker processes of the simulation. The robust test always takes the
            mirror bootstrap of the scores, by default with 999 draws.

        Returns
        -------
        WaldResult
            The test for this fit. That of a standard fit has a `.robust` too.

        References
        ----------
        Koenker and Xiao (2006), "Quantile autoregression", JASA 101.

        Examples
        --------
        Is a second lag needed at the median?

        >>> import mcsim
        >>> fit = mcsim.qar(mcsim.load_example()["unemployment"], lags=2, tau=0.5)
        >>> fit.robust.wald([0, 0, 1], 0).pvalue < 0.01
        True
        """
        taus = np.unique(quantile_levels(self.tau if tau is None else tau))
        chosen = method or ("bootstrap" if taus.size > 1 else "limit")
        plan = sampling(one_of(chosen, "method", ("limit", "bootstrap")), draws, rng, jobs)
        matrix, values = restrictions(R, r, len(self.names))
        robust = partial(robust_wald, matrix, values, taus, robust_sampling(plan, draws))
        if self._weighted is not None:
            return robust(self)
        test = qar_wald(self._data, matrix, values, taus, plan)
        return replace(test, _to_robust=partial(robust_twin, self, robust))

    def constancy_test(
        self,
        tau: ArrayLike = CONSTANCY_TAUS,
        *,
        statistic: Literal["ks", "cm"] = "ks",
        method: Literal["limit", "bootstrap"] = "bootstrap",
        draws: int | None = None,
        rng: Any = None,
        jobs: int | None = 1,
    ) -> ConstancyResult:
        """Test that the slopes are the same at every τ, by Khmaladze's martingale transform.

        The robust test asks whether the lags move the errors' spread or shape beyond what past
        volatility does.

        Parameters
        ----------
        tau : sequence of float
            At least three levels. The default is 0.1, 0.15, …, 0.9, whichever were fitted.
        statistic : {"ks", "cm"}
            The largest departure over τ, or the integrated square.
        method : {"bootstrap", "limit"}
            For the standard test: a bootstrap under constant slopes, or the limit law on the same
            grid, whose size depends on the bandwidth.
        draws, rng, jobs
            As in `wald`.

        Returns
        -------
        ConstancyResult
            The test for this fit. That of a standard fit has a `.robust` too.

        References
        ----------
        Koenker and Xiao (2006), "Quantile autoregression", JASA 101.

        Examples
        --------
        Changing volatility can account for the T-bill rate's rising slope:

        >>> import mcsim
        >>> test = mcsim.qar(mcsim.load_example()["tbill"]).constancy_test(draws=199)
        >>> test.pvalue < 0.01, test.robust.pvalue > 0.1
        (True, True)
        """
        plan = sampling(one_of(method, "method", ("limit", "bootstrap")), draws, rng, jobs)
        one_of(statistic, "statistic", ("ks", "cm"))
        if (taus := np.unique(quantile_levels(tau))).size < 3:
            raise InputError("tau must hold at least three levels")
        robust = partial(robust_constancy, taus, statistic, robust_sampling(plan, draws))
        if self._weighted is not None:
            return robust(self)
        test = constancy_test(self._data, self.names[1:], taus, statistic, plan)
        return replace(test, _to_robust=partial(robust_twin, self, robust))

    def _report(self) -> Report:
        return report.describe_fit(self)

    def _figure(self) -> "Figure":
        return report.draw_fit(self)
