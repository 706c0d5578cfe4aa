"""What can be read from any result: ours, another library's, or a user's own numbers."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.inference.common.result import Result

# The column of a test that has no τ, or that covers them all.
OVERALL = "pvalue"

_USUAL_ATTRIBUTES = ("stat", "statistic", "pvalue", "lags", "nobs")


def trusted(result: Any) -> Any:
    """The robust form of a result, if it has one."""
    return result.robust if isinstance(result, Result) and hasattr(result, "robust") else result


def taus_of(result: Any) -> list[float]:
    """The τ at which a result has separate figures. A test over all τ has none."""
    if not isinstance(result, Result) or not hasattr(result, "tau"):
        return []
    is_overall = hasattr(result, "pvalue") and np.shape(result.pvalue) != np.shape(result.tau)
    return [] if is_overall else np.atleast_1d(result.tau).tolist()


def require_one_kind(results: Mapping[Any, Any]) -> None:
    """A table's headings and a figure's axes must hold for every series."""
    kinds = {
        (type(r), getattr(r, "test", ""), bool(taus_of(r))) if isinstance(r, Result) else None: name
        for name, r in results.items()
    }
    if len(kinds) > 1:
        first, second, *_ = kinds.values()
        raise InputError(f"{first} and {second} have different kinds of result; use .to_frame()")


def columns_of(result: Any) -> list[Any]:
    return [*taus_of(result)] or [OVERALL]


def by_tau(result: Any, values: Any) -> dict[Any, Any]:
    return dict(zip(columns_of(result), np.atleast_1d(values), strict=True))


def pvalues_of(result: Any) -> dict[Any, float]:
    """By τ, or under `OVERALL`. It is empty unless the result is a test."""
    if isinstance(result, Result):
        return by_tau(result, result.pvalue) if hasattr(result, "pvalue") else {}
    value = record_of(result).get("pvalue")
    if not isinstance(value, Real):
        return {}
    if float(value) < 0 or float(value) > 1:
        raise InputError(f"the procedure gave a pvalue of {value}, which is not from 0 to 1")
    return {OVERALL: float(value)}


def bounds_of(result: Any) -> dict[Any, bool]:
    """Where a p-value is the last that its table or its draws resolve."""
    pvalues = pvalues_of(result)
    are_bounds = getattr(result, "pvalue_is_bound", None)
    return dict.fromkeys(pvalues, False) if are_bounds is None else by_tau(result, are_bounds)


def record_of(result: Any) -> dict[str, Any]:
    """The named values in what a user's procedure returned."""
    if isinstance(result, pd.DataFrame):
        rows = zip(result.index, result.to_dict("records"), strict=True)
        named = {
            f"{name} {row}" if len(result) > 1 else name: value
            for row, its in rows
            for name, value in its.items()
        }
    elif isinstance(result, Mapping | pd.Series):
        named = dict(result.items())
    elif hasattr(result, "_asdict"):
        named = result._asdict()
    elif is_dataclass(result):
        named = {field.name: getattr(result, field.name) for field in fields(result)}
    elif isinstance(result, list | tuple) or (isinstance(result, np.ndarray) and result.ndim):
        named = dict(enumerate(result))
    else:
        named = {name: getattr(result, name) for name in _USUAL_ATTRIBUTES if hasattr(result, name)}
    return {str(name): _plain(value) for name, value in (named or {"value": result}).items()}


def frame_of(result: Any) -> pd.DataFrame:
    """A result's numbers, with its index among the columns and its span after them."""
    if not isinstance(result, Result | pd.DataFrame):
        return pd.DataFrame([record_of(result)])
    frame = result.to_frame() if isinstance(result, Result) else result
    frame = frame.reset_index(drop=not any(frame.index.names) and isinstance(result, Result))
    if not isinstance(result, Result):
        return frame
    span = {name: getattr(result, name) for name in ("lags", "nobs") if hasattr(result, name)}
    if sample := getattr(result, "sample", None):
        span |= {"start": sample.start, "end": sample.end}
    return frame.assign(**span)


def dict_of(result: Any) -> dict[str, Any]:
    return result.to_dict() if isinstance(result, Result) else record_of(result)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    is_plain = value is None or isinstance(value, str | int | float | list | tuple | dict)
    return value if is_plain else str(value)
