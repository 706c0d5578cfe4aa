"""Views of fitted models, and of the tests that go with them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mcsim.inference.common.series import date_text
from mcsim.many import cells
from mcsim.many.cells import Line
from mcsim.many.views.base import Band, Curve, Deciding, TestView, View


class FitView(View):
    """The figure has the last coefficient, since deterministic terms come first."""

    def guide(self) -> str:
        return (
            "Estimates and intervals are robust to changing volatility. An infinite end is one "
            "that the data cannot bound."
        ) * self.has_robust

    def lines(self, deciding: Deciding, adjust: str | None) -> Iterator[Line]:
        """Robust intervals do not follow from the standard errors, and are what to trust."""
        fit = self.robust
        printed = partial(cells.printed_by_tau, fit)
        params, errors = np.atleast_2d(fit.params, fit.standard_errors)
        ends = fit.conf_int().reshape(*params.shape, 2) if self.has_robust else None
        for j, name in enumerate(fit.names):
            yield Line(name, printed(params[:, j], cells.three_digits), name)
            if ends is None:
                yield Line("", printed(errors[:, j], cells.in_brackets), name)
            else:
                yield Line("95% from", printed(ends[:, j, 0], cells.three_digits), name)
                yield Line("to", printed(ends[:, j, 1], cells.three_digits), name)

    def curve(self) -> Curve:
        return Curve(f"coefficient on {self.result.names[-1]}", self.result.params[..., -1])

    def band(self) -> Band | None:
        return self._interval_of(-1) if hasattr(self.result, "conf_int") else None

    def _interval_of(self, position: int) -> Band:
        return Band("95% interval", self.result.conf_int()[..., position, :].reshape(-1, 2))


class QARView(FitView):
    TITLE = "Quantile autoregressions"

    def curve(self) -> Curve:
        params = self.result.params
        persistence = params[..., 1:].sum(axis=-1) if self._sums_lags else params[..., 1]
        return Curve("sum of the AR coefficients", persistence, 1.0)

    def band(self) -> Band | None:
        """The intervals are of single coefficients."""
        return None if self._sums_lags else self._interval_of(1)

    @property
    def _sums_lags(self) -> bool:
        return self.result.form == "levels" and self.result.lags > 1


class CointegrationView(FitView):
    TITLE = "Quantile cointegrating regressions"

    def lines(self, deciding: Deciding, adjust: str | None) -> Iterator[Line]:
        yield from super().lines(deciding, adjust)
        fit = self.robust
        if np.size(fit.break_dates):
            for number, dates in enumerate(
                np.reshape(fit.break_dates, (np.size(fit.tau), -1)).T, 1
            ):
                yield Line(f"break {number}", cells.printed_by_tau(fit, dates, date_text))


class ConstancyView(TestView):
    @property
    def test_name(self) -> str:
        return "constancy"


class CusumView(TestView):
    @property
    def test_name(self) -> str:
        return "CUSUM"
