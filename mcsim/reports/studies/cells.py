"""A study's outcomes and factors, and its means and errors by the factors' values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.checks import one_of
from mcsim.errors import InputError
from mcsim.wording import listed, shown

if TYPE_CHECKING:
    from xarray import Dataset

Names = str | Sequence[str]
Cells = dict[tuple[Any, ...], tuple[float, float]]  # the mean and its error, by the factors' values

OUTCOME = "outcome"  # the factor that tells several keys apart


def outcomes(result: "Dataset") -> list[str]:
    return [str(name) for name in result if f"{name}_mcse" in result]


def factors(result: "Dataset", keys: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each factor that the outcomes `keys` depend on."""
    if not keys or len(set(keys)) < len(keys):
        raise InputError("key must name at least one outcome, and each only once")
    coords = (result[one_of(key, "key", outcomes(result))].coords for key in keys)
    return {
        str(name): list(dict.fromkeys(np.ravel(values).tolist()))
        for each in coords
        for name, values in each.items()
    }


def cells_of(
    result: "Dataset", keys: list[str], placed: list[str]
) -> tuple[Cells, list[tuple[str, str]]]:
    """The cells in the order of the placed factors, and the other factors' single values."""
    import xarray as xr

    if not isinstance(result, xr.Dataset):
        raise InputError(
            "result must be the Dataset that a study or a measure returned, not a "
            f"{type(result).__name__}; key picks the outcome"
        )
    levels = factors(result, keys)
    if OUTCOME in levels and len(keys) > 1:
        raise InputError(f"the design has a factor named {OUTCOME}; rename it, or give one key")
    levels.setdefault(OUTCOME, keys)
    for name in placed:
        if placed.count(one_of(name, "a factor", list(levels))) > 1:
            raise InputError(f"{name} is placed twice; give each factor one place")
    others = {name: values for name, values in levels.items() if name not in placed}
    if loose := [name for name, values in others.items() if len(values) > 1]:
        raise InputError(f"more than one value of {listed(loose)} is left; place it, or select one")
    arrays = xr.broadcast(*(result[key + end] for key in keys for end in ("", "_mcse")))
    cells: Cells = {}
    for key, mean, error in zip(keys, arrays[::2], arrays[1::2], strict=True):
        labels = [
            np.ravel(result[name].broadcast_like(mean).transpose(*mean.dims)).tolist()
            if name in result.coords
            else [key] * mean.size
            for name in placed
        ]
        pairs = zip(np.ravel(mean).tolist(), np.ravel(error).tolist(), strict=True)
        cells.update(zip(zip(*labels, strict=True), pairs, strict=True))
    if not cells:
        raise InputError("result has no cells; select values that the study has")
    if len(cells) < len(keys) * arrays[0].size:
        raise InputError(
            "some cells have the same value of every factor, as when two studies are concatenated; "
            "tell them apart with a coordinate, and place it"
        )
    order = sorted(
        cells, key=lambda c: [levels[n].index(v) for n, v in zip(placed, c, strict=True)]
    )
    facts = [(name, shown(values[0])) for name, values in others.items() if name in result.coords]
    return {cell: cells[cell] for cell in order}, facts


def are_shares(result: "Dataset", keys: Sequence[str]) -> bool:
    """Only draws of 0 and 1 have a mean within [0, 1] whose error is exactly binomial."""

    def is_share(key: str) -> bool:
        mean, count = result[key], result.get(f"{key}_count", result.attrs.get("reps"))
        if count is None or "measure" in result.attrs:  # whose error need not be binomial
            return key in ("power", "coverage")
        # A single draw has no error, and must itself be 0 or 1.
        gap = result[f"{key}_mcse"].fillna(0) ** 2 * (count - 1) - mean * (1 - mean)
        return not (abs(gap) > 1e-9).any()

    return all(map(is_share, keys))


def as_names(names: Names | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def heading(name: str, value: Any) -> str:
    return shown(value) if isinstance(value, str) else f"{name} = {shown(value)}"
