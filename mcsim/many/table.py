"""The one table of many series: a block for each with τ across, or a row if one figure will do."""

from typing import TYPE_CHECKING, Any

from mcsim.inference.common.result import Result
from mcsim.many import fields, notes
from mcsim.many.cells import STATISTIC, Line
from mcsim.many.views import view_of
from mcsim.reports import symbols, words
from mcsim.reports.parts import Number, Report, Row, Span, TextTable
from mcsim.wording import counted

if TYPE_CHECKING:
    from mcsim.many.result_set import ResultSet

# The lines of each part of a series' analysis, by the part's heading.
Parts = dict[str, list[Line]]

_MOST_COLUMNS = 10  # of τ and of tests that a page holds. Past it, each test takes a row.


def describe(results: "ResultSet") -> Report:
    sets = _headed_parts(results)
    for one in sets.values():
        fields.require_one_kind(one)
    parts = {
        name: {
            heading: list(view_of(one[name]).lines(one._deciding[name], results._adjust))
            for heading, one in sets.items()
            if name in one
        }
        for name in results
    }
    taus = {tau for one in sets.values() for r in one.values() for tau in fields.taus_of(r)}
    facts, own_models = notes.facts(sets)
    if len(taus) == 1:
        facts.append(("Quantile", symbols.joined(symbols.TAU, f" = {min(taus):g}")))
    if len(taus) > 1:
        grid = _blocks(results, parts, sorted(taus), own_models)
    else:
        grid = _rows(results, parts, own_models)
    return Report(notes.title(results), facts, [grid], notes.remarks(sets), notes.conclusion(sets))


def _headed_parts(results: "ResultSet") -> "dict[str, ResultSet]":
    """The main results and then each part, under the name of its test if that tells them apart."""
    main = next(key for one in results._outcomes.values() for key in one.results)
    sets = [(main, results), *results.parts.items()]
    if results._overall:
        sets.insert(1, ("overall", results._overall))
    names = [view_of(next(iter(one.values()))).test_name for _, one in sets]
    names[1:] = [name or key for name, (key, _) in zip(names[1:], sets[1:], strict=True)]
    if len(set(names)) < len(names):
        return dict(sets)
    return {name: one for name, (_, one) in zip(names, sets, strict=True)}


def _blocks(
    results: "ResultSet", parts: dict[Any, Parts], taus: list[float], own_models: dict[Any, str]
) -> TextTable:
    """A test over all τ gets a column, beside the like figures of the first test at each τ."""
    overall = list(
        dict.fromkeys(
            heading
            for its in parts.values()
            for heading, lines in its.items()
            if fields.OVERALL in lines[0].cells
        )
    )
    below, overall = (overall, []) if len(taus) + len(overall) > _MOST_COLUMNS else ([], overall)
    has_lags = any(_lags(r) and not view_of(r).has_lags_of_predictor for r in results.values())
    blocks: list[tuple[str, list[Row]]] = []
    for name in results._outcomes:
        if name in results.errors:
            blocks.append((str(name), [["not tested", results.errors[name]]]))
            continue
        rows: list[Row] = []
        above = {heading: lines for heading, lines in parts[name].items() if heading not in below}
        for k, line in enumerate(_merged(above, overall)):
            cells = [line.cells.get(column, "") for column in (*taus, *overall)]
            rows.append([line.label, *cells, *["" if k else _lags(results[name])] * has_lags])
        rows += [[key, _in_words(parts[name][key])] for key in below if key in parts[name]]
        sample = getattr(results[name], "sample", None)
        about = [f"{sample.start} to {sample.end}, n = {sample.size:,}"] if sample else []
        if not has_lags and _lags(results[name]):
            about.append(counted(results[name].lags, "lag"))
        about += filter(None, [own_models[name]])
        blocks.append((f"{name} ({', '.join(about)})" if about else str(name), rows))
    header = ["", *words.tau_column(taus), *overall, *["lags"] * has_lags]
    spans = [("", 1), (symbols.joined("quantile ", symbols.TAU), len(taus))]
    spans += [("", 1)] * (len(overall) + has_lags)
    return TextTable(header, TextTable.of_blocks(header, blocks).rows, [spans])


def _in_words(lines: list[Line]) -> str:
    pieces = [(", ", line.label, " ", line.cells[fields.OVERALL]) for line in lines]
    return symbols.joined(*[piece for its in pieces for piece in its][1:])


def _merged(parts: Parts, overall: list[str]) -> list[Line]:
    lines = [line for heading, its in parts.items() if heading not in overall for line in its]
    is_main_a_test = len(lines) > 1 and any(
        line.label == other.label
        for heading in overall
        for other in parts.get(heading, ())[1:]
        for line in next(iter(parts.values()))
    )
    for heading in overall:
        for line in parts.get(heading, ()):
            labels = [one.label for one in lines]
            if line.label == STATISTIC and is_main_a_test:
                place = 0
            elif line.label in labels:
                place = labels.index(line.label)
            else:
                place, lines = len(lines), [*lines, Line(line.label, {})]
            cells = {**lines[place].cells, heading: line.cells[fields.OVERALL]}
            lines[place] = lines[place]._replace(cells=cells)
    return lines


def _rows(results: "ResultSet", parts: dict[Any, Parts], own_models: dict[Any, str]) -> TextTable:
    cells: dict[Any, dict[tuple[str, str, str], str]] = {}
    for name, its in parts.items():
        cells[name] = {
            (heading, line.group, line.label): next(iter(line.cells.values()))
            for heading, lines in its.items()
            for line in lines
        }
    keys = [key for its in cells.values() for key in its]
    headings = list(dict.fromkeys(key[0] for key in keys))
    columns = sorted(dict.fromkeys(keys), key=lambda key: headings.index(key[0]))
    spans = {name: _span(results[name], own_models[name]) for name in results}
    last = list(dict.fromkeys(key for its in spans.values() for key in its))
    rows: list[Row] = []
    for name in results._outcomes:
        if name in results.errors:
            rows.append([str(name), f"not tested: {results.errors[name]}"])
        else:
            figures = [cells[name].get(column, "") for column in columns]
            rows.append([str(name), *figures, *(spans[name].get(key, "") for key in last)])
    above = [group or heading * (len(headings) > 1) for heading, group, _ in columns]
    level = _runs(["", *above, *[""] * len(last)])
    labels = ["estimate" if label == group else label or "s.e." for _, group, label in columns]
    header = ["", *labels, *last]
    return TextTable(header, rows, [level] * any(above))


def _span(result: Any, own_model: str) -> dict[str, str]:
    span = {"lags": _lags(result), "model": own_model}
    if sample := isinstance(result, Result) and getattr(result, "sample", None):
        span |= {"start": sample.start, "end": sample.end, "n": str(sample.size)}
    return {name: cell for name, cell in span.items() if cell}


def _lags(result: Any) -> str:
    lags = getattr(result, "lags", None) if isinstance(result, Result) else None
    return "" if lags is None else Number(str(lags), lags)


def _runs(texts: list[str]) -> list[Span]:
    spans: list[Span] = []
    for text in texts:
        is_same = bool(text and spans and spans[-1][0] == text)
        spans.append((text, 1 + (spans.pop()[1] if is_same else 0)))
    return spans
