"""`for_each`: any procedure on every column of a frame."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcsim.engine.draws import seed_from
from mcsim.errors import InputError, warn_user
from mcsim.inference.common.dates import counts_from_zero
from mcsim.inference.common.result import Result
from mcsim.inference.unit_root.each_quantile import quantile_unit_root
from mcsim.inference.unit_root.ks import quantile_ks
from mcsim.many.adjust import Adjustment, check_adjustment
from mcsim.many.result_set import ResultSet, warn_if_adjusting_is_futile
from mcsim.many.running import Analysis, run_each


def for_each(
    procedure: Callable[..., Any],
    frame: "pd.DataFrame | Mapping[Any, Any]",
    *,
    adjust: Adjustment | None = None,
    jobs: int | None = 1,
    **options: Any,
) -> ResultSet:
    """Apply `procedure` to each column of `frame`, on the column's own span.

    Parameters
    ----------
    procedure : callable
        One of ours, or your own. The column is its first argument that `options` leaves open, so
        with ``y=returns`` the columns are the predictors of `predictive_quantile`. Your own may
        return a result, a dict of results, or numbers, of which a "pvalue" gets stars.
    frame : pandas.DataFrame or mapping
        A column for each series. Missing values at the ends of each are dropped.
    adjust : {"holm", "bh"}, optional
        Adjust the robust p-values across the series, at each τ, by Holm's method or by Benjamini
        and Hochberg's. The table's stars then follow the adjusted ones.
    jobs : int, optional
        Worker processes, which start only if the work is long. None is every core. The results
        do not depend on it.
    **options
        Passed to `procedure`. Every series gets the same seed, and so the result it has alone.

    Returns
    -------
    ResultSet
        The results by column. A series that cannot be tested gets a warning, and a row with the
        cause; it is an error only if all are like it. `quantile_unit_root` at several τ brings
        `quantile_ks` with it, as ``.parts["ks"]``.

    Examples
    --------
    >>> import mcsim
    >>> rates = mcsim.load_example()[["tbill", "unemployment"]]
    >>> results = mcsim.for_each(mcsim.quantile_unit_root, rates, tau=[0.1, 0.5], adjust="holm")
    >>> list(results), results.pvalues().shape
    (['tbill', 'unemployment'], (2, 2))
    """
    if not callable(procedure):
        raise InputError("procedure must be a function, such as mcsim.adf; the frame comes second")
    check_adjustment(adjust)
    if isinstance(options.get("rng"), np.random.Generator | np.random.BitGenerator):
        options["rng"] = seed_from(options["rng"])  # its state would depend on order and workers
    keyword = _open_argument(procedure, options)
    analyses: dict[Any, Analysis | Exception] = {
        name: one
        if isinstance(one, Exception)
        else partial(_call, procedure, keyword, one, options)
        for name, one in _columns(frame, options).items()
    }
    results = ResultSet(run_each(analyses, jobs), adjust)
    for name, cause in results.errors.items():
        warn_user(f"no result for {name}: {cause}")
    warn_if_adjusting_is_futile(results)
    return results


def _open_argument(procedure: Callable[..., Any], options: dict[str, Any]) -> str | None:
    """The keyword that takes the column, or None if it goes first."""
    try:
        parameters = list(inspect.signature(procedure).parameters.values())
    except ValueError:  # some built-in functions have none
        return None
    if not parameters or parameters[0].name not in options:
        return None
    for one in parameters:
        if one.name not in options and one.default is one.empty and one.kind != one.VAR_KEYWORD:
            return one.name
    raise InputError(f"leave out {parameters[0].name}=, which each column of the frame fills")


def _columns(frame: Any, options: dict[str, Any]) -> dict[Any, Any]:
    """Each series on its own span, or the reason that it has none."""
    if not isinstance(frame, pd.DataFrame | Mapping):
        raise InputError(
            "frame must be a DataFrame with a column for each series, or a dict of series, not a "
            f"{type(frame).__name__}"
        )
    names = pd.Index(list(frame), tupleize_cols=False)
    if names.empty:
        raise InputError("frame has no columns")
    if names.has_duplicates:
        raise InputError(f"frame has two columns named {names[names.duplicated()][0]}; rename one")
    known = getattr(frame, "attrs", {})  # what `read_frame` left
    columns: dict[Any, Any] = {}
    for name in frame:
        if np.ndim(frame[name]) != 1:
            raise InputError(f"{name} must be a single series, with one dimension")
        series = pd.Series(frame[name]).rename(name)
        series.attrs = {}
        (present,) = np.nonzero(series.notna().to_numpy())
        if not present.size:
            columns[name] = InputError(known.get("errors", {}).get(name, "it has no values"))
        elif name in known.get("skipping", ()):
            columns[name] = series.iloc[present]
        elif any(_lines_up_by_position(series, value) for value in options.values()):
            columns[name] = series
        else:
            columns[name] = series.iloc[present[0] : present[-1] + 1]
    return columns


def _lines_up_by_position(series: pd.Series, other: Any) -> bool:
    """Then the series must keep its missing ends, and the procedure drops them from both."""
    if isinstance(other, pd.Series | pd.DataFrame):
        return len(other) == len(series) and counts_from_zero(other.index)
    return isinstance(other, list | np.ndarray) and np.shape(other)[:1] == series.shape


def _call(
    procedure: Callable[..., Any], keyword: str | None, series: Any, options: dict[str, Any]
) -> dict[str, Any]:
    found = procedure(**{keyword: series}, **options) if keyword else procedure(series, **options)
    if isinstance(found, dict) and found and all(isinstance(r, Result) for r in found.values()):
        return found
    if procedure is quantile_unit_root and np.unique(found.tau).size > 1:
        shared = {name: value for name, value in options.items() if name != "alternative"}
        shared["statistic"] = f"qks_{found.statistic}"
        return {"unit_root": found, "ks": quantile_ks(series, **shared)}
    return {"result": found}
