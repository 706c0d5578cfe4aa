"""A study's means as a table."""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from mcsim.checks import whole_number
from mcsim.reports import words
from mcsim.reports.layout import Report, Summary, TextTable
from mcsim.reports.studies.cells import OUTCOME, Names, are_shares, as_names, cells_of, heading
from mcsim.wording import counted

if TYPE_CHECKING:
    from xarray import Dataset


def study_table(
    result: "Dataset",
    key: Names,
    *,
    rows: Names,
    columns: Names,
    percent: bool | None = None,
    decimals: int | None = None,
    title: str | None = None,
) -> Summary:
    """A study's means as a table, with a note on the replications and the Monte Carlo error.

    Parameters
    ----------
    result : xarray.Dataset
        What `study`, or a measure such as `rmse`, returned.
    key : str or sequence of str
        One or more of its outcomes. Several form the factor "outcome", which goes last in the
        columns unless it is placed.
    rows, columns : str or sequence of str
        Factors, outermost first. Place every factor that varies.
    percent : bool, optional
        By default, true if the outcome is a share of the replications.
    decimals : int, optional
        By default 1 for percentages, and otherwise 3.
    title : str, optional
        By default, the keys.

    Returns
    -------
    Summary
        Text that also renders in Jupyter, and has ``as_latex`` and ``save``.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n, mean: rng.normal(mean, 1, n),
    ...     lambda x, n, mean: {"reject": x.mean() * n**0.5 > 1.645},
    ...     {"n": [25, 100], "mean": [0.0, 0.2]}, reps=500, seed=1, jobs=1,
    ... )
    >>> mcsim.study_table(result, "reject", rows="n", columns="mean")
    reject
    ======
    <BLANKLINE>
    n    mean = 0  mean = 0.2
    25        4.2        25.6
    100       5.0        64.2
    <BLANKLINE>
    Entries are percentages.
    Each cell has 500 replications.
    <BLANKLINE>
    Monte Carlo standard errors are at most 2.1 percentage points.
    """
    keys, down, across = as_names(key), as_names(rows), as_names(columns)
    across += [OUTCOME] * (not across or len(keys) > 1) * (OUTCOME not in down + across)
    cells, facts = cells_of(result, keys, down + across)
    percent = are_shares(result, keys) if percent is None else percent
    scale, places = (100, 1) if percent else (1, 3)
    places = places if decimals is None else whole_number(decimals, "decimals", 0, 15)
    stubs = list(dict.fromkeys(cell[: len(down)] for cell in cells))
    heads = list(dict.fromkeys(cell[len(down) :] for cell in cells))
    spans = [
        [("", len(down))] * bool(down)
        + [
            (heading(name, group[-1]), len(list(members)))
            for group, members in itertools.groupby(head[: level + 1] for head in heads)
        ]
        for level, name in enumerate(across[:-1])
    ]
    body = [
        [words.general(value) if isinstance(value, float) else str(value) for value in stub]
        + [words.fixed(scale * cells.get(stub + head, [np.nan])[0], places) for head in heads]
        for stub in stubs
    ]
    header = [*down, *(heading(across[-1], head[-1]) for head in heads)]
    notes = ["Entries are percentages."] * percent + _notes_on_replications(result, keys)
    conclusion = ""  # figures from real data have no such error
    if errors := [scale * error for _, error in cells.values() if np.isfinite(error)]:
        unit = " percentage points" * percent
        conclusion = f"Monte Carlo standard errors are at most {max(errors):.2g}{unit}."
    grid = TextTable(header, body, spans, len(down))
    return Summary(Report(title or ", ".join(keys), facts, [grid], notes, conclusion))


def _notes_on_replications(result: "Dataset", keys: list[str]) -> list[str]:
    notes = []
    if reps := result.attrs.get("reps"):
        notes.append(f"Each cell has {counted(int(reps), 'replication')}.")
    if failures := int(result.attrs.get("failures", 0)):
        verb = "is" if failures == 1 else "are"
        notes.append(f"The study's {counted(failures, 'failure')} {verb} left out of the means.")
    counts = [result[name].values.ravel() for key in keys if (name := f"{key}_count") in result]
    fewest = min((int(n) for its in counts for n in its if n), default=reps)
    if reps and fewest < reps:
        lack = ", too few to estimate its error" * (fewest == 1)
        notes.append(f"The fewest replications behind an entry is {fewest:,}{lack}.")
    return notes
