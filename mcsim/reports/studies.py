"""A study's result as a table or as curves. Its factors' names are the user's text."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.checks import one_of, real_number, whole_number
from mcsim.errors import InputError
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, Summary, TextTable
from mcsim.wording import counted, listed, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset

Names = str | Sequence[str]
Cells = dict[tuple[Any, ...], tuple[float, float]]  # the mean and its error, by the factors' values

OUTCOME = "outcome"  # the factor that tells several keys apart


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
    keys, down, across = _names(key), _names(rows), _names(columns)
    across += [OUTCOME] * (not across or len(keys) > 1) * (OUTCOME not in down + across)
    cells, facts = _cells(result, keys, down + across)
    percent = _are_shares(result, keys) if percent is None else percent
    scale, places = (100, 1) if percent else (1, 3)
    places = places if decimals is None else whole_number(decimals, "decimals", 0, 15)
    stubs = list(dict.fromkeys(cell[: len(down)] for cell in cells))
    heads = list(dict.fromkeys(cell[len(down) :] for cell in cells))
    spans = [
        [("", len(down))] * bool(down)
        + [
            (_setting(name, group[-1]), len(list(members)))
            for group, members in itertools.groupby(head[: level + 1] for head in heads)
        ]
        for level, name in enumerate(across[:-1])
    ]
    body = [
        [words.general(value) if isinstance(value, float) else str(value) for value in stub]
        + [words.fixed(scale * cells.get(stub + head, [np.nan])[0], places) for head in heads]
        for stub in stubs
    ]
    header = [*down, *(_setting(across[-1], head[-1]) for head in heads)]
    notes = ["Entries are percentages."] * percent
    if reps := result.attrs.get("reps"):
        notes.append(f"Each cell has {counted(int(reps), 'replication')}.")
    if failures := result.attrs.get("failures"):
        notes.append(f"The study's {counted(int(failures), 'failure')} are left out of the means.")
    errors = [scale * error for _, error in cells.values() if np.isfinite(error)]
    worst = f"at most {max(errors):.2g}{' percentage points' * percent}" if errors else "unknown"
    grid = TextTable(header, body, spans, len(down))
    conclusion = f"Monte Carlo standard errors are {worst}."
    return Summary(Report(title or ", ".join(keys), facts, [grid], notes, conclusion))


def study_plot(
    result: "Dataset",
    key: Names,
    *,
    x: str,
    hue: str | None = None,
    panels: str | None = None,
    level: float | None = 0.05,
    title: str | None = None,
) -> "Figure":
    """A study's means as curves, with bands of 1.96 Monte Carlo standard errors.

    Parameters
    ----------
    result, key
        As in `study_table`. Several keys form the factor "outcome", which is the default `hue`.
    x, hue, panels : str
        The factors along the axis, with a curve per value, and with a panel per value.
    level : float or None
        The nominal level, which is marked if the outcome is a share of the replications. An outcome
        named "coverage" is marked at 1 − level.
    title : str, optional
        By default, the factors that have one value.

    Returns
    -------
    matplotlib.figure.Figure
        It shows in Jupyter, and its `savefig` writes .png, .pdf or .svg.

    Examples
    --------
    >>> import mcsim
    >>> result = mcsim.study(
    ...     lambda rng, n, mean: rng.normal(mean, 1, n),
    ...     lambda x, n, mean: {"reject": x.mean() * n**0.5 > 1.645},
    ...     {"n": [25, 100], "mean": [0.0, 0.2]}, reps=500, seed=1, jobs=1,
    ... )
    >>> mcsim.study_plot(result, "reject", x="mean", hue="n").savefig("power.pdf")
    """
    keys = _names(key)
    hue = hue or (OUTCOME if len(keys) > 1 and OUTCOME not in (x, panels) else None)
    cells, facts = _cells(result, keys, [name for name in (panels, hue, x) if name])
    groups = list(dict.fromkeys(cell[0] if panels else None for cell in cells))
    curves = list(dict.fromkeys(cell[-2] if hue else None for cell in cells))
    title = title or ", ".join(f"{name} = {value}" for name, value in facts)
    figure, axes = plots.panels(title, len(groups), per_row=3)
    for group, panel in zip(groups, axes, strict=True):
        for k, curve in enumerate(curves):
            points = {
                plots.plain(cell[-1]) if isinstance(cell[-1], str) else cell[-1]: value
                for cell, value in cells.items()
                if (not panels or cell[0] == group) and (not hue or cell[-2] == curve)
            }
            if not points:
                continue
            is_numeric = all(not isinstance(p, str) and np.isfinite(p) for p in points)
            along = sorted(points) if is_numeric else list(points)
            mean, error = np.transpose([points[place] for place in along])
            along = along if is_numeric else list(map(shown, along))
            # matplotlib hides a label that starts with an underscore.
            label = f" {plots.plain(_setting(hue, curve))}" if hue else None
            style: dict[str, Any] = {"color": f"C{k}", "marker": "os^vD"[k % 5] * (len(along) < 25)}
            panel.plot(along, mean, label=label, markersize=4, **style)
            low, high = mean - 1.96 * error, mean + 1.96 * error
            panel.fill_between(along, low, high, color=f"C{k}", alpha=0.18, linewidth=0)
        if level is not None and _are_shares(result, keys):
            nominal = real_number(level, "level", 0, 1)
            nominal = 1 - nominal if keys == ["coverage"] else nominal
            panel.axhline(nominal, color=plots.REFERENCE, ls=":", label=f"nominal {nominal:g}")
        panel.set(xlabel=plots.plain(x), ylabel=plots.plain(keys[0]) * (len(keys) == 1))
        panel.set_title(plots.plain(_setting(panels, group)) if panels else "")
    for panel in axes[1:] if panels != OUTCOME else ():
        panel.sharey(axes[0])
    axes[0].autoscale(axis="y")
    plots.legend_below(figure)
    return figure


def outcomes(result: "Dataset") -> list[str]:
    return [str(name) for name in result if f"{name}_mcse" in result]


def factors(result: "Dataset", keys: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each factor that the outcomes `keys` depend on."""
    if not keys:
        raise InputError("key must name at least one outcome")
    coords = (result[one_of(key, "key", outcomes(result))].coords for key in keys)
    return {
        str(name): list(dict.fromkeys(np.ravel(values).tolist()))
        for each in coords
        for name, values in each.items()
    }


def _cells(
    result: "Dataset", keys: list[str], placed: list[str]
) -> tuple[Cells, list[tuple[str, str]]]:
    """The cells in the order of the placed factors, and the other factors' single values."""
    import xarray as xr

    levels = factors(result, keys)
    if OUTCOME in levels and len(keys) > 1:
        raise InputError(f"the design has a factor named {OUTCOME}; rename it, or give one key")
    levels.setdefault(OUTCOME, keys)
    for name in placed:
        if placed.count(one_of(name, "a factor", list(levels))) > 1:
            raise InputError(f"{name} is placed twice; give each factor one place")
    others = {name: values for name, values in levels.items() if name not in placed}
    if loose := [name for name, values in others.items() if len(values) > 1]:
        raise InputError(f"more than one value of {listed(loose)} is left; place it, or select one")
    arrays = xr.broadcast(*(result[key + end] for key in keys for end in ("", "_mcse")))
    cells: Cells = {}
    for key, mean, error in zip(keys, arrays[::2], arrays[1::2], strict=True):
        labels = [
            np.ravel(result[name].broadcast_like(mean).transpose(*mean.dims)).tolist()
            if name in result.coords
            else [key] * mean.size
            for name in placed
        ]
        pairs = zip(np.ravel(mean).tolist(), np.ravel(error).tolist(), strict=True)
        cells.update(zip(zip(*labels, strict=True), pairs, strict=True))
    order = sorted(
        cells, key=lambda c: [levels[n].index(v) for n, v in zip(placed, c, strict=True)]
    )
    facts = [(name, shown(values[0])) for name, values in others.items() if name in result.coords]
    return {cell: cells[cell] for cell in order}, facts


def _are_shares(result: "Dataset", keys: Sequence[str]) -> bool:
    """Only draws of 0 and 1 have a mean within [0, 1] whose error is exactly binomial."""

    def is_share(key: str) -> bool:
        mean, count = result[key], result.get(f"{key}_count", result.attrs.get("reps"))
        if count is None:  # a measure, which keeps no count
            return key in ("power", "coverage")
        gap = result[f"{key}_mcse"] ** 2 * (count - 1) - mean * (1 - mean)
        return not (abs(gap) > 1e-9).any()

    return all(map(is_share, keys))


def _names(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _setting(name: str, value: Any) -> str:
    return shown(value) if isinstance(value, str) else f"{name} = {shown(value)}"
