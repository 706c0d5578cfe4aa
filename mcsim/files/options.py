"""The flags that steer reading, and the limits on what is read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

from mcsim.errors import InputError
from mcsim.periods.frequency import UNITS

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 500_000
MAX_CELLS = 10_000_000

_CHOICES = {
    "missing": ("error", "drop", "interpolate"),
    "date_order": ("dmy", "mdy"),
    "decimal": (".", ","),
    "frequency": tuple(UNITS),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line flag of the same name."""

    join: tuple[str, ...] = ()
    sheet: str | None = None
    start: str | None = None
    end: str | None = None
    log: bool = False
    diff: bool = False
    missing: str = "error"
    date_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    where: tuple[str, ...] = ()
    by: str | None = None
    frequency: str | None = None

    def __post_init__(self) -> None:
        for name in ("join", "where"):  # From Python, one may stand alone, and `where` be a dict.
            given = getattr(self, name) or ()
            if isinstance(given, Mapping):
                given = [f"{column}={value}" for column, value in given.items()]
            given = [given] if isinstance(given, str | os.PathLike) else given
            object.__setattr__(self, name, tuple(map(str, given)))
        for condition in self.where:
            if not condition.partition("=")[0].strip() or "=" not in condition:
                raise InputError(f"--where takes NAME=VALUE, such as geo=FR, not {condition!r}.")
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                allowed = " or ".join(map(repr, choices))
                raise InputError(f"--{name.replace('_', '-')} must be {allowed}, not {value!r}.")


def check_limit(source: str, amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise InputError(
            f"{source} has more than {limit:,} {unit}, which is the limit. "
            "Save only the rows and columns that you need to a smaller file."
        )
