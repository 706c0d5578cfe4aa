"""Table files: the NetCDF format, and the tables that ship with the package."""

import os
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from cvtables._axis import Axis
from cvtables._errors import TableError, TableFileError
from cvtables._table import Table
from cvtables.storage import reading_netcdf, writing_netcdf
from cvtables.storage import replacing as replacing

FORMAT_VERSION = 1

_SHIPPED = Path(__file__).with_name("data")
_VERSION_ATTR = "cvtables_format"
_INTERPOLATION_RULE = (
    "Along each axis use the Lagrange polynomial through interpolation_degree + 1 consecutive "
    "nodes, centred on the interval that holds the point and shifted inwards at the ends. Apply "
    "it on interpolation_scale: linear is x, probit is the standard normal quantile of x, and "
    "power is abs(x - scale_origin) ^ scale_exponent. Degree 0 allows the nodes only. Multiply "
    "the weights across axes. For standard_error use degree at most 1. Never extrapolate. An "
    "axis with at_least_minus may not go below minus that other axis: entries there only pad "
    "the grid."
)


def names() -> list[str]:
    """The names of the shipped tables.

    Returns
    -------
    list of str
        In alphabetical order. `load` opens each.

    Examples
    --------
    >>> import cvtables
    >>> cvtables.names()[:2]
    ['adf_coef', 'adf_t']
    """
    return sorted(path.stem for path in _SHIPPED.glob("*.nc"))


def load(name_or_path: str | os.PathLike[str]) -> Table:
    """Open a shipped table by name, or any table file by path.

    Parameters
    ----------
    name_or_path : str or path
        One of `names`, or a file that `save` or ``mcsim build`` wrote.

    Returns
    -------
    Table
        The whole table, in memory. The file is not kept open.

    Raises
    ------
    TableFileError
        If the file is missing, damaged, changed since it was written, or of a newer format.

    Examples
    --------
    >>> import cvtables
    >>> cvtables.load("limit_t")
    <Table limit_t (trend: n, c, ct; c: -inf to 30; delta: -1 to 1; prob: 0.0001 to 0.9999)>
    """
    if isinstance(name_or_path, str) and name_or_path in names():
        return _load_shipped(name_or_path)
    path = Path(name_or_path)
    if not path.is_file():
        raise TableFileError(
            f"{path} is neither a file nor a shipped table; those are {', '.join(names())}"
        )
    return _read(path)


def save(table: Table, path: str | os.PathLike[str]) -> None:
    """Write a table as a NetCDF file.

    Parameters
    ----------
    table : Table
        A table that you loaded, sliced or built.
    path : str or path
        An existing file is replaced only once the new one is complete.

    Raises
    ------
    TableFileError
        If the file cannot be written.

    Examples
    --------
    >>> import cvtables
    >>> cvtables.save(cvtables.load("limit_t").slice({"trend": "c", "c": 0}), "null.nc")
    >>> round(cvtables.load("null.nc").quantile(0.05, delta=1), 2)
    -2.86
    """
    with writing_netcdf(Path(path), "NETCDF4_CLASSIC") as file:
        file.setncatts({key: _attribute(value) for key, value in table.attrs.items()})
        file.setncattr(_VERSION_ATTR, np.int32(FORMAT_VERSION))
        file.interpolation = _INTERPOLATION_RULE
        file.checksum = _checksum(table)
        for axis in table.axes.values():
            _write_axis(file, axis)
        for name, long_name, values in (
            ("quantile", "quantile of the statistic at prob", table._quantiles),
            ("standard_error", "Monte Carlo standard error of quantile", table._standard_errors),
        ):
            variable = file.createVariable(
                name, "f4", tuple(table.axes), zlib=True, complevel=6, chunksizes=values.shape
            )
            variable.long_name = long_name
            variable[:] = values


@cache
def _load_shipped(name: str) -> Table:
    return _read(_SHIPPED / f"{name}.nc")


def _read(path: Path) -> Table:
    try:
        with reading_netcdf(path) as file:
            file.set_auto_mask(False)
            attrs = {key: _plain(file.getncattr(key)) for key in file.ncattrs()}
            _check_version(attrs.pop(_VERSION_ATTR, None), path)
            axes = [_read_axis(file[name]) for name in file["quantile"].dimensions]
            checksum = attrs.pop("checksum")
            del attrs["interpolation"]
            table = Table(axes, file["quantile"][:], file["standard_error"][:], attrs)
    except TableFileError:
        raise
    except PermissionError:
        raise TableFileError(f"cannot read {path}: permission denied") from None
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TableFileError(f"{path} is truncated, damaged or not NetCDF ({cause})") from None
    except (AttributeError, LookupError, TableError) as error:
        raise TableFileError(f"{path} is a damaged table: {error}") from None
    if checksum != _checksum(table):
        raise TableFileError(f"{path} fails its checksum: it was changed after it was built")
    return table


def _check_version(version: object, path: Path) -> None:
    if not isinstance(version, int):
        raise TableFileError(f"{path} is NetCDF, but not a table: it has no {_VERSION_ATTR}")
    if version > FORMAT_VERSION:
        raise TableFileError(
            f"{path} has table format {version}, and this version of cvtables reads up to "
            f"{FORMAT_VERSION}; upgrade cvtables"
        )


def _write_axis(file: netCDF4.Dataset, axis: Axis) -> None:
    file.createDimension(axis.name, len(axis))
    variable = file.createVariable(axis.name, "i4" if axis.is_labelled else "f8", (axis.name,))
    variable.long_name = _attribute(axis.long_name or axis.name)
    variable.interpolation_degree = np.int32(axis.degree)
    if axis.is_labelled:
        # Octave cannot read string coordinates, so labels are stored as CF flags.
        variable[:] = variable.flag_values = np.arange(len(axis), dtype=np.int32)
        variable.flag_meanings = _attribute(" ".join(axis.nodes))
        return
    variable[:] = axis.nodes
    variable.interpolation_scale = axis.scale
    if axis.scale == "power":
        variable.scale_origin, variable.scale_exponent = float(axis.origin), float(axis.exponent)
    if axis.at_least_minus:
        variable.at_least_minus = axis.at_least_minus


def _read_axis(variable: Any) -> Axis:
    attrs = {key: _plain(variable.getncattr(key)) for key in variable.ncattrs()}
    if "flag_meanings" in attrs:
        return Axis(variable.name, np.array(attrs["flag_meanings"].split()), attrs["long_name"])
    return Axis(
        variable.name,
        variable[:],
        attrs["long_name"],
        attrs["interpolation_degree"],
        attrs["interpolation_scale"],
        attrs.get("scale_origin", 0.0),
        attrs.get("scale_exponent", 1.0),
        attrs.get("at_least_minus", ""),
    )


def _checksum(table: Table) -> str:
    parts = [axis.nodes.astype("<f8") for axis in table.axes.values() if not axis.is_labelled]
    parts += [grid.astype("<f4", copy=False) for grid in (table._quantiles, table._standard_errors)]
    crc = 0
    for part in parts:
        crc = zlib.crc32(part.data, crc)
    return f"crc32:{crc:08x}"


def _attribute(value: str | int | float) -> object:
    if isinstance(value, int):
        # The classic format has no 64-bit integers.
        return np.int32(value) if abs(value) < 2**31 else str(value)
    return value.encode() if isinstance(value, str) else value


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
