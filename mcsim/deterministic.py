"""The deterministic terms of a regression. Procedures, limit laws and tables all take them here."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import one_of
from mcsim.errors import InputError

Trend = Literal["n", "c", "ct"]
InterceptTrend = Literal["c", "ct"]


@dataclass(frozen=True)
class Deterministic:
    """One set of terms. Kernels see only its `rows`, so they need not know what the terms are."""

    key: str  # the `trend` argument, and the label on a table's trend axis
    labels: tuple[str, ...]
    description: str
    gls_c: float = math.nan  # where Elliott, Rothenberg and Stock (1996) detrend

    def __len__(self) -> int:
        return len(self.labels)

    def rows(self, size: int) -> Floats:
        """The terms at t = 1, …, size, one per row with the constant first.

        Shifting the dates leaves their span as it is, so a regression that loses its first
        observations to lags may take the first columns.
        """
        return np.arange(1.0, size + 1) ** np.arange(len(self))[:, None]


NO_TERMS = Deterministic("n", (), "no constant")
CONSTANT = Deterministic("c", ("const",), "a constant", -7.0)
LINEAR = Deterministic("ct", ("const", "trend"), "a constant and a trend", -13.5)

TRENDS = {terms.key: terms for terms in (NO_TERMS, CONSTANT, LINEAR)}
INTERCEPT_TRENDS = {key: terms for key, terms in TRENDS.items() if terms.labels}


def deterministic_terms(trend: str, *, needs_intercept: bool = False) -> Deterministic:
    if needs_intercept and trend == "n":
        raise InputError(
            'trend="n" is not possible: a conditional quantile needs its intercept, which is the '
            'quantile of the errors; use "c" or "ct"'
        )
    return TRENDS[one_of(trend, "trend", INTERCEPT_TRENDS if needs_intercept else TRENDS)]
