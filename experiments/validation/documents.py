"""Fills the docs' markers from results.

`<!--=NAME-->…<!--/-->` holds a table, or the range of a claim's or a figure's cells. `NAME:min` and
`NAME:max` hold one end. Markdown takes a line that starts with a comment for HTML, so a figure in
a sentence must not come first on its line.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import mcsim
from experiments.validation.cells import Cells
from experiments.validation.checks import Claim, judge
from experiments.validation.pages import PAGES, STUDIES
from experiments.validation.results import Results
from experiments.validation.tables import band_in_words, grid, span, verdict_in_words

MARKER = re.compile(r"<!--=([\w:.-]+)-->(.*?)<!--/-->", re.DOTALL)

_Writer = Callable[[Results], str]
_CLAIM_COLUMNS = ["Claim", "Verdict, by cells", "Target", "Measured"]


def documents(root: Path) -> list[Path]:
    return [root / "README.md", *sorted(root.glob("docs/**/*.md"))]


def filled(text: str, results: Results) -> str:
    def fill(marker: re.Match[str]) -> str:
        content = WRITERS[marker[1]](results)
        gap = "\n\n" * ("\n" in content)
        return f"<!--={marker[1]}-->{gap}{content}{gap}<!--/-->"

    return MARKER.sub(fill, text)


def rewrite_documents(root: Path, results: Results) -> None:
    if absent := [name for name in STUDIES if name not in results]:
        raise mcsim.InputError(f"the pages also need {', '.join(absent)}; run that with --publish")
    for path in documents(root):
        text = path.read_text(encoding="utf-8")
        if (new := filled(text, results)) != text:
            path.write_text(new, encoding="utf-8", newline="\n")


def _figure(cells: Cells, end: str, results: Results) -> str:
    found = cells.of(results).sort_values("value")
    return span({"": found, ":min": found.head(1), ":max": found.tail(1)}[end])


def _claim_line(claim: Claim, results: Results) -> list[str]:
    verdict = judge(claim, results)
    target, measured = band_in_words(claim.target), span(verdict.cells, 1)
    return [claim.text, verdict_in_words(verdict), target, measured]


def _claims(claims: list[Claim], results: Results) -> str:
    return grid(_CLAIM_COLUMNS, (_claim_line(claim, results) for claim in claims), 2)


def _overview(results: Results) -> str:
    counts = {}
    for page in PAGES:
        verdicts = [judge(claim, results) for claim in page.claims.values()]
        met = sum(not verdict.outside_target for verdict in verdicts)
        missed = sum(not verdict.misses.empty for verdict in verdicts)
        row = [len(verdicts), met, len(verdicts) - met - missed, missed]
        counts[f"[{page.title}]({page.name}.md)"] = row
    counts["All"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    header = ["Page", "Claims", "Met", "Outside, within error", "Missed"]
    return grid(header, ([name, *row] for name, row in counts.items()), 1)


def _totals(results: Results) -> str:
    used = [results[name] for name in STUDIES]
    reps, failed = sum(r.total for r in used), sum(r.failed for r in used)
    return (
        f"{len(used)} studies and {reps / 1e6:.1f} million replications, of which {failed:,} failed"
    )


def _writers() -> Iterator[tuple[str, _Writer]]:
    yield from (("overview", _overview), ("totals", _totals))
    for page in PAGES:
        yield f"claims-{page.name}", partial(_claims, list(page.claims.values()))
        yield from ((name, table.markdown) for name, table in page.tables.items())
        claimed = ((name, claim.cells) for name, claim in page.claims.items())
        for name, cells in (*claimed, *page.figures.items()):
            yield from ((name + end, partial(_figure, cells, end)) for end in ("", ":min", ":max"))


WRITERS = dict(_writers())
