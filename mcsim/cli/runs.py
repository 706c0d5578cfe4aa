"""The results of an analysis, once or for each group, as text, JSON, tables and pictures."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvtables.files import replacing
from mcsim.cli.output import csv_text, save_figure
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result
    from mcsim.reports.layout import Summary

Grouped = list[tuple[str | None, "Result"]]


@dataclass(frozen=True)
class Run:
    """One analysis of the file, or of one `group` of --by. With an `error` it has no results."""

    group: str | None
    results: "dict[str, Result]"
    reading_notes: Sequence[str]
    error: InputError | None = None

    @property
    def cause(self) -> str:
        """The error, without the line that points to `mcsim inspect`."""
        return str(self.error).partition("\n")[0]

    @property
    def peers(self) -> "list[Result]":
        """The main result, and any others of its type."""
        results = list(self.results.values())
        return [result for result in results if type(result) is type(results[0])]

    @property
    def parts(self) -> "dict[str, Result]":
        return {key: part for key, part in self.results.items() if part not in self.peers}

    def summaries(self) -> "list[Summary]":
        from mcsim.reports.layout import Summary

        if not self.results:
            return []
        main, *later = self.results.values()
        first = main.summary().report
        reports = [replace(first, notes=[*self.reading_notes, *first.notes])]
        for result in later:
            report = result.summary().report
            if type(result) is not type(main):  # a part of one analysis need not repeat itself
                facts = [fact for fact in report.facts if fact not in first.facts]
                notes = [note for note in report.notes if note not in first.notes]
                report = replace(report, facts=facts, notes=notes)
            reports.append(report)
        return list(map(Summary, reports))

    def entries(self) -> list[dict[str, Any]]:
        parts = {key: part.to_dict() for key, part in self.parts.items()}
        return [peer.to_dict() | parts for peer in self.peers] or [{"error": self.cause}]


def document(runs: Sequence[Run]) -> dict[str, Any]:
    if runs[0].group is None:
        entries = runs[0].entries()
        results = {"results": entries} if entries[1:] else entries[0]
        return results | {"reading": runs[0].reading_notes}
    return {
        "results": [
            {"group": run.group} | entry | {"reading": run.reading_notes}
            for run in runs
            for entry in run.entries()
        ]
    }


def _by_file(runs: Sequence[Run], path: Path) -> dict[Path, Grouped]:
    """The main results go to `path`, and the other parts beside it, as in NAME-cusum.csv."""
    files: dict[Path, Grouped] = defaultdict(list)
    for run in runs:
        files[path] += [(run.group, peer) for peer in run.peers]
        for key, part in run.parts.items():
            files[path.with_stem(f"{path.stem}-{key}")].append((run.group, part))
    return files


def _pictures(runs: Sequence[Run], path: Path) -> "dict[Path, Result]":
    """Several predictors or groups give NAME-1.png, NAME-2.png and so on."""
    return {
        file.with_stem(f"{file.stem}-{k}") if results[1:] else file: result
        for file, results in _by_file(runs, path).items()
        for k, (_, result) in enumerate(results, 1)
    }


def files_beside(runs: Sequence[Run], path: Path) -> list[Path]:
    """Every file that saving to `path` may write."""
    if path.suffix.lower() == ".tex":
        return [path]
    return list((_by_file if path.suffix.lower() == ".csv" else _pictures)(runs, path))


def _csv(results: Grouped) -> str:
    records: list[dict[str, Any]] = []
    for group, result in results:
        frame = result.to_frame()
        frame = frame.reset_index() if any(frame.index.names) else frame
        names = {} if group is None else {"group": group}
        names |= {
            key: getattr(result, key) for key in ("name", "predictor") if hasattr(result, key)
        }
        records += [names | record for record in frame.to_dict("records")]
    header = list(dict.fromkeys(key for record in records for key in record))
    return csv_text([header, *([record.get(key) for key in header] for record in records)])


def save_tables(runs: Sequence[Run], path: Path) -> None:
    if path.suffix.lower() == ".tex":
        texts = {path: "\n".join(part.as_latex() for run in runs for part in run.summaries())}
    else:
        texts = {file: _csv(results) for file, results in _by_file(runs, path).items()}
    for file, text in texts.items():
        with replacing(file) as draft:
            draft.write_text(text, encoding="utf-8")


def save_plots(runs: Sequence[Run], path: Path) -> None:
    from mcsim.inference.common.result import Result

    for file, result in _pictures(runs, path).items():
        if type(result)._figure is not Result._figure:
            save_figure(result.plot(), file)
