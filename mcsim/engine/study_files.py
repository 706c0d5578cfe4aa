"""A study's result as an xarray Dataset, and that Dataset on disk."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import cvtables
from cvtables.storage import reading_netcdf, writing_netcdf
from mcsim.engine.design import Design
from mcsim.engine.outcomes import WARNING, Outcomes, spread, union
from mcsim.errors import InputError, warn_user

FORMAT_VERSION = 1

_VERSION_ATTR = "mcsim_study_format"
_RESERVED = ("failures", "first_failure", "cause", "warnings", "warning", "rep")
_SUFFIXES = ("_mcse", "_draws", "_count")


def to_dataset(
    cells: Sequence[Outcomes],
    design: Design,
    entries: Mapping[str, np.ndarray],
    keep: Sequence[str],
    reps: int,
) -> xr.Dataset:
    keys = union([cell.keys for cell in cells])
    check_names(keys.tolist(), design, list(entries), keep)
    entry_shape = tuple(values.size for values in entries.values())

    def gathered(field: str) -> np.ndarray:
        return np.array([spread(getattr(cell, field), cell.keys, keys, 0) for cell in cells])

    def variable(values: np.ndarray, is_array: bool, *inner: str) -> tuple[Any, np.ndarray]:
        """From (cell, *inner, entry)."""
        shape = (*design.shape, *values.shape[1:-1])
        if is_array:
            return (*design.dims, *inner, *entries), values.reshape(shape + entry_shape)
        return (*design.dims, *inner), values[..., 0].reshape(shape)

    count, are_arrays = gathered("count"), np.ravel(gathered("is_array").any(axis=0))
    mean = np.where(count > 0, gathered("mean"), np.nan)
    error = np.sqrt(gathered("squares") / np.where(count > 1, count * (count - 1.0), np.nan))
    variables = {}
    for k, (key, is_array) in enumerate(zip(keys.tolist(), are_arrays.tolist(), strict=True)):
        variables[key] = variable(mean[:, k], is_array)
        variables[f"{key}_mcse"] = variable(error[:, k], is_array)
        if (count[:, k] < reps).any():
            variables[f"{key}_count"] = variable(count[:, k], is_array)
        if key in keep:
            draws = np.array([cell.draws[:, keep.index(key)] for cell in cells])
            variables[f"{key}_draws"] = variable(draws, is_array, "rep")
    attrs = {_VERSION_ATTR: FORMAT_VERSION, "reps": reps, "cvtables": cvtables.__version__}
    result = xr.Dataset(variables, {**design.coords, **entries}, attrs)
    return _with_causes(result, cells, design)


def as_attribute(names: Iterable[str]) -> str:
    """Spaces part the names, so a name's own spaces become slashes, which no name holds."""
    return " ".join(name.replace(" ", "/") for name in names)


def names_in(attribute: str) -> list[str]:
    return [word.replace("/", " ") for word in attribute.split(" ") if word]


def save_study(result: xr.Dataset, path: str | os.PathLike[str]) -> None:
    with writing_netcdf(Path(path), "NETCDF4") as file:
        result.dump_to_store(xr.backends.NetCDF4DataStore(file))


def load_study(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a result that `study` wrote.

    Parameters
    ----------
    path : str or path
        The file that was the study's `out`.

    Returns
    -------
    xarray.Dataset
        The result, as `study` returned it.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n: rng.standard_normal(n),
    ...     lambda x, n: {"mean": x.mean()},
    ...     {"n": [25, 100]}, reps=100, seed=1, jobs=1, out="means.nc",
    ... )
    >>> mcsim.load_study("means.nc").equals(result)
    True
    """
    try:
        with reading_netcdf(Path(path).expanduser()) as file:
            result = xr.open_dataset(xr.backends.NetCDF4DataStore(file)).load()
            result.set_close(None)
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is missing, damaged or not NetCDF ({cause})") from None
    version = result.attrs.get(_VERSION_ATTR)
    if version is None:
        raise InputError(f"{path} is NetCDF, but not the result of a study")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has study format {version}, and this version reads up to {FORMAT_VERSION}; "
            "upgrade cvtables"
        )
    return result


def _with_causes(result: xr.Dataset, cells: Sequence[Outcomes], design: Design) -> xr.Dataset:
    causes = union([cell.causes for cell in cells])
    count = np.array([spread(c.cause_count, c.causes, causes, 0) for c in cells])
    first = np.array([spread(c.cause_first, c.causes, causes, -1) for c in cells])
    is_warning = np.char.startswith(causes, WARNING)
    for name, dim, values, chosen in (
        ("failures", "cause", count, ~is_warning),
        ("first_failure", "cause", first, ~is_warning),
        ("warnings", "warning", count, is_warning),
    ):
        if chosen.any():
            result.coords[dim] = [cause.removeprefix(WARNING) for cause in causes[chosen]]
            result[name] = (*design.dims, dim), values[:, chosen].reshape(*design.shape, -1)
    totals = count.sum(axis=0) * ~is_warning
    result.attrs["failures"] = int(totals.sum())
    if totals.any():
        warn_user(
            f"{totals.sum():,} failures are left out of the means, most often "
            f'"{causes[totals.argmax()]}"; see the variable `failures`',
        )
    return result


def check_names(
    keys: Sequence[str], design: Design, axes: Sequence[str], keep: Sequence[str]
) -> None:
    factors = {*design.coords, *design.dims}
    names = [*_RESERVED, *factors, *axes, *keys, *(k + end for k in keys for end in _SUFFIXES)]
    for name in names:
        if names.count(name) > 1 or "/" in name or not (name[:1].isalnum() or name[:1] == "_"):
            raise InputError(
                f"the name {name!r} cannot be stored: the design, axes and outcomes need distinct "
                f"names that start with a letter or digit, hold no /, and are not {_RESERVED}"
            )
    for key in set(keep) - set(keys) if keys else ():
        raise InputError(f"keep names {key!r}, and analyse returns only {', '.join(keys)}")
