"""The one figure of many series."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.errors import InputError
from mcsim.many import fields, notes
from mcsim.many.adjust import SHORT_NAMES
from mcsim.many.views import view_of
from mcsim.reports import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcsim.many.result_set import ResultSet

_STANDARD = "0.6"
_MOST_SERIES = 300  # past this, a picture is too large to save or to read


def check_room(count: int) -> None:
    if count > _MOST_SERIES:
        raise InputError(f"one figure holds {_MOST_SERIES} series, not {count:,}; plot fewer")


def draw(results: "ResultSet") -> "Figure":
    check_room(len(results._outcomes))
    fields.require_one_kind(results)
    label = view_of(fields.trusted(next(iter(results.values())))).curve().label
    if not label:
        raise InputError("these results hold no number to plot")
    has_tau = any(len(fields.taus_of(result)) > 1 for result in results.values())
    figure = (_panels if has_tau else _rows)(results, label)
    figure.set_figwidth(max(figure.get_figwidth(), 7.2))  # for a legend of one row
    plots.legend_below(figure)
    return figure


def _panels(results: "ResultSet", label: str) -> "Figure":
    names = list(results._outcomes)
    figure, panels = plots.small_multiples(
        notes.title(results), list(map(str, names)), "quantile τ", label
    )
    for name, panel in zip(names, panels, strict=True):
        if name in results.errors:
            panel.set_axis_off()
            panel.text(0.5, 0.5, "not tested", ha="center", color=plots.REFERENCE)
            continue
        result = results[name]
        robust, taus = fields.trusted(result), np.array(fields.taus_of(result))
        curve, band = view_of(robust).curve(), view_of(robust).band()
        if robust is not result:
            style = {"color": _STANDARD, "linewidth": 1, "marker": "", "label": "standard"}
            plots.across_tau(panel, taus, view_of(result).curve().values, **style)
        kind = "robust" if view_of(result).has_robust else "estimate"
        plots.across_tau(panel, taus, curve.values, marker="", label=kind)
        is_rejected = _rejections(results, name, taus)
        _mark(panel, taus[is_rejected], curve.values[is_rejected], results)
        if curve.null is not None:
            panel.axhline(curve.null, color="black", linewidth=0.6)
        if band:
            limits = _limits(band.ends, curve.values, panel.get_ylim())
            low, high = np.clip(band.ends, *limits).T
            plots.band(panel, taus, low, high, band.label)
            panel.set_ylim(limits)
        panel.set_xlim(0, 1)
    return figure


def _rows(results: "ResultSet", label: str) -> "Figure":
    """With one figure for each series, they share one axis."""
    names = list(results._outcomes)
    figure, (panel,) = plots.panels(notes.title(results))
    figure.set_figheight(1.8 + 0.24 * len(names))
    places = np.array([names.index(name) for name in results])
    views = [view_of(fields.trusted(result)) for result in results.values()]
    curves = [view.curve() for view in views]
    values = np.array([curve.values[0] for curve in curves])
    if any(fields.trusted(result) is not result for result in results.values()):
        standard = [view_of(result).curve().values[0] for result in results.values()]
        panel.plot(standard, places, "x", color=_STANDARD, label="standard")
    kind = "robust" if all(view.has_robust for view in views) else None
    panel.plot(values, places, "o", color=plots.LINE, markersize=5, label=kind)
    is_rejected = np.array([min(results._deciding[n].values(), default=1) <= 0.05 for n in results])
    _mark(panel, values[is_rejected], places[is_rejected], results)
    if curves[0].null is not None:
        panel.axvline(curves[0].null, color="black", linewidth=0.6)
    if len(bands := [band for view in views if (band := view.band())]) == len(views):
        ends = np.concatenate([band.ends for band in bands])
        limits = _padded(np.append(ends[np.isfinite(ends)], panel.get_xlim()))
        style: dict[str, Any] = {"color": plots.LINE, "alpha": 0.3, "linewidth": 5}
        panel.hlines(places, *np.clip(ends, *limits).T, label=bands[0].label, **style)
        panel.set_xlim(limits)
    texts = [f"{_short(name)}{' (not tested)' * (name in results.errors)}" for name in names]
    panel.set_yticks(range(len(names)), list(map(plots.plain, texts)))
    panel.set(ylim=(len(names) - 0.5, -0.5), xlabel=plots.plain(label))
    return figure


def _rejections(results: "ResultSet", name: Any, taus: Any) -> Any:
    return np.array([results._deciding[name].get(tau, 1) <= 0.05 for tau in taus], dtype=bool)


def _mark(panel: "Axes", x: Any, y: Any, results: "ResultSet") -> None:
    if not results._pvalues.empty:
        label = "rejected at 5%" + (f" ({SHORT_NAMES[results._adjust]})" if results._adjust else "")
        panel.plot(x, y, "o", color=plots.CRITICAL, markersize=5, label=label, zorder=3)


def _limits(band: Any, values: Any, drawn: tuple[float, float]) -> tuple[float, float]:
    """Room for the band. An end so far out that it would flatten the rest runs to the edge."""
    reach = np.abs(band - values[:, None])
    is_near = np.isfinite(reach)
    if is_near.any():
        is_near &= reach <= 8 * np.median(reach[is_near])
    return _padded(np.append(band[is_near], drawn))


def _padded(ends: Any) -> tuple[float, float]:
    margin = 0.03 * np.ptp(ends)
    return ends.min() - margin, ends.max() + margin


def _short(name: Any) -> str:
    text = str(name)
    return text if len(text) <= 36 else f"{text[:35]}…"
