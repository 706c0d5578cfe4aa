"""What all plots share. matplotlib is imported only when something is drawn."""

import math
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.reports.symbols import unicode_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LINE, CRITICAL, REFERENCE = "#1f5fa8", "#c23b22", "0.45"


def panels(title: str, count: int = 1, per_row: int = 2) -> tuple["Figure", list["Axes"]]:
    """A figure that `pyplot.show` displays if pyplot is in use, and that needs no screen if not."""
    columns = min(count, per_row)
    rows = -(-count // columns)
    figure = _figure(2.4 + 3.8 * columns, 0.5 + 3.2 * rows, "constrained")
    figure.suptitle(plain(title))
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def small_multiples(
    title: str, names: Sequence[str], xlabel: str = "", ylabel: str = ""
) -> tuple["Figure", list["Axes"]]:
    """A small panel per name, with the axes labelled once and room for `legend_below`.

    Margins are fixed and ticks are few, since measuring their labels is most of the cost.
    """
    from matplotlib.ticker import MaxNLocator

    columns = min(len(names), max(3, math.ceil(math.sqrt(len(names)))), 6)
    rows = -(-len(names) // columns)
    width, height = max(0.6 + 2.2 * columns, 6), 1.4 + 1.7 * rows
    figure = _figure(width, height, "none")
    margins = {"left": 0.95 / width, "right": 1 - 0.2 / width, "wspace": 0.36, "hspace": 0.5}
    cells = figure.add_gridspec(rows, columns, bottom=1 / height, top=1 - 0.8 / height, **margins)
    figure.suptitle(plain(title), y=1 - 0.15 / height)
    figure.supxlabel(plain(xlabel), y=0.45 / height, fontsize=10)
    figure.supylabel(plain(ylabel), x=0.12 / width, fontsize=10)
    axes = [figure.add_subplot(cells[k]) for k in range(len(names))]
    for panel, name in zip(axes, names, strict=True):
        short = textwrap.fill(unicode_text(name), 26, max_lines=2, placeholder="…")
        # A given height saves measuring the panel to place its title.
        panel.set_title(short.replace("$", r"\$"), fontsize=9, y=1, pad=4)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=8)
        panel.ticklabel_format(useOffset=False)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
            axis.label.set_visible(False)
            axis.set_label_coords(0, 0)
    return figure, axes


def legend_below(figure: "Figure", per_row: int = 4) -> None:
    """One legend under all the panels, with each label once."""
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if entries:
        place: Any = "outside lower center" if figure.get_constrained_layout() else "lower center"
        figure.legend(entries.values(), entries, loc=place, ncols=per_row, frameon=False)


def plain(text: str) -> str:
    """A user's text, safe from being typeset as mathematics."""
    return unicode_text(text).replace("$", r"\$")


def across_tau(panel: "Axes", taus: Any, values: Any, **style: Any) -> None:
    taus, values = np.atleast_1d(taus), np.atleast_1d(values)
    order = np.argsort(taus)
    style = {"color": LINE, "marker": "o" if taus.size < 25 else "", "markersize": 4} | style
    panel.plot(taus[order], values[order], **style)
    panel.set_xlabel("quantile τ")


def critical_line(panel: "Axes", taus: Any, values: Any, label: str) -> None:
    """`values` has one column per tail."""
    for k, tail in enumerate(np.reshape(values, (np.size(taus), -1)).T):
        # A marker would fill the gaps between dashes, but a single τ has no line to show.
        marker = "_" if np.isfinite(tail).sum() == 1 else ""
        style = {"color": CRITICAL, "linestyle": "--", "marker": marker, "markersize": 14}
        across_tau(panel, taus, tail, label=None if k else label, **style)


def band(panel: "Axes", taus: Any, low: Any, high: Any, label: str | None) -> None:
    taus, low, high = np.atleast_1d(taus, low, high)
    order = np.argsort(taus)
    style = {"color": LINE, "alpha": 0.18, "label": label}
    if taus.size == 1:
        panel.vlines(taus, low, high, linewidth=8, **style)  # type: ignore[arg-type]
    else:
        panel.fill_between(taus[order], low[order], high[order], linewidth=0, **style)  # type: ignore[arg-type]


def _figure(width: float, height: float, layout: Any) -> "Figure":
    from matplotlib.figure import Figure

    make = sys.modules["matplotlib.pyplot"].figure if "matplotlib.pyplot" in sys.modules else Figure
    return make(figsize=(width, height), layout=layout)
