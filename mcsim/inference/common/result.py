"""What all results share."""

from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from scipy.special import ndtri

from mcsim.array_types import BoolPerTau, Floats, PerTau
from mcsim.checks import real_number
from mcsim.errors import InputError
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
        """The report, as text that also renders in Jupyter and has `.as_latex()`."""
        return Summary(self._single()._report())

    def plot(self) -> "Figure":
        return self._single()._figure()

    def to_dict(self) -> dict[str, Any]:
        """Every public field, as plain numbers, strings, lists and dicts."""
        return _plain(self)

    def to_frame(self) -> "pandas.DataFrame":
        """The numbers, with one row per τ where there is a τ."""
        import pandas

        self._single()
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
class TestResult(Result):
    """A test of one series.

    `critical_values` has the keys "1%", "5%" and "10%"; those of a two-sided test are pairs.
    Where `pvalue_is_bound`, the statistic is past the end of its table or of all draws, and
    `pvalue` is the last value that they resolve. `notes` repeats the warnings.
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


@dataclass(frozen=True, eq=False, repr=False)
class CoefficientResult(Result):
    """A fitted model. `params` and `standard_errors` are shaped (τ, coefficient)."""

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
        """Normal intervals, shaped like `params` with the two ends on a last axis."""
        z = ndtri((1 + real_number(confidence, "confidence", 0.01, 0.9999)) / 2)
        return self.params[..., None] + z * self.standard_errors[..., None] * [-1, 1]

    def to_frame(self) -> "pandas.DataFrame":
        """One row per τ and coefficient, with its 95% interval."""
        import pandas

        self._single()
        index = pandas.MultiIndex.from_product(
            [np.atleast_1d(self.tau), self.names], names=["tau", "term"]
        )
        values = np.column_stack(
            [self.params.ravel(), self.standard_errors.ravel(), self.conf_int().reshape(-1, 2)]
        )
        return pandas.DataFrame(values, index, ["estimate", "standard_error", "lower", "upper"])


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        public = [field.name for field in fields(value) if not field.name.startswith("_")]
        return {name: _plain(getattr(value, name)) for name in public}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, str | int | float) else date_text(value)
