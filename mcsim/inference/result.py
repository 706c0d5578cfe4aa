"""What all results share, and how arrays over (replication, τ) become their fields."""

import warnings
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.special import ndtri

from mcsim._checks import real_number
from mcsim._errors import InferenceWarning, InputError
from mcsim._types import Floats, Ints, PerTau
from mcsim._wording import listed
from mcsim.estimators import status
from mcsim.inference.series import Sample, Series, date_text

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

    from mcsim.reports.layout import Summary

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
DECILES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A frozen record of one analysis."""

    # The fields that `to_frame` shows; dicts of them spread into one column per key.
    _COLUMNS: ClassVar[tuple[str, ...]] = ()

    def summary(self) -> "Summary":
        """The report, as text that also renders in Jupyter and has `.as_latex()`."""
        from mcsim import reports

        return reports.summarise(self._single())

    def plot(self) -> "Figure":
        from mcsim import reports

        return reports.draw(self._single())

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
        if self._is_batch():
            return f"<{type(self).__name__} of many replications>"
        return str(self.summary())

    def _repr_html_(self) -> str | None:
        return None if self._is_batch() else self.summary()._repr_html_()

    def _columns(self) -> tuple[str, ...]:
        return self._COLUMNS

    def _is_batch(self) -> bool:
        return np.ndim(getattr(self, "nobs", 0)) > 0

    def _single(self) -> "Result":
        if self._is_batch():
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
    pvalue_is_bound: PerTau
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


def described(series: Series, trend: str, lags: Any, nobs: Any) -> dict[str, Any]:
    """The fields that say what a result was computed from."""
    counts = {"lags": lags, "nobs": nobs}
    shape, size = Shaper(series.is_batch), len(series.values)
    return {"name": series.names[0], "sample": series.sample, "trend": trend} | {
        key: shape.per_series(np.broadcast_to(count, size)) for key, count in counts.items()
    }


@dataclass(frozen=True)
class Shaper:
    """Drops the replication axis for one series, and the τ axis for a scalar τ."""

    is_batch: bool
    is_scalar_tau: bool = False
    column: int = 0

    def per_series(self, values: Any) -> Any:
        values = np.asarray(values)
        return values if self.is_batch else _unboxed(values[0])

    def per_tau(self, values: Any) -> PerTau:
        return self.per_series(np.asarray(values)[:, self.column] if self.is_scalar_tau else values)

    def each(self, record: Any) -> Any:
        """`per_tau` of every array in a dataclass or a dict."""
        if is_dataclass(record) and not isinstance(record, type):
            return replace(record, **self.each(vars(record)))
        if isinstance(record, dict):
            return {key: self.each(value) for key, value in record.items()}
        return self.per_tau(record) if isinstance(record, np.ndarray) else record

    def tau(self, taus: Floats) -> PerTau:
        return float(taus[0]) if self.is_scalar_tau else taus


_CAUSES = {
    status.COLLINEAR: "the regressors are collinear; use fewer lags or covariates",
    status.NO_NOISE: "the regression fits it exactly, so it has no random part to test",
    status.THIN_TAIL: "too few observations lie beyond that quantile; move tau towards 0.5",
    status.TIED: "many observations are tied at or near that quantile, so it has no density there",
}


def explain(
    codes: Ints, taus: Floats | None, series: Series, cure_for_ties: str = ""
) -> tuple[str, ...]:
    """Raise for a series that cannot be tested at all; warn of, and return, the causes of NaNs."""
    notes = []
    for code, cause in _CAUSES.items():
        is_hit = codes.reshape(len(codes), -1) == code
        if not is_hit.any():
            continue
        if code == status.TIED and cure_for_ties:
            cause += f"; {cure_for_ties}"
        if series.is_batch:
            notes.append(f"some replications are NaN: {cause}")
        elif code in (status.COLLINEAR, status.NO_NOISE) or taus is None:
            raise InputError(f"cannot test {series.names[0]}: {cause}")
        else:
            notes.append(f"no test at tau = {listed(taus[is_hit[0]])}: {cause}")
    return cautions(*notes, stacklevel=4)


def cautions(*notes: str, stacklevel: int = 3) -> tuple[str, ...]:
    """Warn of each note. The result keeps them too, for its report."""
    for note in notes:
        warnings.warn(note, InferenceWarning, stacklevel=stacklevel)
    return notes


def _unboxed(value: Any) -> Any:
    return value.item() if np.ndim(value) == 0 else value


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
