"""The verdicts of one run, as lines for the screen."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal

import pandas as pd

from experiments.validation.checks import FALSE_ALARM, Claim, departures, fails_too_often, judge
from experiments.validation.pages import NOT_RATES, PAGES, STUDIES
from experiments.validation.results import Results
from experiments.validation.studies import WITH_TIES, files_needed
from experiments.validation.tables import band_in_words, span, verdict_in_words

_Status = Literal["ok", "close", "known", "MISS", "not run"]
_SHOWN_CELLS = 5


def print_verdicts(asked: Sequence[str], results: Results, published: Results | None) -> int:
    """Of the claims on the studies `asked` for, and of any `published` figures. Count faults."""
    claims: Counter[_Status] = Counter()
    for page in PAGES:
        chosen = [c for c in page.claims.values() if set(c.cells.studies) & set(asked)]
        if chosen:
            print(f"\n{page.title} (docs/evidence/{page.name}.md)")
        for claim in chosen:
            status, detail = _claim_status(claim, results)
            claims[status] += 1
            print(f"  {status:8}{claim.text}: {detail}")
    faults = list(_faults(results, published))
    print(*(f"\n  MISS    {fault}" for fault in faults), sep="")
    print(
        f"{claims.total()} claims: {claims['ok']} met, {claims['close']} within error, "
        f"{claims['known']} known misses, {claims['MISS']} new misses, {claims['not run']} not run."
    )
    if published is not None:
        print(f"{len(results)} studies set against the docs' figures: {len(faults)} faults.")
    return claims["MISS"] + len(faults)


def _claim_status(claim: Claim, results: Results) -> tuple[_Status, str]:
    if absent := [name for name in claim.cells.studies if name not in results]:
        flags = dict.fromkeys(f"--{file}" for name in absent for file in files_needed(name))
        return "not run", f"it needs {', '.join(flags or absent)}"
    verdict = judge(claim, results)
    detail = f"{span(verdict.cells, 1)}, target {band_in_words(claim.target)}. "
    detail += verdict_in_words(verdict)
    if claim.is_known_miss:
        return "known", detail
    if len(verdict.misses):
        return "MISS", detail + _listed(verdict.misses.drop(columns="reps"))
    return "close" if verdict.outside_target else "ok", detail


def _faults(results: Results, published: Results | None) -> Iterator[str]:
    for name, result in results.items():
        if name not in WITH_TIES and fails_too_often(result):
            yield f"{name}: {result.failed:,} of {result.total:,} replications failed"
        if published is None:
            continue
        if name not in published:
            yield f"{name} has no published figures; run with --publish"
            continue
        level = FALSE_ALARM / len(STUDIES)
        if len(cells := departures(name, result, published[name], name not in NOT_RATES, level)):
            yield (
                f"{name}: {len(cells)} cells differ from the docs; if that is intended, run with "
                f"--publish{_listed(cells)}"
            )


def _listed(cells: pd.DataFrame) -> str:
    lines = cells.head(_SHOWN_CELLS).dropna(axis=1, how="all").to_string(index=False).splitlines()
    return "".join(f"\n{'':12}{line}" for line in lines)
