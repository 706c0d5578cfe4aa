"""`mcsim inspect`: what the analysis commands would read from a file."""

import textwrap
from collections import Counter, defaultdict
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mcsim.cli.arguments import Json
from mcsim.cli.output import print_json
from mcsim.cli.reading import Texts, open_file, take_options
from mcsim.wording import listed, shown

if TYPE_CHECKING:
    from mcsim.files.survey import SeriesFacts, Survey

Columns = Annotated[Texts, Option(help="Only this series or formula; repeatable.")]


def inspect(file: str, *, column: Columns = None, as_json: Json = False, **options: Any) -> None:
    """Show the series, dates and frequency that are read from a file."""
    from mcsim.files.survey import survey

    found = survey(open_file(file, options)[0], column or ())
    if as_json:
        print_json(asdict(found))
    else:
        print(_text(found))


take_options(inspect, inspect)


def _text(found: "Survey") -> str:
    from mcsim.reports.layout import WIDTH, TextTable, printable, text_grid

    def paragraphs(texts: list[str]) -> str:
        return "\n".join(textwrap.fill(printable(t), WIDTH, subsequent_indent="  ") for t in texts)

    def label(series: "SeriesFacts") -> str:
        return series.name if series.group is None else f"{series.name} ({series.group})"

    facts = [f"File: {found.file}", f"Dates: {listed(found.dates) or 'none'}"]
    facts += [f"For --where or --by, {name}: {listed(its, 6)}" for name, its in found.keys.items()]
    header = ["series", "frequency", "start", "end", "n", "first", "last"]
    rows = [
        [label(s), *map(shown, (s.frequency, s.start, s.end, f"{s.size:,}", s.first, s.last))]
        for s in found.series
        if s.size
    ]
    headed = dict.fromkeys(
        f"{s.name} is headed {' / '.join(s.heading)}."
        for s in found.series
        if len(s.heading) > 1 and " ".join(s.heading) != s.name and len(found.series) <= 40
    )
    # A note that only some of many series have is about their own spans, which the table shows.
    counts = Counter(note for series in found.series for note in series.notes)
    read = sum(series.error is None for series in found.series)
    notes = [note for note in counts if counts[note] == read and " is headed " not in note]
    refused = defaultdict(list)
    for series in found.series:
        if series.error:
            refused[series.error].append(label(series))
    parts = [
        paragraphs(facts),
        text_grid(TextTable(header, rows)) if rows else "",
        paragraphs([*headed, *notes]),
        paragraphs([f"Refused ({listed(names, 4)}): {why}" for why, names in refused.items()]),
    ]
    return "\n\n".join(filter(None, parts))
