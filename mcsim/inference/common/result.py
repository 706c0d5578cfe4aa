"""What all results share."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import BoolPerTau, Floats, PerTau
from mcsim.checks import real_number
from mcsim.errors import InputError
from mcsim.inference.common import robust as both
from mcsim.inference.common.series import Sample, date_text
from mcsim.reports.layout import Report, Summary

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

DECILES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A frozen record of one analysis."""

    # The fields that `to_frame` shows; dicts of them spread into one column per key.
    _COLUMNS: ClassVar[tuple[str, ...]] = ()

    def summary(self) -> Summary:
        """The report, to print or to save.

        Where there is a `robust` result, it shows both, and concludes from the robust one.

        Returns
        -------
        Summary
            Text that also renders in Jupyter, and has ``as_latex`` and ``save``.

        Examples
        --------
        >>> import mcsim
        >>> mcsim.adf(mcsim.load_example()["tbill"]).summary().save("adf.tex")
        """
        return Summary(self._single()._report())

    def plot(self) -> "Figure":
        """Draw the result.

        Returns
        -------
        matplotlib.figure.Figure
            It shows in Jupyter, and its `savefig` writes .png, .pdf or .svg.

        Raises
        ------
        InputError
            If the result has nothing to draw, as for a plain ADF test.

        Examples
        --------
        >>> import mcsim
        >>> y = mcsim.load_example()["tbill"]
        >>> mcsim.quantile_unit_root(y, tau=[0.25, 0.5, 0.75]).plot().savefig("roots.png")
        """
        return self._single()._figure()

    def to_dict(self) -> dict[str, Any]:
        """Every public field, ready for JSON.

        Returns
        -------
        dict
            Plain numbers, strings, lists and dicts. For one series, "robust" holds the fields of
            any `robust` result.

        Examples
        --------
        >>> import mcsim
        >>> fields = mcsim.adf(mcsim.load_example()["tbill"], lags=1).to_dict()
        >>> round(fields["pvalue"], 2), round(fields["robust"]["pvalue"], 2)
        (0.26, 0.27)
        """
        return _plain(self)

    def to_frame(self) -> "pandas.DataFrame":
        """The main numbers, unrounded.

        Returns
        -------
        pandas.DataFrame
            One row per τ where there is a τ. The columns of any `robust` result follow, with names
            that start with ``robust_``.

        Examples
        --------
        >>> import mcsim
        >>> y = mcsim.load_example()["tbill"]
        >>> frame = mcsim.quantile_unit_root(y, tau=[0.25, 0.75]).to_frame()
        >>> frame[["root", "robust_root"]].round(2)
              root  robust_root
        tau
        0.25  0.87         0.93
        0.75  1.02         0.98
        """
        return self._single()._frame()

    def _frame(self) -> "pandas.DataFrame":
        import pandas

        taus = np.atleast_1d(getattr(self, "tau", np.nan))
        has_rows = "tau" in self._columns()
        columns: dict[str, Any] = {}
        for name in self._columns():
            value = getattr(self, name)
            for key, part in value.items() if isinstance(value, dict) else [("", value)]:
                label = f"{name.removesuffix('_values')}_{key}" if key else name
                part = np.reshape(part, (taus.size if has_rows else 1, -1))
                suffixes = ("_lower", "_upper") if part.shape[1] == 2 else ("",)
                columns |= {label + suffix: part[:, k] for k, suffix in enumerate(suffixes)}
        frame = pandas.DataFrame(columns)
        return frame.set_index("tau") if has_rows else frame

    def __repr__(self) -> str:
        if self._has_many():
            return f"<{type(self).__name__} of many replications>"
        return str(self.summary())

    def _repr_html_(self) -> str | None:
        return None if self._has_many() else self.summary()._repr_html_()

    def _report(self) -> Report:
        raise NotImplementedError

    def _figure(self) -> "Figure":
        raise InputError(f"a {type(self).__name__} has no plot; its summary says it all")

    def _columns(self) -> tuple[str, ...]:
        return self._COLUMNS

    def _has_many(self) -> bool:
        return np.ndim(getattr(self, "nobs", 0)) > 0

    def _single(self) -> Self:
        if self._has_many():
            raise InputError("a result of many replications has no report; read its fields")
        return self


@dataclass(frozen=True, eq=False, repr=False)
class SeriesResult(Result):
    """An analysis of time series, which has a twin that allows for changing volatility.

    Attributes
    ----------
    volatility : pandas.Series, ndarray or None
        The fitted scale of the errors, by date. Only a robust result has one.
    """

    volatility: Any = field(default=None, kw_only=True)
    # From the standard result to the robust one. A `partial`, so that results can be pickled.
    _to_robust: Callable[[Any], Any] | None = field(default=None, kw_only=True)

    @cached_property
    def robust(self) -> Self:
        """The same kind of result, valid when volatility changes. It is computed on first use.

        On real data, rely on this one.

        Examples
        --------
        >>> import mcsim
        >>> y = mcsim.load_example()["tbill"]
        >>> robust = mcsim.quantile_ks(y).robust
        >>> print(f"p = {robust.pvalue:.2f}; most volatile in {robust.volatility.idxmax()}")
        p = 0.02; most volatile in 1981Q1
        """
        return self._to_robust(self) if self._to_robust and self.volatility is None else self

    def summary(self) -> Summary:
        if self._single().robust is self:
            return super().summary()
        return Summary(
            both.side_by_side(self._report(), self.robust._report(), self._disagreement())
        )

    def to_dict(self) -> dict[str, Any]:
        is_alone = self._has_many() or self.robust is self
        return super().to_dict() | ({} if is_alone else {"robust": self.robust.to_dict()})

    def to_frame(self) -> "pandas.DataFrame":
        frame = super().to_frame()
        if self.robust is self:
            return frame
        robust = self.robust._frame()
        return frame.assign(**{f"robust_{name}": robust[name].to_numpy() for name in robust})

    def _rejections(self) -> Any:
        """Where the report's conclusion says that the null is rejected."""
        return False

    def _disagreement(self) -> str:
        taus = getattr(self, "tau", None)
        return both.disagreement(taus, self._rejections(), self.robust._rejections())


@dataclass(frozen=True, eq=False, repr=False)
class TestResult(SeriesResult):
    """A test of one series.

    Attributes
    ----------
    stat : float or ndarray
        The test statistic.
    pvalue : float or ndarray
        The p-value. A small one is evidence against the null hypothesis.
    pvalue_is_bound : bool or ndarray
        Whether the statistic is past the end of its table or of all draws. `pvalue` is then the
        last value that they resolve.
    critical_values : dict
        At "1%", "5%" and "10%". Those of a two-sided test are pairs.
    null_hypothesis, alternative_hypothesis : str
        Each in a sentence.
    name, sample
        The series' name, and the `Sample` of dates that was used.
    trend, lags, nobs
        The regression's deterministic terms, lags and number of observations.
    notes : tuple of str
        The warnings that the call gave.
    """

    __test__: ClassVar = False  # or pytest would collect it from any test module that imports it
    _COLUMNS: ClassVar[tuple[str, ...]] = ("stat", "pvalue", "pvalue_is_bound", "critical_values")

    stat: PerTau
    pvalue: PerTau
    pvalue_is_bound: BoolPerTau
    critical_values: dict[str, PerTau]
    null_hypothesis: str
    alternative_hypothesis: str
    name: str
    sample: Sample
    trend: str
    lags: int
    nobs: int
    notes: tuple[str, ...]

    def _rejections(self) -> Any:
        return np.asarray(self.pvalue) <= 0.05


@dataclass(frozen=True, eq=False, repr=False)
class CoefficientResult(SeriesResult):
    """A fitted model.

    Attributes
    ----------
    tau : float or ndarray
        The quantile levels.
    params, standard_errors : ndarray
        The coefficients and their standard errors, shaped (τ, coefficient).
    cov : ndarray
        The coefficients' covariance matrix at each τ.
    names : tuple of str
        The coefficients' names.
    name, sample
        The series' name, and the `Sample` of dates that was used.
    trend, nobs
        The regression's deterministic terms and number of observations.
    notes : tuple of str
        The warnings that the call gave.
    """

    tau: PerTau
    params: Floats
    standard_errors: Floats
    cov: Floats
    names: tuple[str, ...]
    name: str
    sample: Sample
    trend: str
    nobs: int
    notes: tuple[str, ...]

    def conf_int(self, confidence: float = 0.95) -> Floats:
        """Confidence intervals for the coefficients, from the normal law.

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
        >>> fit = mcsim.qar(mcsim.load_example()["inflation"], lags=1, tau=0.5)
        >>> print(fit.conf_int(0.9).round(2))
        [[1.05 1.79]
         [0.52 0.76]]
        """
        z = ndtri((1 + real_number(confidence, "confidence", 0.01, 0.9999)) / 2)
        return self.params[..., None] + z * self.standard_errors[..., None] * [-1, 1]

    def _frame(self) -> "pandas.DataFrame":
        """One row per τ and coefficient, with its 95% interval."""
        import pandas

        index = pandas.MultiIndex.from_product(
            [np.atleast_1d(self.tau), self.names], names=["tau", "term"]
        )
        values = np.column_stack(
            [self.params.ravel(), self.standard_errors.ravel(), self.conf_int().reshape(-1, 2)]
        )
        return pandas.DataFrame(values, index, ["estimate", "standard_error", "lower", "upper"])


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        public = [one.name for one in fields(value) if not one.name.startswith("_")]
        return {name: _plain(getattr(value, name)) for name in public}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "to_numpy"):  # a series by date
        return dict(zip(map(date_text, value.index), value.tolist(), strict=True))
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, str | int | float) else date_text(value)
