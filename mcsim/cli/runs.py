"""The results of an analysis, of one series or of many, as text, JSON, tables and pictures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.cli.output import save_csv, save_figure
from mcsim.cli.selection import Selection
from mcsim.errors import warn_user
from mcsim.inference.common.result import Result
from mcsim.reports.layout import Summary, save_summaries

if TYPE_CHECKING:
    from mcsim.many.adjust import Adjustment
    from mcsim.many.result_set import ResultSet

# What writes each file, given its path.
Writers = dict[Path, Callable[[Path], None]]

_ON_SPANS = ("Trimmed ", "Differencing used", "Lagging used")
_MOST_HEADINGS = 8  # that the notes of one table quote


@dataclass(frozen=True)
class One:
    """One analysis: its main result, and then its other parts."""

    results: dict[str, Result]
    reading_notes: Sequence[str]

    def summaries(self) -> list[Summary]:
        first, *later = (result.summary().report for result in self.results.values())
        reports = [replace(first, notes=[*self.reading_notes, *first.notes])]
        for report in later:  # a part of one analysis need not repeat itself
            facts = [fact for fact in report.facts if fact not in first.facts]
            notes = [note for note in report.notes if note not in first.notes]
            reports.append(replace(report, facts=facts, notes=notes))
        return list(map(Summary, reports))

    def document(self) -> dict[str, Any]:
        (_, main), *parts = self.results.items()
        entry = main.to_dict() | {key: part.to_dict() for key, part in parts}
        return entry | {"reading": self.reading_notes}

    def tables(self, path: Path) -> Writers:
        if path.suffix.lower() != ".csv":
            return {path: partial(save_summaries, self.summaries())}
        writers: Writers = {}
        for file, result in self._by_file(path).items():
            frame = result.to_frame()
            frame = frame.reset_index() if any(frame.index.names) else frame
            writers[file] = partial(
                save_csv, [_names(result) | r for r in frame.to_dict("records")]
            )
        return writers

    def pictures(self, path: Path) -> Writers:
        return {
            file: partial(_save_plot, result)
            for file, result in self._by_file(path).items()
            if type(result)._figure is not Result._figure
        }

    def _by_file(self, path: Path) -> dict[Path, Result]:
        """The main result goes to `path`, and the other parts beside it, as in NAME-cusum.csv."""
        (_, main), *parts = self.results.items()
        return {path: main} | {_beside(path, key): part for key, part in parts}


@dataclass(frozen=True)
class Many:
    """One table and one figure of all the series, and with `shows_each` their own as well."""

    results: "ResultSet"
    chosen: Selection
    shows_each: bool

    def summaries(self) -> list[Summary]:
        own = [one.summaries() for one in self._each()] if self.shows_each else []
        return [*(summary for its in own for summary in its), self._table()]

    def document(self) -> dict[str, Any]:
        document, readings = self.results.to_dict(), self.chosen.readings.values()
        document["results"] = [
            _group(reading.group) | entry | {"reading": reading.notes}
            for reading, entry in zip(readings, document["results"], strict=True)
        ]
        return document | {"reading": list(dict.fromkeys(n for r in readings for n in r.notes))}

    def tables(self, path: Path) -> Writers:
        if path.suffix.lower() != ".csv":
            return {path: self._table().save}
        parts = {_beside(path, key): part for key, part in self.results.parts.items()}
        return {
            file: partial(save_csv, self._records(results))
            for file, results in ({path: self.results} | parts).items()
        }

    def pictures(self, path: Path) -> Writers:
        writers: Writers = {path: partial(_save_plot, self.results)}
        for k, one in enumerate(self._each() if self.shows_each else (), 1):
            writers |= {_beside(file, k): save for file, save in one.pictures(path).items()}
        return writers

    def _each(self) -> list[One]:
        outcomes, readings = self.results._outcomes, self.chosen.readings
        return [One(outcomes[label].results, readings[label].notes) for label in self.results]

    def _table(self) -> Summary:
        """With the notes on reading, other than those that the spans make needless."""
        from mcsim.many.notes import about_series

        notes = {
            label: [n for n in self.chosen.readings[label].notes if not n.startswith(_ON_SPANS)]
            for label in self.results
        }
        if len(notes) > _MOST_HEADINGS:
            notes = {key: [n for n in its if " is headed " not in n] for key, its in notes.items()}
        report = self.results.summary().report
        return Summary(replace(report, notes=[*report.notes, *about_series(notes)]))

    def _records(self, results: "ResultSet") -> list[dict[str, Any]]:
        records = []
        for record in results.to_frame().reset_index().to_dict("records"):
            reading = self.chosen.readings[label := record.pop("series")]
            untested = {"predictor" if self.chosen.subject == "x" else "name": reading.name}
            names = _names(results[label]) if label in results else untested
            records.append(_group(reading.group) | names | record)
        return records


def run_one(chosen: Selection) -> One | Many:
    ((label, analyse),) = chosen.analyses.items()
    if isinstance(analyse, Exception):
        raise analyse
    return One(analyse(), chosen.readings[label].notes)


def run_many(chosen: Selection, adjust: "Adjustment | None", shows_each: bool) -> One | Many:
    from mcsim.many.adjust import check_adjustment
    from mcsim.many.result_set import ResultSet, warn_if_adjusting_is_futile
    from mcsim.many.running import run_each

    check_adjustment(adjust)
    results = ResultSet(run_each(chosen.analyses, None), adjust)
    for label, cause in results.errors.items():
        is_group = label == chosen.readings[label].group
        warn_user(f"no result for {f'{chosen.by}=' * is_group}{label}: {cause}")
    warn_if_adjusting_is_futile(results)
    return Many(results, chosen, shows_each)


def _names(result: Result) -> dict[str, Any]:
    return {key: getattr(result, key) for key in ("name", "predictor") if hasattr(result, key)}


def _group(group: str | None) -> dict[str, str]:
    return {} if group is None else {"group": group}


def _beside(path: Path, ending: object) -> Path:
    return path.with_stem(f"{path.stem}-{ending}")


def _save_plot(result: "Result | ResultSet", path: Path) -> None:
    save_figure(result.plot(), path)
