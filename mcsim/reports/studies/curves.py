"""A study's means as curves."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.checks import real_number
from mcsim.reports import plots
from mcsim.reports.studies.cells import OUTCOME, Names, are_shares, as_names, cells_of, heading
from mcsim.wording import shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from xarray import Dataset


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
    keys = as_names(key)
    hue = hue or (OUTCOME if len(keys) > 1 and OUTCOME not in (x, panels) else None)
    cells, facts = cells_of(result, keys, [name for name in (panels, hue, x) if name])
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
            label = f" {plots.plain(heading(hue, curve))}" if hue else None
            style: dict[str, Any] = {"color": f"C{k}", "marker": "os^vD"[k % 5] * (len(along) < 25)}
            panel.plot(along, mean, label=label, markersize=4, **style)
            low, high = mean - 1.96 * error, mean + 1.96 * error
            panel.fill_between(along, low, high, color=f"C{k}", alpha=0.18, linewidth=0)
        if level is not None and are_shares(result, keys):
            nominal = real_number(level, "level", 0, 1)
            nominal = 1 - nominal if keys == ["coverage"] else nominal
            panel.axhline(nominal, color=plots.REFERENCE, ls=":", label=f"nominal {nominal:g}")
        panel.set(xlabel=plots.plain(x), ylabel=plots.plain(keys[0]) * (len(keys) == 1))
        panel.set_title(plots.plain(heading(panels, group)) if panels else "")
    for panel in axes[1:] if panels != OUTCOME else ():
        panel.sharey(axes[0])
    axes[0].autoscale(axis="y")
    plots.legend_below(figure)
    return figure
