"""What all plots share. matplotlib is imported only when something is drawn."""

import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.reports.layout import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LINE, CRITICAL, REFERENCE = "#1f5fa8", "#c23b22", "0.45"


def panels(title: str, count: int = 1, per_row: int = 2) -> tuple["Figure", list["Axes"]]:
    """A figure that `pyplot.show` displays if pyplot is in use, and that needs no screen if not."""
    from matplotlib.figure import Figure

    columns = min(count, per_row)
    rows = -(-count // columns)
    make = sys.modules["matplotlib.pyplot"].figure if "matplotlib.pyplot" in sys.modules else Figure
    figure = make(figsize=(2.4 + 3.8 * columns, 0.5 + 3.2 * rows), layout="constrained")
    figure.suptitle(plain(title))
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def plain(text: str) -> str:
    """A user's text, safe from being typeset as mathematics."""
    return printable(text).replace("$", r"\$")


def across_tau(panel: "Axes", taus: Any, values: Any, **style: Any) -> None:
    taus, values = np.atleast_1d(taus), np.atleast_1d(values)
    order = np.argsort(taus)
    style = {"color": LINE, "marker": "o" if taus.size < 25 else "", "markersize": 4} | style
    panel.plot(taus[order], values[order], **style)
    panel.set_xlabel("quantile τ")


def critical_line(panel: "Axes", taus: Any, values: Any, label: str) -> None:
    """`values` has one column per tail."""
    for k, tail in enumerate(np.reshape(values, (np.size(taus), -1)).T):
        style = {"color": CRITICAL, "linestyle": "--", "marker": "_", "markersize": 9}
        across_tau(panel, taus, tail, label=None if k else label, **style)


def band(panel: "Axes", taus: Any, low: Any, high: Any, label: str | None) -> None:
    taus, low, high = np.atleast_1d(taus, low, high)
    order = np.argsort(taus)
    style = {"color": LINE, "alpha": 0.18, "label": label}
    if taus.size == 1:
        panel.vlines(taus, low, high, linewidth=8, **style)  # type: ignore[arg-type]
    else:
        panel.fill_between(taus[order], low[order], high[order], linewidth=0, **style)  # type: ignore[arg-type]
