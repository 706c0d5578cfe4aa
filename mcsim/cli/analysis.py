"""What every analysis command shares: its file, the reading options, and where results go."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mcsim.cli.arguments import Json
from mcsim.cli.output import PLOT_SUFFIXES, checked_output, print_json
from mcsim.cli.reading import Text, open_file, take_options
from mcsim.cli.runs import Run, document, files_beside, save_plots, save_tables
from mcsim.errors import InputError, warn_user

if TYPE_CHECKING:
    import pandas

    from mcsim.files import DataFile
    from mcsim.inference.common.result import Result


class Source:
    """The user's file, or one group of it. It remembers what was trimmed, dropped or guessed."""

    def __init__(self, file: "DataFile", group: Text) -> None:
        self._file, self._group = file, group
        self.notes: list[str] = []

    def read(self, *columns: Text) -> "pandas.DataFrame":
        data = self._file.read(columns, self._group)
        self.notes += [note for note in data.notes if note not in self.notes]
        if self._group is None:
            return data.frame
        first, *others = data.frame.columns
        name = f"{first} ({self._file.options.by}={self._group})"
        return data.frame.set_axis([name, *others], axis=1)


def _output_options(
    *,
    out: Annotated[Path | None, Option(help="Also write a .csv or .tex table.")] = None,
    plot: Annotated[Path | None, Option(help="Draw a .png, .pdf or .svg picture.")] = None,
    as_json: Json = False,
) -> None: ...


def analysis(body: Callable[..., "dict[str, Result]"]) -> Callable[..., None]:
    """Make a command of `body(source, *, its own options)`, which returns named results.

    The first result is the main one. Later ones are parts of the same analysis, unless they are
    of the same type, as for several predictors. With --by, `body` runs once for each group.
    """

    def command(file: str, out: Path | None, plot: Path | None, as_json: bool, **rest: Any) -> None:
        inputs = (file, *(rest["join"] or ()))
        wanted = (out, "--out", (".csv", ".tex")), (plot, "--plot", PLOT_SUFFIXES)
        outputs = [(path, flag, suffixes) for path, flag, suffixes in wanted if path]
        for path, flag, suffixes in outputs:
            checked_output(path, flag, suffixes, inputs)
        data, own = open_file(file, rest)
        runs = _run_each_group(data, lambda source: body(source, **own))
        for path, flag, suffixes in outputs:
            for beside in files_beside(runs, path):
                checked_output(beside, flag, suffixes, inputs)
        # Files come first, so that a closed pipe or an unprintable name loses nothing.
        if out:
            save_tables(runs, out)
        if plot:
            save_plots(runs, plot)
        if as_json:
            print_json(document(runs))
        else:
            print("\n\n".join(summary for run in runs for summary in run.summaries()))

    return take_options(command, body, _output_options)


def _run_each_group(
    file: "DataFile", analyse: "Callable[[Source], dict[str, Result]]"
) -> list[Run]:
    """A group that cannot be analysed is reported, and stops nothing unless all are like it."""
    runs = []
    for group in file.groups():
        source = Source(file, group)
        try:
            runs.append(Run(group, analyse(source), source.notes))
        except InputError as error:
            runs.append(Run(group, {}, source.notes, error))
    if not any(run.results for run in runs):
        raise runs[0].error or InputError("the analysis gave no result")
    for run in runs:
        if run.error:
            warn_user(f"no result for {file.options.by}={run.group}: {run.cause}")
    return runs
