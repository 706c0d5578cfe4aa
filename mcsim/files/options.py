"""The flags that steer reading, and the limits on what is read."""

from collections.abc import Iterable, Mapping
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
        # From Python, `where` may be a dict, and a date may be a year or a pandas object.
        where: object = self.where
        if isinstance(where, Mapping):
            # An empty list must not keep every row.
            where = [f"{k}={value}" for k, its in where.items() for value in _texts(its) or [its]]
        object.__setattr__(self, "where", _texts(where or ()))
        object.__setattr__(self, "join", _texts(self.join or ()))
        for name in ("start", "end"):
            if (date := getattr(self, name)) is not None:
                object.__setattr__(self, name, str(date))
        for name in ("sheet", "date_column", "encoding", "by"):
            check_name(getattr(self, name), name)
        for condition in self.where:
            if not condition.partition("=")[0].strip() or "=" not in condition:
                raise InputError(f"--where takes NAME=VALUE, such as geo=FR, not {condition!r}.")
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                allowed = " or ".join(map(repr, choices))
                raise InputError(f"--{name.replace('_', '-')} must be {allowed}, not {value!r}.")


def _texts(given: object) -> tuple[str, ...]:
    """Several values, or one that stands alone."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return (str(given),)


def check_name(value: object, argument: str) -> None:
    """A number could be a position or a name, so it is neither."""
    if value is not None and not isinstance(value, str):
        raise InputError(f"{argument} must be one name in quotation marks, not {value!r}.")


def check_limit(source: str, amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise InputError(
            f"{source} has more than {limit:,} {unit}, which is the limit. "
            "Save only the rows and columns that you need to a smaller file."
        )
