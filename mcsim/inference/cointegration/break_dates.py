"""Break dates as the user writes them, and Bai's (1997) intervals for them."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.checks import real_number
from mcsim.inference.cointegration.breaks import argmax_quantile
from mcsim.inference.cointegration.data import CointegrationData


def break_precision(
    data: CointegrationData, edges: Ints, params: Floats, noise: Floats, are_estimated: bool
) -> Floats:
    """jump² / `noise` at each break, from `params` by (series, τ, regime); inf if it was given."""
    at_breaks = np.take_along_axis(
        data.designs.swapaxes(1, 2)[:, None], edges[..., 1:-1, None] - 1, axis=2
    )
    precision = (np.diff(params, axis=2) * at_breaks).sum(axis=-1) ** 2 / noise
    return precision if are_estimated else np.full_like(precision, np.inf)


def break_intervals(
    data: CointegrationData, edges: Ints, precision: Floats, confidence: float, is_printed: bool
) -> np.ndarray:
    """The ends are rounded outwards, as Bai's are. The thesis does not round, so its interval holds
    only the dates between the ends. Either is the whole sample where the precision is unknown.
    """
    n = len(data.outcome)
    critical = argmax_quantile((1 + real_number(confidence, "confidence", 0.01, 0.9999)) / 2)
    to_dates = np.floor if is_printed else np.ceil
    with np.errstate(divide="ignore"):
        margin = to_dates(np.fmin(critical / precision, n)).astype(int)
    return dates_at(
        data, np.clip(edges[..., 1:-1, None] - 1 + margin[..., None] * [-1, 1], 0, n - 1)
    )


def dates_at(data: CointegrationData, positions: Ints) -> np.ndarray:
    index = data.outcome.index
    return np.asarray(index.astype(object) if data.outcome.is_labelled else index)[positions]
