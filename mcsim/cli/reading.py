"""The file and the reading options, which every command that reads a user's data takes."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from mcsim.files import DataFile

Text = str | None
Texts = list[str] | None


def _reading_options(
    file: Annotated[
        str,
        Argument(help="Text, Excel, Stata, Parquet or NetCDF, maybe zipped; - is standard input."),
    ],
    *,
    join: Annotated[Texts, Option(help="Another file, joined by date.")] = None,
    sheet: Annotated[Text, Option(help="The sheet of a workbook.")] = None,
    where: Annotated[Texts, Option(help="Keep the rows with NAME=VALUE; repeatable.")] = None,
    by: Annotated[Text, Option(help="Take each value of this column in turn.")] = None,
    frequency: Annotated[
        Text, Option(help="annual, half-yearly, quarterly, monthly, weekly or daily.")
    ] = None,
    start: Annotated[Text, Option(help="The first date to use.")] = None,
    end: Annotated[Text, Option(help="The last date to use.")] = None,
    log: Annotated[bool, Option("--log", help="Take logs of every series.")] = False,
    diff: Annotated[bool, Option("--diff", help="Difference every series.")] = False,
    missing: Annotated[str, Option(help="Gaps inside: error, drop or interpolate.")] = "error",
    date_column: Annotated[Text, Option(help="The column of dates, or none.")] = None,
    date_order: Annotated[Text, Option(help="dmy or mdy, for ambiguous dates.")] = None,
    decimal: Annotated[Text, Option(help=". or , for ambiguous numbers.")] = None,
    encoding: Annotated[Text, Option(help="The text encoding, if it is not detected.")] = None,
) -> None: ...


_FILE, *_READING = inspect.signature(_reading_options).parameters.values()


def take_options(
    command: Callable[..., None], body: Callable[..., Any], *more: Callable[..., None]
) -> Callable[..., None]:
    """Give `command` the name and options of `body`, the reading options, and those of `more`.

    An option of `more` takes the place of the body's own of that name.
    """
    own = [p for p in inspect.signature(body).parameters.values() if p.kind == p.KEYWORD_ONLY]
    last = [p for function in more for p in inspect.signature(function).parameters.values()]
    parameters = list({p.name: p for p in (_FILE, *own, *_READING, *last)}.values())
    command.__name__, command.__doc__ = body.__name__, body.__doc__
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def open_file(path: str, options: dict[str, Any]) -> "tuple[DataFile, dict[str, Any]]":
    """The file, read by the reading options among `options`; and the other options."""
    from mcsim.files import DataFile, ReadOptions

    reading = {parameter.name: options[parameter.name] for parameter in _READING}
    others = {name: value for name, value in options.items() if name not in reading}
    return DataFile(path, ReadOptions(**reading)), others
