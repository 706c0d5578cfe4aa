"""P-values and critical values from the shipped tables, NaN wherever the statistic is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import cvtables
from mcsim._types import Bools, Floats
from mcsim.inference.result import LEVELS


@dataclass(frozen=True)
class Verdict:
    """A two-sided critical value is a pair, on a last axis."""

    pvalue: Floats
    pvalue_is_bound: Bools
    critical_values: dict[str, Floats]


def from_table(name: str, stat: Floats, alternative: str, **axes: Any) -> Verdict:
    table, is_known = cvtables.load(name), np.isfinite(stat)
    known = {
        axis: np.broadcast_to(value, stat.shape)[is_known] if np.ndim(value) else value
        for axis, value in axes.items()
    }

    def scattered(values: Floats) -> Floats:
        full = np.full(stat.shape, np.nan)
        full[is_known] = values
        return full

    below = scattered(table.cdf(stat[is_known], warn=False, **known))
    ends = table.axes["prob"].nodes[[0, -1]]
    return Verdict(
        tail_probability(below, 1 - below, alternative),
        (below <= ends[0]) | (below >= ends[1]),
        critical_values(lambda prob: scattered(table.quantile(prob, **known)), alternative),
    )


def tail_probability(below: Floats, above: Floats, alternative: str) -> Floats:
    """The laws are skewed, so a two-sided test gives each tail half of the level."""
    if alternative == "two-sided":
        return np.minimum(2 * np.minimum(below, above), 1.0)
    return below if alternative == "less" else above


def critical_values(quantile: Callable[[float], Floats], alternative: str) -> dict[str, Floats]:
    if alternative == "two-sided":
        return {
            key: np.stack([quantile(level / 2), quantile(1 - level / 2)], axis=-1)
            for key, level in LEVELS.items()
        }
    return {
        key: quantile(level if alternative == "less" else 1 - level)
        for key, level in LEVELS.items()
    }
