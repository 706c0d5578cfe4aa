"""Which series a command analyses. All are read first, so that workers need not see the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from mcsim.cli.reading import Text
from mcsim.errors import InputError

if TYPE_CHECKING:
    import pandas

    from mcsim.files import DataFile, Reading

# The options whose values are series of the file.
_SERIES_OPTIONS = ("column", "y", "x", "covariate")


@dataclass(frozen=True)
class Source:
    """The series of one analysis on their common dates, by the names that asked for them."""

    frame: "pandas.DataFrame"
    requests: Sequence[Text]
    suffix: str = ""  # Names the group of --by.

    def read(self, *columns: Text) -> "pandas.DataFrame":
        frame = self.frame.iloc[:, [self.requests.index(column) for column in columns]]
        first, *others = frame.columns
        return frame.set_axis([f"{first}{self.suffix}", *others], axis=1)


@dataclass(frozen=True)
class Selection:
    """By the label of each series: how it was read, and its analysis or why it has none."""

    readings: "dict[str, Reading]"
    analyses: dict[str, Callable[[], dict[str, Any]] | Exception]
    are_many: bool
    subject: str
    by: Text


def select(
    file: "DataFile", body: Callable[..., Any], options: dict[str, Any], subject: str, every: bool
) -> Selection:
    """An analysis for each value of the option `subject`, or for `every` series, in each group."""
    from mcsim.files import labels_of

    asked: list[Any] = list(options[subject] or ())
    if asked and every:
        raise InputError(f"give --{subject} or --all, not both")
    if not (asked or every or subject == "column"):
        raise InputError(f"name a series with --{subject}, or take them all with --all")
    beside = [
        name for key in _SERIES_OPTIONS if key != subject for name in _as_list(options.get(key))
    ]
    together: list[str] = []
    if options.get("joint"):  # the predictors enter one analysis
        asked = asked or list(dict.fromkeys(r.name for r in file.require_each((), beside)))
        asked, together, every = asked[:1], asked[1:], False
    readings = file.require_each(asked or ([] if every else [None]), [*together, *beside])
    by_label = dict(zip(labels_of(readings), readings, strict=True))
    analyses: dict[str, Callable[[], dict[str, Any]] | Exception] = {}
    for label, reading in by_label.items():
        if reading.data is None:
            analyses[label] = reading.error or InputError("it could not be read")
            continue
        suffix = "" if reading.group is None else f" ({file.options.by}={reading.group})"
        source = Source(reading.data.frame, [reading.name, *together, *beside], suffix)
        value = [reading.name, *together] if subject == "x" else reading.name
        analyses[label] = partial(body, source, **options | {subject: value})
    are_many = every or len(readings) > 1 or readings[0].group is not None
    return Selection(by_label, analyses, are_many, subject, file.options.by)


def _as_list(value: str | list[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())
