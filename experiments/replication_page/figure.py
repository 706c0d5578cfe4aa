"""Our cells against the papers', in one figure."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.replication_page.records import Record

# A title, the IDs, and a query for the cells if only some belong.
_PANELS = (
    ("Thesis ch. 2: bias and RMSE", r"thesis-2\.(1|2|3|4|9|10)", None),
    ("Thesis ch. 2: coverage", r"thesis-2\.(5|6|7|8|11|12)", None),
    ("Thesis 3.1–3.8: size", r"thesis-3\.[1-8]", None),
    ("Thesis 3.10: t-ratios", r"thesis-3\.10", "measure == 't_ratio'"),
    ("KX04 2–4: size and power", r"kx04-[2-4]", None),
    ("Galvao 1–4: size and power", r"galvao-[1-4]", None),
    ("Thompson 4: coverage", r"thompson-4", None),
    ("KX06 1–3: size and power", r"kx06-[1-3]", None),
)
_STYLES: dict[str, dict[str, Any]] = {
    "ours": {"label": "as printed", "color": "#d55e00", "marker": "o", "markerfacecolor": "none"},
    "reading": {"label": "under the second reading", "color": "#0072b2", "marker": "+"},
}


def ours_against_theirs(records: Mapping[str, Record]) -> Figure:
    """A point per cell. It lies on the diagonal where we get the paper's figure."""
    figure = Figure(figsize=(12, 6.6), layout="constrained")
    for panel, (title, ids, query) in zip(figure.subplots(2, 4).flat, _PANELS, strict=True):
        panel.set_title(title, fontsize=11)
        panel.spines[["top", "right"]].set_visible(False)
        if parts := [record.cells for name, record in records.items() if re.fullmatch(ids, name)]:
            cells = pd.concat(parts)
            _draw(panel, cells.query(query) if query else cells)
    figure.supxlabel("The paper's figure")
    figure.supylabel("Ours")
    lines = {str(line.get_label()): line for panel in figure.axes for line in panel.lines[1:]}
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=2, markerscale=2)
    return figure


def _draw(panel: Axes, cells: pd.DataFrame) -> None:
    columns = [name for name in _STYLES if name in cells]
    values = cells[["paper", *columns]].stack()
    ends = [values.min(), values.max()]
    panel.plot(ends, ends, color="0.3", linewidth=0.8, zorder=3)
    for name in columns:
        marks: dict[str, Any] = {
            "linestyle": "",
            "markersize": 3.5,
            "markeredgewidth": 0.7,
            "alpha": 0.7,
        }
        panel.plot(cells["paper"], cells[name], **marks | _STYLES[name])
    panel.set_aspect("equal")
    panel.locator_params(nbins=5)
