"""Rows of cells from a NetCDF file."""

import re
from collections import Counter
from typing import Any

import numpy as np

from cvtables.storage import NETCDF_LOCK
from mcsim.errors import InputError
from mcsim.files.formats.cells import check_shape, grid_of_columns
from mcsim.files.grid import Grid, source_name

_CALENDAR_UNITS = re.compile(r"\s*(month|year)s? since (\d{1,4})(?:-(\d\d?))?", re.IGNORECASE)


def read_netcdf(path: str, content: bytes) -> Grid:
    """The variables that run along time alone, or else along the commonest dimension."""
    with NETCDF_LOCK:
        return _read(path, content)


def _read(path: str, content: bytes) -> Grid:
    import netCDF4
    import xarray as xr

    store = xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory", memory=content))
    # Checked before xarray opens the file, because opening loads the coordinates.
    check_shape(path, max(map(len, store.ds.dimensions.values()), default=0), 1)
    undecoded = {"mask_and_scale": False, "decode_times": False, "decode_timedelta": False}
    with xr.open_dataset(store, **undecoded) as dataset:  # type: ignore[arg-type]
        variables = dataset.squeeze(drop=True).variables
        vectors = {str(name): v for name, v in variables.items() if v.ndim == 1}
        dimensions = Counter(v.dims for name, v in vectors.items() if v.dims != (name,))
        if not dimensions:
            raise InputError(
                f"{source_name(path)} has no variable with a single dimension. "
                "Select one series from it and save that."
            )
        dated = [
            v.dims for v in vectors.values() if " since " in _units(v) and v.dims in dimensions
        ]
        along = dated[0] if dated else dimensions.most_common(1)[0][0]
        series = {name: v for name, v in vectors.items() if v.dims == along}
        check_shape(path, dataset.sizes[along[0]], len(series))
        return grid_of_columns(path, series, [_decoded(v) for v in series.values()])


def _units(variable: Any) -> str:
    return str(variable.attrs.get("units", ""))


def _decoded(variable: Any) -> Any:
    """xarray leaves the default fill value as data, and cannot count in months or years."""
    import netCDF4
    import xarray as xr

    raw, attributes = variable.to_numpy(), dict(variable.attrs)
    if raw.dtype.kind in "fiu" and raw.dtype.itemsize > 1:  # Any byte may be data.
        default = raw.dtype.type(netCDF4.default_fillvals[raw.dtype.str[1:]])
        # A packed integer may use its whole range, once another fill value is declared.
        if (raw == default).any() and (raw.dtype.kind == "f" or "_FillValue" not in attributes):
            raw = np.where(raw == default, attributes.setdefault("_FillValue", default), raw)
    counted = _CALENDAR_UNITS.match(_units(variable))
    alone = xr.Dataset({"values": ("row", raw, attributes)})
    decoded = xr.decode_cf(alone, decode_times=not counted, decode_timedelta=False)
    values = decoded["values"].to_numpy()
    if not counted:
        return values
    # The middle of a month is often written as a half. The margin allows for rounded twelfths.
    elapsed = np.floor(values.astype(float) * (12 if counted[1].lower() == "year" else 1) + 0.01)
    months = elapsed + 12 * int(counted[2]) + int(counted[3] or 1) - 1
    return [None if np.isnan(m) else f"{m // 12:04.0f}-{m % 12 + 1:02.0f}" for m in months]
