"""The words around the table of many series: its title, facts, notes and conclusion."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.inference.common.result import Result
from mcsim.inference.common.volatility import VolatilityWarning
from mcsim.many import fields
from mcsim.many.adjust import NAMES
from mcsim.many.running import shared_by
from mcsim.many.views import view_of
from mcsim.reports import symbols, words
from mcsim.wording import listed

if TYPE_CHECKING:
    from mcsim.many.result_set import ResultSet

Sets = Mapping[str, "ResultSet"]  # the main results, and then each part, by its heading

# The table has these for each series, or they describe a single report's own layout.
_FACTS_LEFT_OUT = re.compile("(Robust )?(Sample|Bounds|Predictor|Its shocks)", re.IGNORECASE)
_TAU = re.compile(r"(?<= some )tau\b|(?<= )tau(?= = \d)")
_LAGS = re.compile(r"\d+ (lag|autocovariance)|order \d")


def title(results: "ResultSet") -> str:
    first, *others = map(view_of, results.values())
    return first.title if all(other.title == first.title for other in others) else first.TITLE


def facts(sets: Sets) -> tuple[list[tuple[str, str]], dict[Any, str]]:
    """What every series' own report states, and the rest of each one's model."""
    found: list[tuple[str, str]] = []
    main = next(iter(sets.values()))
    own = dict.fromkeys(main, "")
    for heading, results in sets.items():
        if not all(isinstance(result, Result) for result in results.values()):
            continue
        each = {name: dict(result.summary().report.facts) for name, result in results.items()}
        first = next(iter(each.values()))
        for key, value in first.items():
            if key in ("Estimator", "In brackets") and "Robust estimator" in first:
                continue  # the table has the robust fit alone
            if key == "Model" and results is main:
                pieces = {name: its.get(key, "").split(", ") for name, its in each.items()}
                pieces = {n: [p for p in its if not _LAGS.match(p)] for n, its in pieces.items()}
                common = [p for p in value.split(", ") if all(p in its for its in pieces.values())]
                own = {n: ", ".join(p for p in its if p not in common) for n, its in pieces.items()}
                found += [(key, ", ".join(common))] * bool(common)
            elif key == "Model" or _FACTS_LEFT_OUT.fullmatch(key) or (key, value) in found:
                continue
            elif all(its.get(key) == value for its in each.values()):
                name = key if results is main else f"{_capital(heading)} {key.lower()}"
                found.append((name, value))
    return found, own


def remarks(sets: Sets) -> list[str]:
    main = next(iter(sets.values()))
    return [*_reading_guide(sets), *_stars(sets), *_simulation_error(sets), *_by_series(main)]


def conclusion(sets: Sets) -> str:
    """By the first test that gives each series one p-value. Counting over τ would mislead."""
    for heading, results in sets.items():
        if results._pvalues.shape[1] != 1:
            continue
        pvalues = {name: min(its.values()) for name, its in results._deciding.items()}
        tested = [name for name, pvalue in pvalues.items() if not np.isnan(pvalue)]
        if not tested:
            continue
        rejected = [name for name in tested if pvalues[name] <= 0.05]
        is_robust = all(view_of(result).has_robust for result in results.values())
        test = " ".join(filter(None, ["the", "robust" * is_robust, heading, "test"]))
        return (
            f"At the 5% level{' after adjustment' * bool(results._adjust)}, {test} rejects for "
            f"{len(rejected) or 'none'} of {len(tested)} series"
            + (f": {listed(rejected, 12)}." if rejected else ".")
        )
    return ""


def _reading_guide(sets: Sets) -> Iterator[str]:
    guides = (view_of(next(iter(one.values()))).guide() for one in sets.values())
    yield from dict.fromkeys(filter(None, guides))
    (heading, main), *parts = sets.items()
    first = next(iter(main.values()))
    if hasattr(first, "lags") and any(
        getattr(result, "lags", None) not in (None, main[name].lags)
        for _, part in parts
        for name, result in part.items()
    ):
        yield f"The lags are those of the {heading or 'first'} test."


def _stars(sets: Sets) -> Iterator[str]:
    tests = [r for one in sets.values() if not one._pvalues.empty for r in one.values()]
    if not tests:
        return
    are_robust = [view_of(test).has_robust for test in tests]
    if any(are_robust):
        where = "" if all(are_robust) else ", where there is one"
        yield (
            f"Stars follow the robust test{where}, which allows for changing volatility: "
            f"{words.STARS_NOTE}."
            + " The standard test assumes constant volatility."
            * any(fields.trusted(test) is not test for test in tests)
        )
    else:
        yield f"Stars follow the p-value: {words.STARS_NOTE}."
    if adjust := next(iter(sets.values()))._adjust:
        yield (
            f"The p-values behind the stars have the {NAMES[adjust]} adjustment for the number of "
            "series, made for each test and quantile separately."
        )


def _simulation_error(sets: Sets) -> Iterator[str]:
    tests: list[Any] = [
        test
        for results in sets.values()
        for result in results.values()
        for test in (result, fields.trusted(result))
        if getattr(test, "mcse", None) and fields.pvalues_of(test)
    ]
    if not tests:
        return
    pvalues = np.concatenate([np.ravel(test.pvalue) for test in tests])
    errors = np.concatenate([np.ravel(getattr(test.mcse, "pvalue", test.mcse)) for test in tests])
    small, every = (np.fmax.reduce(its, initial=0) for its in (errors[pvalues <= 0.1], errors))
    yield (
        f"Simulated p-values, before any adjustment for many series, have Monte Carlo errors "
        f"of at most {every:.3f}"
        + f", and of at most {small:.3f} where they are below 0.1" * bool(0 < small < every)
        + "."
    )


def _by_series(results: "ResultSet") -> Iterator[str]:
    """The results' own notes, each once. The stars already allow for that on volatility."""
    notes = {}
    for name in results:
        outcome = results._outcomes[name]
        known = {text for kind, text in outcome.warned if issubclass(kind, VolatilityWarning)}
        own = (note for result in outcome.results.values() for note in view_of(result).notes())
        notes[name] = [note for note in own if note not in known]
    yield from about_series(notes)


def about_series(notes: Mapping[Any, list[str]]) -> Iterator[str]:
    """Each note once, after the names of its series unless it is about them all."""
    for note, names in shared_by(notes).items():
        who = "" if len(names) == len(notes) > 1 else f"{listed(names, len(names))}: "
        first, *rest = _TAU.split(f"{note.rstrip('.')}." if who else words.sentences([note])[0])
        yield symbols.joined(who, first, *(part for text in rest for part in (symbols.TAU, text)))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
