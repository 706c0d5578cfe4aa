"""How arrays over (series, τ) become the fields of a result."""

from collections.abc import Sequence
from dataclasses import dataclass, is_dataclass, replace
from typing import Any

import numpy as np

from mcsim.array_types import Floats, PerTau
from mcsim.inference.common.series import Series


@dataclass(frozen=True)
class OutputShape:
    """Drops the replication axis for one series, and the τ axis for a scalar τ."""

    has_many: bool
    is_scalar_tau: bool = False
    column: int = 0

    def per_series(self, values: Any) -> Any:
        values = np.asarray(values)
        return values if self.has_many else _unboxed(values[0])

    def per_tau(self, values: Any) -> Any:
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


def sample_fields(series: Series, trend: str, lags: Any, nobs: Any) -> dict[str, Any]:
    """The fields that say what a result was computed from."""
    counts = {"lags": lags, "nobs": nobs}
    shape, size = OutputShape(series.has_many), len(series.values)
    return {"name": series.names[0], "sample": series.sample, "trend": trend} | {
        key: shape.per_series(np.broadcast_to(count, size)) for key, count in counts.items()
    }


def dated_field(paths: Sequence[Floats] | Floats, series: Series, name: str) -> Any:
    """A path for each series that ends on its last date, with the user's dates if there are any.

    Many series keep the dates that they all have, since their lags may differ.
    """
    size = min(map(len, paths))
    values = np.array([path[-size:] for path in paths])
    if series.has_many:
        return values
    if not series.is_labelled:
        return values[0]
    import pandas

    return pandas.Series(values[0], series.index[-size:], name=name)


def _unboxed(value: Any) -> Any:
    return value.item() if np.ndim(value) == 0 else value
