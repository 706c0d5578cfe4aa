"""A cointegrating regression's data, checked, and its regimes: given or estimated."""

import numbers
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.checks import real_number, whole_number
from mcsim.deterministic import deterministic_terms
from mcsim.errors import InputError
from mcsim.estimators.linear import FULL_RANK, orthonormalise
from mcsim.inference.cointegration.break_search import best_partitions
from mcsim.inference.common.series import Series, align_and_validate, as_series, refuse_line

# Spellings such as 02/06/1995 or 200102 have two readings, and pandas would pick one.
_ISO_DATE = re.compile(r"\d{4}($|-?Q\d$|-\d\d($|-\d\d))")


@dataclass(frozen=True)
class CointegrationData:
    """Rescaled, so that a coefficient in the user's units is one here times `units`."""

    outcome: Series
    ys: Floats  # less `centre`
    centre: Floats
    y_scale: Floats
    designs: Floats  # (series, deterministic terms and then x, t)
    steps: Floats  # Δx, with the unknown first one at its mean
    units: Floats
    names: tuple[str, ...]
    trend: str


def cointegration_data(y: Any, x: Any, trend: str) -> CointegrationData:
    terms = deterministic_terms(trend)
    outcome, regressors = align_and_validate(as_series(y, "y"), as_series(x, "x", several=True))
    refuse_line(regressors)
    (outcome, y_scale), (regressors, x_scale) = outcome.rescaled(), regressors.rescaled()
    count, n = len(outcome.values), len(outcome)
    fixed = np.broadcast_to(terms.rows(n), (count, len(terms), n))
    designs = np.ascontiguousarray(np.concatenate([fixed, regressors.values], axis=1))
    names = (*terms.labels, *regressors.names)
    if outcome.is_checked and (redundant := orthonormalise(designs[0])[2]) != FULL_RANK:
        raise InputError(f"the regressor {names[redundant]} is collinear with the others; drop it")
    changes = np.diff(regressors.values)
    if "trend" in terms.labels:  # the trend absorbs any drift in x
        changes -= changes.mean(axis=-1, keepdims=True)
    centre = outcome.rows[:, :1] * ("const" in terms.labels)
    return CointegrationData(
        outcome,
        outcome.rows - centre,
        centre,
        y_scale,
        designs,
        np.pad(changes, ((0, 0), (0, 0), (1, 0))),
        y_scale / np.concatenate([np.ones((count, len(terms))), x_scale], axis=1),
        names,
        trend,
    )


def regime_edges(
    data: CointegrationData, breaks: Any, trim: float, taus: Floats
) -> tuple[Ints, bool]:
    """0, T_1, …, T_m, T by (series, τ), and whether they were estimated."""
    (count, size, n), is_count = data.designs.shape, isinstance(breaks, numbers.Number)
    if is_count and whole_number(breaks, "breaks (unless it lists dates)", 0):
        shortest = int(real_number(trim, "trim", 0.01, 0.5) * n + 1e-9)
        if (breaks + 1) * shortest > n:
            raise InputError(
                f"{n} observations cannot hold {breaks:g} breaks with regimes of at least "
                f"{shortest}; ask for at most {n // shortest - 1}, or lower trim"
            )
        _check_regime(shortest, size, taus, "raise trim")
        bases = np.array([orthonormalise(design)[0] for design in data.designs])
        return best_partitions(bases, data.ys, taus, int(breaks), shortest), True
    is_one_date = isinstance(breaks, str) or not np.iterable(breaks)
    dates = [] if is_count else [breaks] if is_one_date else breaks
    known = np.array([0, *sorted(_observations_through(date, data.outcome) for date in dates), n])
    _check_regime(np.diff(known).min(), size, taus, "use longer regimes")
    return np.tile(known, (count, taus.size, 1)), False


def _observations_through(date: Any, series: Series) -> int:
    index = series.index
    try:
        if not series.is_labelled:
            count = int(np.searchsorted(index, whole_number(date, "a break", 0), side="right"))
        elif index.inferred_type in ("datetime64", "period"):
            count = index.slice_locs(end=str(date))[1] if _ISO_DATE.match(str(date)) else 0
        else:
            count = index.slice_locs(end=date)[1]
    except (KeyError, TypeError, ValueError):
        count = 0
    if not 0 < count < len(series):
        raise InputError(
            f"the break {date!r} is not a date inside the sample, "
            f"{series.label(0)} to {series.label(-1)}; write it as those are written"
        )
    return count


def _check_regime(shortest: int, regressors: int, taus: Floats, cure: str) -> None:
    if shortest < 2 * regressors + 2:
        raise InputError(f"a regime of {shortest} is too short for {regressors} regressors; {cure}")
    for tau in taus:
        if shortest * min(tau, 1 - tau) < 1 - 1e-9:
            raise InputError(
                f"tau={tau:g} is too extreme for a regime of {shortest} observations, since none "
                f"would lie beyond it; {cure}, or move tau towards 0.5"
            )
