"""Names that take several rows of a header, and finding a series by any part of its name."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from mcsim.files.dates import names_dates
from mcsim.files.grid import Heading
from mcsim.files.numbers import is_missing, is_value
from mcsim.files.wording import fold, matches

_MOST_PARTS_IN_A_REQUEST = 8


def select(text: str, headings: Sequence[Heading], *, is_stacked: bool = True) -> list[int]:
    """The positions of the headings that `text` may mean."""
    exact = matches(text, [heading.name for heading in headings])
    return exact or _select_by_parts(text, headings, is_stacked)


def _select_by_parts(text: str, headings: Sequence[Heading], is_stacked: bool) -> list[int]:
    wanted = fold(text)
    found = [
        i
        for i, heading in enumerate(headings)
        if wanted == fold(heading.full_name)
        or _is_made_of(wanted, [fold(part) for part in (*heading.spanning, *heading.parts)])
    ]
    if whole := matches(text, [headings[i].full_name for i in found]):
        return [found[k] for k in whole]
    found = [i for i in found if text.strip() in headings[i].spanning + headings[i].parts] or found
    # Shiller's "... CAPE" is a CAPE, and his "Excess / CAPE / Yield" is a yield.
    ending = [i for i in found if fold(headings[i].parts[-1]) == wanted]
    inside = [i for i in found if wanted in map(fold, headings[i].parts[1:-1])]
    return ending if is_stacked and ending and {*ending, *inside} == {*found} else found


def _is_made_of(text: str, parts: list[str], room: int = _MOST_PARTS_IN_A_REQUEST) -> bool:
    """Whether `text` is some of the `parts`, in any order."""
    for part in set(parts) if room else ():
        if text == part:
            return True
        if text.startswith(f"{part} "):
            rest = parts.copy()
            rest.remove(part)
            if _is_made_of(text[len(part) + 1 :], rest, room - 1):
                return True
    return False


def stack_headings(lines: list[list[str]], main: int, dated: set[int]) -> list[Heading]:
    """A heading for each column of the header's `lines`, of which `main` has the usual names."""
    lines = [_off_the_dates(line, dated, is_main=k == main) for k, line in enumerate(lines)]
    spanning: list[list[str]] = [[] for _ in lines[main]]
    for k in range(len(lines) - 1):
        if k != main and _is_centred(lines[k], lines[k + 1], dated):
            lines[k] = [""] * len(lines[k])
        # Groups nest under the top row. Words that start further left are names wrapped upwards.
        starts = [start for line in lines[: k + 1] if (start := _first_label(line, dated)) >= 0]
        if starts and starts[0] <= starts[-1]:
            for i, label in _reach(lines, k, dated).items():
                spanning[i].append(label)
    headings = [
        Heading(column[main], tuple(filter(None, column)), tuple(spanning[i]))
        for i, column in enumerate(zip(*lines, strict=True))
    ]
    holders = Counter(p for h in headings for p in {*map(fold, h.parts + h.spanning)})
    full_names = Counter(heading.full_name for heading in headings)
    selected = cache(lambda name: _select_by_parts(name, headings, is_stacked=True))

    def name(i: int, heading: Heading) -> str:
        if not heading.parts:
            return f"column{i + 1}"
        if i in dated:
            return next(filter(names_dates, (heading.name, *heading.parts)), heading.full_name)
        if len(lines) == 1 or holders[fold(heading.name)] == 1 or selected(heading.name) == [i]:
            return heading.name
        is_shared = full_names[heading.full_name] > 1
        return " ".join((*heading.spanning, heading.full_name)) if is_shared else heading.full_name

    return [heading._replace(name=name(i, heading)) for i, heading in enumerate(headings)]


def _off_the_dates(line: list[str], dated: set[int], is_main: bool) -> list[str]:
    """A ticker over each column of dates names the values beside it; other words there do not."""
    line = ["" if is_missing(cell) and not is_main else cell for cell in line]
    is_fact = not is_main and any(map(is_value, line))  # As in "Release date, 2016-05-18".
    labels = [i for i in dated if line[i] and (is_fact or not names_dates(line[i]))]
    are_tickers = len(labels) > 1 and all(line[i + 1 : i + 2] == [""] for i in labels)
    for i in labels:
        if are_tickers:
            line[i], line[i + 1] = "", line[i]
        elif not is_main:
            line[i] = ""
    return line


def _first_label(line: list[str], dated: set[int]) -> int:
    return next((i for i, cell in enumerate(line) if cell and i not in dated), -1)


def _is_centred(line: list[str], below: list[str], dated: set[int]) -> bool:
    """Labels that start partway through a repeated group do not show where the groups end."""
    first = _first_label(line, dated)
    bare = [below[i] for i in range(first) if i not in dated]
    repeats = [i for i in range(first, len(line)) if below[i] and below[i] in bare]
    is_repeated = bool(bare) and {below[i] for i in repeats} == set(bare)
    return is_repeated and not any(line[i] for i in repeats)


def _reach(lines: list[list[str]], k: int, dated: set[int]) -> dict[int, str]:
    """A merged cell is saved as its text and then blanks. The columns under those blanks."""
    reach, label = {}, ""
    for i, column in enumerate(zip(*lines, strict=True)):
        if i in dated or any(column[: k + 1]) or not any(column[k + 1 :]):
            label = column[k] if i not in dated and any(column[k + 1 :]) else ""
        elif label:
            reach[i] = label
    return reach
