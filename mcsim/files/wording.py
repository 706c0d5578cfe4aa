"""Matching the names that users type, and quoting their cells in messages."""

import difflib
import unicodedata
from collections.abc import Sequence

from mcsim.wording import listed


def fold(name: str) -> str:
    """A name without the differences that a user cannot see or does not mean."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def matches(name: str, names: Sequence[str]) -> list[int]:
    """The positions of `name`. Exact spelling wins, so that `m` and `M` can both be asked for."""
    exact = [i for i, other in enumerate(names) if other == name.strip()]
    return exact or [i for i, other in enumerate(names) if fold(other) == fold(name)]


def suggest(name: str, names: Sequence[str], kind: str) -> str:
    """The nearest of `names`, if one is near, and then the list of them."""
    folded = {fold(other): other for other in names}
    nearest = difflib.get_close_matches(fold(name), folded, n=1, cutoff=0.5)
    nearest = nearest or [other for other in folded if fold(name) in other]
    guess = f"Did you mean {folded[nearest[0]]!r}? " if nearest else ""
    return f"{guess}The {kind} are: {listed(names, 40)}."


def quote(cell: str, most: int = 40) -> str:
    return repr(cell if len(cell) <= most else cell[: most - 3] + "...")
