"""Users' series, checked, put in date order and lined up with each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import real_array
from mcsim.errors import InputError, warn_user
from mcsim.inference.common import dates
from mcsim.replications import Replications

FEWEST_OBSERVATIONS = 20

# A series is a line when less than this share of its spread is left around the line.
_STRAIGHT = 1e-6


@dataclass(frozen=True)
class Sample:
    """The span that a result was computed from, once missing values at the ends were dropped.

    Attributes
    ----------
    start, end
        The first and last dates, or positions if the series has no dates.
    size : int
        The number of observations, before any are lost to lags.

    Examples
    --------
    >>> import mcsim
    >>> sample = mcsim.adf(mcsim.load_example()["inflation"]).sample
    >>> print(sample.start, sample.end, sample.size)
    1959Q2 2009Q3 202
    """

    start: str
    end: str
    size: int


@dataclass(frozen=True)
class Series:
    """`values` is shaped (replication, variable, t). One series is a batch of one.

    `has_many` says that results keep the replication axis. `is_checked` says that a fault in the
    values is an error, and that doubts are warned of; otherwise it gives NaN, as a study needs.
    """

    values: Floats
    argument: str
    names: tuple[str, ...]
    index: Any  # a pandas index, or positions
    is_labelled: bool
    has_many: bool
    is_checked: bool
    was_reordered: bool = False

    def __len__(self) -> int:
        return self.values.shape[-1]

    @property
    def rows(self) -> Floats:
        """The only variable, shaped (replication, t)."""
        return np.ascontiguousarray(self.values[:, 0])

    @property
    def sample(self) -> Sample:
        return Sample(self.label(0), self.label(-1), len(self))

    def named_rows(self) -> Iterator[tuple[str, Floats]]:
        """Each variable of each replication, with its name."""
        for variables in self.values:
            yield from zip(self.names, variables, strict=True)

    def label(self, position: int) -> str:
        return date_text(self.index[position])

    def take(self, positions: Any) -> "Series":
        values = np.ascontiguousarray(self.values[..., positions])
        return replace(self, values=values, index=self.index[positions])

    def rescaled(self) -> tuple["Series", Floats]:
        """Divided, exactly, by a power of two near its range, so squares cannot overflow."""
        scale = np.ldexp(1.0, np.frexp(np.ptp(self.values / 2, axis=-1))[1])
        return replace(self, values=self.values / scale[..., None]), scale


def date_text(date: Any) -> str:
    return str(date).removesuffix(" 00:00:00")


def as_series(data: Any, argument: str, *, several: bool = False) -> Series:
    """`data` oldest first. With `several`, it may have one column per variable."""
    is_simulated = isinstance(data, Replications)
    values = real_array(data, argument)
    given_shape = values.shape
    values = values if is_simulated else values[None]
    values = values[..., None] if values.ndim == 2 else values
    if values.ndim != 3 or values.shape[2] == 0 or (values.shape[2] > 1 and not several):
        wanted = "have one column per variable" if several else "be a single series"
        raise InputError(f"{argument} must {wanted}, but its shape is {given_shape}")
    index = dates.index_of(data, argument)
    series = Series(
        np.ascontiguousarray(values.swapaxes(1, 2)),
        argument,
        _names(data, argument, values.shape[2]),
        np.arange(values.shape[1]) if index is None else index,
        index is not None,
        has_many=is_simulated,
        is_checked=not is_simulated,
    )
    if dates.holds_dates(index) and not index.is_monotonic_increasing:
        return replace(series.take(index.argsort()), was_reordered=True)
    return series


def align_and_validate(*series: Series) -> list[Series]:
    """The series on their common dates, without the missing values at either end."""
    if len({(s.has_many, len(s.values)) for s in series}) > 1:
        arguments = " and ".join(s.argument for s in series)
        raise InputError(f"{arguments} must all be Replications of one length, or none of them")
    for one in series:
        _refuse_doubtful_order(one)
    lined_up = _on_common_dates(series) if len(series) > 1 else list(series)
    if series[0].is_checked:
        is_present = np.all([~np.isnan(s.values).any(axis=(0, 1)) for s in lined_up], axis=0)
        present = np.flatnonzero(is_present)
        kept = slice(present[0], present[-1] + 1) if present.size else slice(0)
        lined_up = [s.take(kept) for s in lined_up]
    for one in lined_up:
        _check_values(one)
    if (gap := dates.first_gap(lined_up[0].index)) is not None:
        before, after = (lined_up[0].label(k) for k in (gap, gap + 1))
        warn_user(f"the dates skip from {before} to {after}, and lags reach across such gaps")
    return lined_up


def refuse_line(series: Series) -> None:
    """A line has no random part to test, and rounding noise would be mistaken for one."""
    if not series.is_checked:
        return
    time = np.arange(len(series)) - (len(series) - 1) / 2
    for name, values in series.rescaled()[0].named_rows():
        centred = (values - values[0]) - (values - values[0]).mean()
        residuals = centred - time * (time @ centred) / (time @ time)
        if residuals.std() <= _STRAIGHT * centred.std() + np.spacing(np.abs(values).max()) / 2:
            raise InputError(
                f"{name} is a straight line, up to rounding, so it has no random part to test; "
                "check that this is the series you meant"
            )


def _refuse_doubtful_order(series: Series) -> None:
    if series.is_labelled and dates.may_run_backwards(series.index):
        raise InputError(f"the index of {series.argument} {dates.doubt_about_order(series.index)}")


def _check_values(series: Series) -> None:
    if len(series) < FEWEST_OBSERVATIONS:
        raise InputError(
            f"{series.argument} has {len(series)} usable observations, and the test needs at "
            f"least {FEWEST_OBSERVATIONS}; use a longer sample"
        )
    if not series.is_checked:
        return
    for name, values in series.named_rows():
        (bad,) = np.nonzero(~np.isfinite(values))
        if bad.size:
            place = "" if series.is_labelled else "position "
            others = f" and in {bad.size - 1} more places" if bad.size > 1 else ""
            raise InputError(
                f"{name} is {'NaN' if np.isnan(values[bad[0]]) else 'infinite'} at {place}"
                f"{series.label(bad[0])}{others}; fill or drop such values first"
            )
        if np.ptp(values / 2) <= 2 * np.spacing(np.abs(values).max()):
            raise InputError(f"{name} is constant, so there is nothing to estimate from it")


def _on_common_dates(series: Sequence[Series]) -> list[Series]:
    labelled = [s for s in series if s.is_labelled]
    first, arguments = series[0], " and ".join(s.argument for s in series)
    is_undated = all(dates.counts_from_zero(s.index) for s in labelled)
    if is_undated or all(s.index.equals(labelled[0].index) for s in labelled[1:]):
        if len({len(s) for s in series}) > 1:
            raise InputError(
                f"{arguments} have {' and '.join(str(len(s)) for s in series)} observations; "
                "give them the same length, or give each of them dates as a pandas index"
            )
        if len(labelled) in (0, len(series)):
            return list(series)
        if any(s.was_reordered for s in labelled):
            raise InputError(f"only some of {arguments} have dates, and not in order; sort them")
        return [replace(s, index=labelled[0].index, is_labelled=True) for s in series]
    if len(labelled) < len(series) or not all(
        s.index.is_unique and s.index.is_monotonic_increasing for s in series
    ):
        raise InputError(f"the indexes of {arguments} differ; give them increasing dates")
    common = first.index
    for other in series[1:]:
        common = common[common.isin(other.index)]
    if len(common) == 0:
        raise InputError(f"{arguments} share no dates; give them one frequency and kind of index")
    positions = [s.index.get_indexer(common) for s in series]
    for one, found in zip(series, positions, strict=True):
        if (gaps := np.flatnonzero(np.diff(found) > 1)).size:
            raise InputError(
                f"{one.argument} has {one.label(found[gaps[0]] + 1)}, which another series lacks, "
                "so lags would span different periods; give them the same dates first"
            )
    return [s.take(found) for s, found in zip(series, positions, strict=True)]


def _names(data: Any, argument: str, count: int) -> tuple[str, ...]:
    if hasattr(data, "columns"):
        return tuple(map(str, data.columns))
    if count == 1:
        name = getattr(data, "name", None)
        return (argument if name is None else str(name),)
    return tuple(f"{argument}{k + 1}" for k in range(count))
