"""Measures of performance from a study's result, each with its Monte Carlo error.

Each returns a Dataset with the measure and `<measure>_mcse`. A `truth` is a number, or a
DataArray such as one of the result's coordinates. The errors follow Morris, White and Crowther
(2019), "Using simulation studies to evaluate statistical methods".
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mcsim.checks import one_of, real_array, real_number
from mcsim.errors import InputError

Truth = float | xr.DataArray


def rejects(pvalue: ArrayLike, level: float = 0.05) -> Any:
    """1 or 0, for `analyse` to return. A NaN stays NaN, and so is counted as a failure."""
    pvalue = np.asarray(pvalue, dtype=float)
    return np.where(np.isnan(pvalue), np.nan, pvalue <= real_number(level, "level", 0, 1))[()]


def bias(result: xr.Dataset, key: str, truth: Truth = 0.0) -> xr.Dataset:
    _check_key(result, key)
    return _measure("bias", result[key] - truth, result[f"{key}_mcse"])


def rmse(result: xr.Dataset, key: str, truth: Truth = 0.0) -> xr.Dataset:
    squares = (_draws(result, key) - truth) ** 2
    mean, error = _mean_and_error(squares.where(np.isfinite(squares)))
    return _measure("rmse", mean**0.5, (error / (2 * mean**0.5)).where(mean != 0, 0.0))


def coverage(result: xr.Dataset, lower: str, upper: str, truth: Truth = 0.0) -> xr.Dataset:
    """How often the interval from the outcome `lower` to the outcome `upper` holds `truth`."""
    low, high = _draws(result, lower), _draws(result, upper)
    is_covered = ((low <= truth) & (truth <= high)).where(low.notnull() & high.notnull())
    return _measure("coverage", *_mean_and_error(is_covered))


def quantiles(result: xr.Dataset, key: str, prob: ArrayLike = 0.5) -> xr.Dataset:
    probs = real_array(prob, "prob")
    if probs.ndim > 1 or not ((probs > 0) & (probs < 1)).all():
        raise InputError("prob must be one or more numbers strictly between 0 and 1")
    draws = _draws(result, key)
    levels = xr.DataArray(probs, {"prob": probs}, ("prob",) * probs.ndim)
    sd, step = _window(levels, draws)
    spread = _quantile(draws, levels + step) - _quantile(draws, levels - step)
    return _measure("quantile", _quantile(draws, levels), spread * sd / (2 * step))


def size_adjusted_power(
    result: xr.Dataset,
    key: str,
    null: Mapping[str, Any],
    level: float = 0.05,
    tail: str = "lower",
) -> xr.Dataset:
    """How often the statistic `key` is beyond the critical value simulated in the `null` cells.

    `null` selects them, as in ``{"c": 0}``. A p-value rejects in its "lower" `tail`. The error
    includes that of the critical value.
    """
    sign = 1 if one_of(tail, "tail", ("lower", "upper")) == "lower" else -1
    draws, size = sign * _draws(result, key), xr.DataArray(real_number(level, "level", 1e-9, 0.5))
    under_null = _null_draws(draws, null)

    def rejections(prob: xr.DataArray) -> xr.DataArray:
        return (draws <= _quantile(under_null, prob)).where(draws.notnull())

    sd, step = _window(size, under_null)
    slope = (rejections(size + step) - rejections(size - step)).mean("rep") / (2 * step)
    power, error = _mean_and_error(rejections(size))
    if set(null) <= set(result.attrs.get("paired", "").split()):
        # The cells share their random numbers, so the two errors partly cancel.
        null_rejections = under_null <= _quantile(under_null, size)
        return _measure(
            "power", power, _mean_and_error(rejections(size) - slope * null_rejections)[1]
        )
    is_null = ((draws == under_null) | draws.isnull()).all("rep")
    return _measure("power", power, ((error**2 + (slope * sd) ** 2) ** 0.5).where(~is_null, 0.0))


def _null_draws(draws: xr.DataArray, null: Mapping[str, Any]) -> xr.DataArray:
    if "cell" not in draws.dims:
        try:
            return draws.sel(null, drop=True)
        except (KeyError, ValueError):
            raise InputError(f"the design has no cells with {dict(null)}") from None
    cells = draws["cell"].to_dataframe(name="position").drop(columns="position").to_dict("records")
    try:
        partners = [cells.index({**cell, **null}) for cell in cells]
    except ValueError:
        raise InputError(f"some cell has no counterpart with {dict(null)}") from None
    return draws.copy(data=draws.values[partners])


def _check_key(result: xr.Dataset, key: str) -> None:
    one_of(key, "the outcome", [str(name) for name in result if f"{name}_mcse" in result])


def _draws(result: xr.Dataset, key: str) -> xr.DataArray:
    _check_key(result, key)
    if f"{key}_draws" not in result:
        raise InputError(f"this needs every draw of {key}; run the study with keep=[{key!r}]")
    return result[f"{key}_draws"]


def _mean_and_error(draws: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    count = draws.count("rep")
    mean = draws.sum("rep") / count.where(count > 0)
    return mean, (((draws - mean) ** 2).sum("rep") / (count * (count - 1)).where(count > 1)) ** 0.5


def _window(prob: xr.DataArray, draws: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """The error of an estimated probability, and a step around it to difference over."""
    sd = (prob * (1 - prob) / draws.count("rep").clip(min=1)) ** 0.5
    return sd, (2 * sd).clip(max=0.9 * prob.clip(max=1 - prob))


def _quantile(draws: xr.DataArray, prob: xr.DataArray) -> xr.DataArray:
    def one(values: np.ndarray, level: float) -> float:
        values = values[~np.isnan(values)]
        return np.quantile(values, level, method="inverted_cdf") if values.size else np.nan

    return xr.apply_ufunc(one, draws, prob, input_core_dims=[["rep"], []], vectorize=True)


def _measure(name: str, value: xr.DataArray, error: xr.DataArray) -> xr.Dataset:
    return xr.Dataset({name: value, f"{name}_mcse": error.broadcast_like(value)})
