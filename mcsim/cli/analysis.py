"""What every analysis command shares: its file, the reading options, and where results go."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from cvtables.files import replacing
from mcsim.cli.arguments import Json
from mcsim.cli.output import (
    PLOT_SUFFIXES,
    checked_output,
    csv_text,
    print_json,
    save_figure,
)

if TYPE_CHECKING:
    import pandas

    from mcsim.inference.common.result import Result
    from mcsim.reports.layout import Summary

Text = str | None


class Source:
    """The user's file. It remembers what reading trimmed, dropped or guessed."""

    def __init__(self, path: str, options: dict[str, Any]) -> None:
        self._path, self._options = path, options
        self._grids: dict[str, Any] = {}
        self.notes: list[str] = []

    def read(self, *columns: Text) -> "pandas.DataFrame":
        from mcsim.files import ReadOptions, read_columns

        data = read_columns(self._path, columns, ReadOptions(**self._options), self._grids)
        self.notes += [note for note in data.notes if note not in self.notes]
        return data.frame


def _shared_options(
    file: Annotated[str, Argument(help="CSV, text, xlsx, Stata or NetCDF; - is standard input.")],
    *,
    join: Annotated[list[str] | None, Option(help="Another file, joined by date.")] = None,
    sheet: Annotated[Text, Option(help="The sheet of a workbook.")] = None,
    start: Annotated[Text, Option(help="The first date to use.")] = None,
    end: Annotated[Text, Option(help="The last date to use.")] = None,
    log: Annotated[bool, Option("--log", help="Take logs of every series.")] = False,
    diff: Annotated[bool, Option("--diff", help="Difference every series.")] = False,
    missing: Annotated[str, Option(help="Gaps inside: error, drop or interpolate.")] = "error",
    date_column: Annotated[Text, Option(help="The column of dates, or none.")] = None,
    date_order: Annotated[Text, Option(help="dmy or mdy, for ambiguous dates.")] = None,
    decimal: Annotated[Text, Option(help=". or , for ambiguous numbers.")] = None,
    encoding: Annotated[Text, Option(help="The text encoding, if it is not detected.")] = None,
    out: Annotated[Path | None, Option(help="Also write a .csv or .tex table.")] = None,
    plot: Annotated[Path | None, Option(help="Draw a .png, .pdf or .svg picture.")] = None,
    as_json: Json = False,
) -> None: ...


def analysis(body: Callable[..., "dict[str, Result]"]) -> Callable[..., None]:
    """Make a command of `body(source, *, its own options)`, which returns named results.

    The first result is the main one. Later ones are parts of the same analysis, unless they are
    of the same type, as for several predictors.
    """
    file, *shared = inspect.signature(_shared_options).parameters.values()
    _, *own = inspect.signature(body).parameters.values()

    def command(file: str, out: Path | None, plot: Path | None, as_json: bool, **rest: Any) -> None:
        mine = {parameter.name: rest.pop(parameter.name) for parameter in own}
        rest["join"] = tuple(rest["join"] or ())
        wanted = (out, "--out", (".csv", ".tex")), (plot, "--plot", PLOT_SUFFIXES)
        outputs = [(path, flag, suffixes) for path, flag, suffixes in wanted if path]
        for path, flag, suffixes in outputs:
            checked_output(path, flag, suffixes, (file, *rest["join"]))
        source = Source(file, rest)
        results = body(source, **mine)
        for path, flag, suffixes in outputs:
            for beside in _parts(results, path):
                checked_output(beside, flag, suffixes, (file, *rest["join"]))
        summaries = _summaries(list(results.values()), source.notes)
        if as_json:
            print_json(_document(results) | {"reading": source.notes})
        else:
            print("\n\n".join(summaries))
        if out:
            _save_tables(results, summaries, out)
        if plot:
            _save_plots(results, plot)

    command.__name__, command.__doc__ = body.__name__, body.__doc__
    command.__signature__ = inspect.Signature([file, *own, *shared])  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in (file, *own, *shared)}
    return command


def _peers(results: "dict[str, Result]") -> "list[Result]":
    first = next(iter(results.values()))
    return [result for result in results.values() if type(result) is type(first)]


def _summaries(results: "Sequence[Result]", reading_notes: Sequence[str]) -> "list[Summary]":
    from mcsim.reports.layout import Summary

    first, *others = (result.summary().report for result in results)
    for k, (result, report) in enumerate(zip(results[1:], others, strict=True)):
        if type(result) is not type(results[0]):  # a part of one analysis need not repeat itself
            facts = [fact for fact in report.facts if fact not in first.facts]
            notes = [note for note in report.notes if note not in first.notes]
            others[k] = replace(report, facts=facts, notes=notes)
    return [Summary(r) for r in (replace(first, notes=[*reading_notes, *first.notes]), *others)]


def _document(results: "dict[str, Result]") -> dict[str, Any]:
    peers = _peers(results)
    if len(peers) > 1:
        return {"results": [result.to_dict() for result in peers]}
    _, *parts = results.items()
    return peers[0].to_dict() | {key: part.to_dict() for key, part in parts}


def _csv(results: "Sequence[Result]") -> str:
    rows: list[list[Any]] = []
    for result in results:
        frame = result.to_frame()
        frame = frame.reset_index() if any(frame.index.names) else frame
        names = {key: getattr(result, key) for key in ("name", "predictor") if hasattr(result, key)}
        rows = rows or [[*names, *frame.columns]]
        rows += [[*names.values(), *row] for row in frame.itertuples(index=False)]
    return csv_text(rows)


def _parts(results: "dict[str, Result]", path: Path) -> "dict[Path, Result]":
    """The other parts of an analysis go beside `path`, as in NAME-cusum.csv."""
    peers = _peers(results)
    return {
        path.with_stem(f"{path.stem}-{key}"): part
        for key, part in results.items()
        if part not in peers
    }


def _save_tables(results: "dict[str, Result]", summaries: "Sequence[Summary]", path: Path) -> None:
    if path.suffix.lower() == ".tex":
        texts = {path: "\n".join(summary.as_latex() for summary in summaries)}
    else:
        texts = {path: _csv(_peers(results))} | {
            file: _csv([part]) for file, part in _parts(results, path).items()
        }
    for file, text in texts.items():
        with replacing(file) as draft:
            draft.write_text(text, encoding="utf-8")


def _save_plots(results: "dict[str, Result]", path: Path) -> None:
    """Several predictors give NAME-1.png, NAME-2.png and so on."""
    from mcsim.inference.common.result import Result

    peers = _peers(results)
    numbered = {
        path.with_stem(f"{path.stem}-{k}") if peers[1:] else path: peer
        for k, peer in enumerate(peers, 1)
    }
    for file, result in (numbered | _parts(results, path)).items():
        if type(result)._figure is not Result._figure:
            save_figure(result.plot(), file)
