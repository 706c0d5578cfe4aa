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
from mcsim.engine.study_files import names_in
from mcsim.errors import InputError

Truth = float | xr.DataArray


def rejects(pvalue: ArrayLike, level: float = 0.05) -> Any:
    """Turn p-values into rejections, for a study's `analyse` to return.

    Parameters
    ----------
    pvalue : float or array_like
        One p-value, or several.
    level : float
        The test's level.

    Returns
    -------
    float or ndarray
        1 where the p-value is at most `level`, and otherwise 0. A NaN stays NaN, so the study
        counts a failure where ``pvalue < level`` would count an acceptance.

    Examples
    --------
    >>> import mcsim
    >>> print(mcsim.rejects([0.01, 0.2, float("nan")]))
    [ 1.  0. nan]
    """
    pvalue = np.asarray(pvalue, dtype=float)
    return np.where(np.isnan(pvalue), np.nan, pvalue <= real_number(level, "level", 0, 1))[()]


def bias(result: xr.Dataset, key: str, truth: Truth = 0.0) -> xr.Dataset:
    """An estimator's mean error in each cell of a study.

    Parameters
    ----------
    result : xarray.Dataset
        What `study` returned.
    key : str
        The outcome that holds the estimate.
    truth : float or xarray.DataArray
        The true value. Where it differs by cell, give a coordinate, such as ``result["c"]``.

    Returns
    -------
    xarray.Dataset
        "bias", and its Monte Carlo standard error "bias_mcse".

    References
    ----------
    Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical methods",
    Statistics in Medicine 38.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n: rng.standard_normal(n),
    ...     lambda x, n: {"mean": x.mean()},
    ...     {"n": [25, 100]}, reps=1000, seed=1, jobs=1, keep=["mean"],
    ... )
    >>> mcsim.bias(result, "mean", truth=0).to_dataframe().round(3)
          bias  bias_mcse
    n
    25   0.004      0.006
    100  0.004      0.003
    """
    _check_key(result, key)
    return _measure(result, "bias", result[key] - truth, result[f"{key}_mcse"])


def rmse(result: xr.Dataset, key: str, truth: Truth = 0.0) -> xr.Dataset:
    """An estimator's root mean squared error in each cell of a study.

    Parameters
    ----------
    result : xarray.Dataset
        What `study` returned.
    key : str
        The outcome that holds the estimate. The study must `keep` it.
    truth : float or xarray.DataArray
        The true value. Where it differs by cell, give a coordinate, such as ``result["c"]``.

    Returns
    -------
    xarray.Dataset
        "rmse", and its Monte Carlo standard error "rmse_mcse".

    References
    ----------
    Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical methods",
    Statistics in Medicine 38.

    Examples
    --------
    The mean of n standard normal draws has an error of 1/√n:

    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n: rng.standard_normal(n),
    ...     lambda x, n: {"mean": x.mean()},
    ...     {"n": [25, 100]}, reps=1000, seed=1, jobs=1, keep=["mean"],
    ... )
    >>> print(mcsim.rmse(result, "mean")["rmse"].values.round(2))
    [0.2 0.1]
    """
    squares = (_draws(result, key) - truth) ** 2
    mean, error = _mean_and_error(squares.where(np.isfinite(squares)))
    return _measure(result, "rmse", mean**0.5, (error / (2 * mean**0.5)).where(mean != 0, 0.0))


def coverage(result: xr.Dataset, lower: str, upper: str, truth: Truth = 0.0) -> xr.Dataset:
    """How often an interval holds the true value, in each cell of a study.

    Parameters
    ----------
    result : xarray.Dataset
        What `study` returned.
    lower, upper : str
        The outcomes that hold the interval's ends. The study must `keep` both.
    truth : float or xarray.DataArray
        The true value. Where it differs by cell, give a coordinate, such as ``result["c"]``.

    Returns
    -------
    xarray.Dataset
        "coverage", and its Monte Carlo standard error "coverage_mcse".

    References
    ----------
    Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical methods",
    Statistics in Medicine 38.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n: rng.standard_normal(n).mean(),
    ...     lambda mean, n: {"low": mean - 1.96 / n**0.5, "high": mean + 1.96 / n**0.5},
    ...     {"n": [25]}, reps=1000, seed=1, jobs=1, keep=["low", "high"],
    ... )
    >>> print(mcsim.coverage(result, "low", "high", truth=0)["coverage"].values.round(2))
    [0.95]
    """
    low, high = _draws(result, lower), _draws(result, upper)
    is_covered = ((low <= truth) & (truth <= high)).where(low.notnull() & high.notnull())
    return _measure(result, "coverage", *_mean_and_error(is_covered))


def quantiles(result: xr.Dataset, key: str, prob: ArrayLike = 0.5) -> xr.Dataset:
    """An outcome's quantiles in each cell of a study, such as a statistic's critical values.

    Parameters
    ----------
    result : xarray.Dataset
        What `study` returned.
    key : str
        The outcome. The study must `keep` it.
    prob : float or sequence of float
        Probabilities strictly between 0 and 1. The default gives the median.

    Returns
    -------
    xarray.Dataset
        "quantile", and its Monte Carlo standard error "quantile_mcse".

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n: rng.standard_normal(n),
    ...     lambda x, n: {"mean": x.mean()},
    ...     {"n": [25, 100]}, reps=1000, seed=1, jobs=1, keep=["mean"],
    ... )
    >>> print(mcsim.quantiles(result, "mean", prob=0.95)["quantile"].values.round(2))
    [0.34 0.16]
    """
    probs = real_array(prob, "prob")
    if probs.ndim > 1 or not ((probs > 0) & (probs < 1)).all():
        raise InputError("prob must be one or more numbers strictly between 0 and 1")
    draws = _draws(result, key)
    levels = xr.DataArray(probs, {"prob": probs}, ("prob",) * probs.ndim)
    sd, step = _window(levels, draws)
    spread = _quantile(draws, levels + step) - _quantile(draws, levels - step)
    return _measure(result, "quantile", _quantile(draws, levels), spread * sd / (2 * step))


def size_adjusted_power(
    result: xr.Dataset,
    key: str,
    null: Mapping[str, Any],
    level: float = 0.05,
    tail: str = "lower",
) -> xr.Dataset:
    """A test's power at the critical value simulated under the null, in each cell of a study.

    This compares tests fairly when some of them reject a true null too often.

    Parameters
    ----------
    result : xarray.Dataset
        What `study` returned.
    key : str
        The outcome that holds the statistic or its p-value. The study must `keep` it.
    null : dict
        Selects the cells where the null is true, as in ``{"c": 0}``.
    level : float
        The test's level, at most 0.5.
    tail : {"lower", "upper"}
        Whether small or large values reject. A p-value rejects in its lower tail.

    Returns
    -------
    xarray.Dataset
        "power", and its Monte Carlo standard error "power_mcse", which includes that of the
        critical value.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, c: mcsim.processes.autoregression(100, c, rng=rng),
    ...     lambda y, c: {"root": y[1:] @ y[:-1] / (y[:-1] @ y[:-1])},
    ...     {"c": [0, -10]}, reps=500, seed=1, jobs=1, keep=["root"],
    ... )
    >>> print(mcsim.size_adjusted_power(result, "root", {"c": 0})["power"].values.round(2))
    [0.05 0.79]
    """
    sign = 1 if one_of(tail, "tail", ("lower", "upper")) == "lower" else -1
    draws, size = sign * _draws(result, key), xr.DataArray(real_number(level, "level", 1e-9, 0.5))
    under_null = _null_draws(draws, null)

    def rejections(prob: xr.DataArray) -> xr.DataArray:
        return (draws <= _quantile(under_null, prob)).where(draws.notnull())

    sd, step = _window(size, under_null)
    slope = (rejections(size + step) - rejections(size - step)).mean("rep") / (2 * step)
    power, error = _mean_and_error(rejections(size))
    if set(null) <= set(names_in(result.attrs.get("paired", ""))):
        # The cells share their random numbers, so the two errors partly cancel.
        null_rejections = under_null <= _quantile(under_null, size)
        return _measure(
            result, "power", power, _mean_and_error(rejections(size) - slope * null_rejections)[1]
        )
    is_null = ((draws == under_null) | draws.isnull()).all("rep")
    return _measure(
        result, "power", power, ((error**2 + (slope * sd) ** 2) ** 0.5).where(~is_null, 0.0)
    )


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


def _measure(result: xr.Dataset, name: str, value: xr.DataArray, error: xr.DataArray) -> xr.Dataset:
    counts = {key: result.attrs[key] for key in ("reps", "failures") if key in result.attrs}
    variables = {name: value, f"{name}_mcse": error.broadcast_like(value)}
    return xr.Dataset(variables, attrs={"measure": name, **counts})
