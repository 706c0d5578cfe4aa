"""The parts of docs/replication.md that are generated from the records."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from experiments.framework import is_compared
from experiments.replication_page.records import MATCHED, VERDICTS, Record

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(?=<!-- end -->)", re.DOTALL)

# By the start of the ID: the source, and the main reason for any gap.
_SOURCES = {
    "thesis-2": ("Thesis, chapter 2", "It does not say how it estimates its standard errors"),
    "thesis-3": ("Thesis, chapter 3", "Its stock returns leave out dividends, against its text"),
    "thesis-4": ("Thesis, chapter 4", "Its CUSUM statistics are nearer our formula than its own"),
    "kx04": ("KX04", "Two tests have more power there. Our bond yield is not quite theirs"),
    "galvao": ("Galvao", "His quantile tests have more power. The bandwidth explains part of it"),
    "thompson": ("Thompson", "Coverage turns on the lags, and his choice of them is not spelt out"),
    "kx06": ("KX06", "Half of their columns cannot come from the printed bandwidth"),
}


def rewritten(page: str, records: Mapping[str, Record], folder: str) -> str:
    """`page` with each generated block made afresh. `folder` is where it links to the cells."""
    compared = [record for record in records.values() if is_compared(record.cells)]
    blocks = {
        "summary": _summary(compared),
        "tables": _tables(compared, folder),
        "others": _others([r for r in records.values() if not is_compared(r.cells)], folder),
        "readings": _readings(compared),
        "runs": _runs(list(records.values())),
        "kx04": _illegible_table(records.get("kx04-1")),
    }
    return _BLOCK.sub(lambda m: m[1] + "".join(f"{line}\n" for line in blocks[m[2]]), page)


def _summary(records: Sequence[Record]) -> Iterator[str]:
    yield from _header(["Source", *VERDICTS, "Main reason for the gaps"], "lllll")
    for start, (source, reason) in _SOURCES.items():
        tables = {
            record.experiment.id.split("-")[1]: record.verdict()
            for record in records
            if record.experiment.id.startswith(start)
        }
        lists = [", ".join(t for t in tables if tables[t] == verdict) for verdict in VERDICTS]
        if tables:
            yield _row([source, *lists, reason])


def _tables(records: Sequence[Record], folder: str) -> Iterator[str]:
    names = ["ID", "Subject", "Verdict", "Cells", "Close, as printed", "Under the reading", "Why"]
    yield from _header(names, "lllrrrl")
    for record in records:
        experiment, verdict = record.experiment, record.verdict()
        yield _row(
            [
                _link(record, folder),
                experiment.title,
                verdict if verdict == MATCHED else f"**{verdict}**",
                record.cells["paper"].count(),
                f"{record.share():.1%}",
                f"{record.share(is_reading=True):.1%}" if experiment.reading else "",
                experiment.remark,
            ]
        )


def _others(records: Sequence[Record], folder: str) -> Iterator[str]:
    yield from _header(["ID", "Subject", "Note"], "lll")
    for record in records:
        yield _row([_link(record, folder), record.experiment.title, record.experiment.remark])


def _readings(records: Sequence[Record]) -> Iterator[str]:
    yield from _header(["Tables", "Second reading", "Readings tried, at least"], "llr")
    for reading in filter(None, dict.fromkeys(record.experiment.reading for record in records)):
        users = [record for record in records if record.experiment.reading == reading]
        label = reading.label[0].upper() + reading.label[1:]
        yield _row([_ids(users), label, reading.tried or "not counted"])


def _runs(records: Sequence[Record]) -> Iterator[str]:
    cut = [record for record in records if record.draws < record.experiment.draws]
    for ours, theirs in dict.fromkeys((record.draws, record.experiment.draws) for record in cut):
        names = _ids(record for record in cut if record.draws == ours)
        yield f"- {names} ran with {ours} bootstrap draws, where the paper has {theirs:,}."
    failed = [record for record in records if record.failures]
    if most := max((record.failures for record in failed), default=0):
        yield f"- Up to {most:,} values failed, and are left out, in each of {_ids(failed)}."
    yield f"- No {'other ' * bool(failed)}experiment had a failure."


def _illegible_table(record: Record | None) -> Iterator[str]:
    if record is None:
        return
    cells = record.cells
    rates = cells.pivot_table("ours", ["n", "alpha"], "test", sort=False)
    yield from _header(["n", "Root", *(f"`{test}`" for test in rates)], "r" * (2 + rates.shape[1]))
    for labels, row in rates.iterrows():
        yield _row([*labels, *(f"{100 * rate:.1f}" for rate in row)])


def _link(record: Record, folder: str) -> str:
    return f"[`{record.experiment.id}`]({folder}/{record.experiment.id}.csv)"


def _ids(records: Iterable[Record]) -> str:
    return ", ".join(f"`{record.experiment.id}`" for record in records)


def _header(names: Sequence[str], sides: str) -> tuple[str, str]:
    return _row(names), "|" + "".join("--:|" if side == "r" else "---|" for side in sides)


def _row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"
