"""Quantile cointegration with structural breaks: the thesis's chapters 2 and 4."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.array_types import Floats, Ints, PerTau
from mcsim.checks import one_of, quantile_levels, real_number
from mcsim.deterministic import Trend
from mcsim.errors import InputError
from mcsim.estimators.linear import inverses
from mcsim.estimators.quantile_fit import check_losses
from mcsim.inference.cointegration import report
from mcsim.inference.cointegration.breaks import argmax_quantile
from mcsim.inference.cointegration.cusum import CusumResult, cusum_test
from mcsim.inference.cointegration.data import CointegrationData, cointegration_data, regime_edges
from mcsim.inference.cointegration.regime_fits import fully_modified as modify
from mcsim.inference.cointegration.regime_fits import regime_fits
from mcsim.inference.common.notes import raise_or_warn_on_status, warn_and_record
from mcsim.inference.common.options import Kernel, lag_window
from mcsim.inference.common.pvalues import ChiSquared
from mcsim.inference.common.result import CoefficientResult
from mcsim.inference.common.series import date_text
from mcsim.inference.common.shape import OutputShape, sample_fields
from mcsim.inference.common.wald import WaldResult, restrictions, wald_statistics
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
    """

    break_dates: np.ndarray
    break_intervals: np.ndarray
    objective: PerTau
    is_fully_modified: bool
    plain: "CointegrationResult | None"
    _data: CointegrationData
    _edges: Ints
    _break_precision: Floats  # (f·jump / ω)² at each break; infinite if it was given

    def break_conf_int(self, confidence: float = 0.95) -> np.ndarray:
        """Bai's (1997) intervals for the break dates, with the two ends on a last axis."""
        return self._shape().per_tau(
            _break_intervals(self._data, self._edges, self._break_precision, confidence)
        )

    def fitted(self) -> "pandas.DataFrame":
        """The fitted quantiles by date, with a column per τ."""
        import pandas

        self._single()
        data, taus = self._data, np.atleast_1d(self.tau)
        params = self.params.reshape(taus.size, -1, len(data.names)) / data.units[0]
        columns = [
            (np.repeat(rows, np.diff(edges), axis=0) * data.designs[0].T).sum(axis=1)
            * data.y_scale[0]
            for rows, edges in zip(params, self._edges[0], strict=True)
        ]
        return pandas.DataFrame(
            np.transpose(columns), data.outcome.index, pandas.Index(taus, name="tau")
        )

    def _frame(self) -> "pandas.DataFrame":
        """One row per τ and coefficient. With breaks, `until` is its regime's last date."""
        frame, count = super()._frame(), self._edges.shape[-1] - 2
        until = np.repeat(_dates(self._data, self._edges[0, :, 1:] - 1), len(self._data.names))
        return frame.assign(until=list(map(date_text, until))) if count else frame

    def wald(self, R: ArrayLike, r: ArrayLike = 0.0) -> WaldResult:
        """The χ² test of R·params = r at each τ. R has a column per entry of `names`."""
        matrix, values = restrictions(R, r, len(self.names))
        by_series = len(self._edges), -1, len(self.names)
        params = self.params.reshape(by_series)
        stat = wald_statistics(params, self.cov.reshape(*params.shape, -1), matrix, values)
        verdict = self._shape().each(ChiSquared(len(matrix)).judge(stat)[0])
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
            restrictions=len(matrix),
            is_supremum=False,
            method="limit",
            mcse=None,
        )

    def cusum_test(
        self,
        *,
        formula: Formula = "corrected",
        kernel: Kernel = "bartlett",
        kernel_bandwidth: float | None = None,
    ) -> CusumResult:
        """Test the null of cointegration at each τ.

        The bandwidth is T^⅓ by default, since a data-driven one grows under the alternative and
        takes the power away. The "printed" `formula` depends on the units of y, and is there for
        replication.
        """
        if self._edges.shape[-1] > 2:
            raise InputError("the CUSUM test's law holds without breaks; fit with breaks=0")
        is_printed = one_of(formula, "formula", get_args(Formula)) == "printed"
        default = len(self._data.outcome) ** (1 / 3)
        window = lag_window(kernel, default if kernel_bandwidth is None else kernel_bandwidth)
        return cusum_test(
            self._data, self._edges, np.atleast_1d(self.tau), self._shape(), window, is_printed
        )

    def _shape(self) -> OutputShape:
        return OutputShape(self._data.outcome.has_many, np.ndim(self.tau) == 0)

    def _report(self) -> Report:
        return report.describe_fit(self)

    def _figure(self) -> "Figure":
        return report.draw_fit(self)


def quantile_cointegration(
    y: ArrayLike,
    x: ArrayLike,
    tau: ArrayLike = 0.5,
    *,
    trend: Trend = "c",
    breaks: Any = 0,
    trim: float = 0.15,
    fully_modified: bool = True,
    kernel: Kernel = "quadratic-spectral",
    kernel_bandwidth: float | None = None,
    formula: Formula = "corrected",
) -> CointegrationResult:
    """Regress the τ-th quantile of `y` on the integrated series `x`, one per column.

    Parameters
    ----------
    trend
        "n", "c" or "ct".
    breaks, trim
        The number of breaks to estimate, with regimes of at least `trim` of the sample. Or a list
        of known ones, each the last date (without dates, the position) of its regime.
    fully_modified
        Remove the bias that endogenous regressors cause. Without it the intervals are valid only
        for strictly exogenous x.
    kernel, kernel_bandwidth
        "quadratic-spectral" or "bartlett", by default with Andrews's plug-in bandwidth.
    formula
        "printed" follows the thesis, for replication: its variance assumes serially independent
        errors, and it leaves the deterministic terms unmodified.
    """
    is_printed = one_of(formula, "formula", get_args(Formula)) == "printed"
    taus, window = quantile_levels(tau), lag_window(kernel, kernel_bandwidth)
    data = cointegration_data(y, x, trend)
    edges, are_estimated = regime_edges(data, breaks, trim, taus)
    fits = regime_fits(data.ys, data.designs, data.steps, edges, taus, window, is_printed)
    notes = raise_or_warn_on_status(fits.status, taus, data.outcome)
    shape = OutputShape(data.outcome.has_many, np.ndim(tau) == 0)
    if trend == "n" and (taus != 0.5).any():
        notes += warn_and_record(
            'trend="n" assumes that the errors\' quantile is zero at each tau, which seldom holds '
            'away from the median; use "c"'
        )
    to_params, regimes = inverses(fits.r), edges.shape[-1] - 1
    units = np.tile(data.units, regimes)[:, None]
    gram = np.einsum("stjac,stjbc,jk->stjakb", to_params, to_params, np.eye(regimes))
    gram = gram.reshape(*edges.shape[:2], units.shape[-1], -1)
    at_breaks = np.take_along_axis(
        data.designs.swapaxes(1, 2)[:, None], edges[..., 1:-1, None] - 1, axis=2
    )
    loss = check_losses(fits.residuals, taus)
    facts = sample_fields(data.outcome, trend, 0, len(data.outcome))
    del facts["lags"]

    def result(loadings: Floats, variance: Floats, is_modified: bool) -> CointegrationResult:
        params = (to_params @ loadings[..., None])[..., 0]
        if is_printed:
            fixed = len(data.names) - data.steps.shape[1]
            params[..., :fixed] = (to_params @ fits.loadings[..., None])[..., :fixed, 0]
        params[..., 0] += data.centre[..., None]
        scale = variance / fits.density**2
        # The dates minimise the plain check function, so the plain variance governs their errors.
        noise = scale if is_printed else fits.two_sided[..., 0, 0] / fits.density**2
        precision = (np.diff(params, axis=2) * at_breaks).sum(axis=-1) ** 2 / noise[..., None]
        precision = precision if are_estimated else np.full_like(precision, np.inf)
        cov = scale[..., None, None] * gram
        return CointegrationResult(
            tau=shape.tau(taus),
            params=shape.per_tau(params.reshape(*scale.shape, -1) * units),
            standard_errors=shape.per_tau(np.sqrt(np.einsum("...jj->...j", cov)) * units),
            cov=shape.per_tau(cov * units[..., None] * units[..., None, :]),
            names=tuple(
                f"{name}[{j + 1}]" if regimes > 1 else name
                for j in range(regimes)
                for name in data.names
            ),
            **facts,
            notes=notes,
            break_dates=shape.per_tau(_dates(data, edges[..., 1:-1] - 1)),
            break_intervals=shape.per_tau(_break_intervals(data, edges, precision, 0.95)),
            objective=shape.per_tau(loss * data.y_scale),
            is_fully_modified=is_modified,
            plain=None,
            _data=data,
            _edges=edges,
            _break_precision=precision,
        )

    plain = result(fits.loadings, fits.two_sided[..., 0, 0], False)
    if not fully_modified:
        return plain
    correction = modify(fits, edges)
    return replace(result(correction.loadings, correction.variance, True), plain=plain)


def _break_intervals(
    data: CointegrationData, edges: Ints, precision: Floats, confidence: float
) -> np.ndarray:
    """The whole sample where the precision is unknown."""
    n = len(data.outcome)
    critical = argmax_quantile((1 + real_number(confidence, "confidence", 0.01, 0.9999)) / 2)
    with np.errstate(divide="ignore"):
        margin = np.ceil(np.fmin(critical / precision, n)).astype(int)
    return _dates(data, np.clip(edges[..., 1:-1, None] - 1 + margin[..., None] * [-1, 1], 0, n - 1))


def _dates(data: CointegrationData, positions: Ints) -> np.ndarray:
    index = data.outcome.index
    return np.asarray(index.astype(object) if data.outcome.is_labelled else index)[positions]
