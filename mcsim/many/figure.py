"""The one figure of many series."""

from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.errors import InputError
from mcsim.inference.autoregression.fit import QARResult
from mcsim.inference.common.result import Result
from mcsim.inference.persistence.root_set import RootSetResult
from mcsim.inference.predictive.mean.campbell_yogo import CampbellYogoResult
from mcsim.inference.predictive.one_predictor import PredictiveResult
from mcsim.inference.unit_root.each_quantile import QuantileUnitRootResult
from mcsim.many import fields, notes
from mcsim.many.adjust import SHORT_NAMES
from mcsim.reports import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcsim.many.result_set import ResultSet

_STANDARD = "0.6"
_MOST_SERIES = 300  # past this, a picture is too large to save or to read


class Curve:
    """What a result shows across τ, or in its one row: an estimate, its band and the null."""

    def __init__(self, result: Any, with_band: bool = True) -> None:
        self.values: Any
        self.null: float | None = None
        self.band: Any = None
        self.band_label = "± 1.96 s.e."
        if isinstance(result, QuantileUnitRootResult):
            self.label, self.null = "sum of the AR coefficients", 1.0
            self.values, margins = result.root, 1.96 * np.outer(result.standard_error, [-1, 1])
            self.band = np.reshape(result.root, (-1, 1)) + margins
        elif isinstance(result, PredictiveResult):
            self.label, self.null, self.values = "slope", result.null, result.slope
            self.band = np.reshape(result.slope_interval, (-1, 2))
            self.band_label = f"{100 * (1 - result.level):g}% interval"
        elif (slopes := fields.slope_of(result)) is not None:
            self.label, self.null, self.values = "slope", 0.0, slopes
        elif isinstance(result, CampbellYogoResult):
            self.label, self.null, self.values = "slope", 0.0, result.slope
            self.band = np.reshape(result.slope_interval, (1, 2))
            self.band_label = f"{100 * (1 - result.level):g}% interval"
        elif isinstance(result, RootSetResult):
            self.label, self.null, self.values = "largest autoregressive root", 1.0, result.root
            self.band = np.reshape(result.root_interval, (1, 2))
            self.band_label = f"{100 * result.confidence:g}% set"
        elif pvalues := fields.pvalues_of(result):
            self.label, self.null = "p-value", 0.05
            self.values = [pvalues[key] for key in fields.columns_of(result)]
        elif isinstance(result, Result) and hasattr(result, "params"):
            self.label, self.values, self.band = _slope(result, with_band)
            self.band_label = "95% interval"
            self.null = 1.0 if isinstance(result, QARResult) else None
        else:
            numbers = [item for item in fields.record_of(result).items() if _is_number(item[1])]
            self.label, self.values = numbers[0] if numbers else ("", np.nan)
        self.values = np.atleast_1d(self.values).astype(float)


def check_room(count: int) -> None:
    if count > _MOST_SERIES:
        raise InputError(f"one figure holds {_MOST_SERIES} series, not {count:,}; plot fewer")


def draw(results: "ResultSet") -> "Figure":
    check_room(len(results._outcomes))
    fields.require_one_kind(results)
    label = Curve(fields.trusted(next(iter(results.values()))), with_band=False).label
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
        curve = Curve(robust)
        if robust is not result:
            style = {"color": _STANDARD, "linewidth": 1, "marker": "", "label": "standard"}
            plots.across_tau(panel, taus, Curve(result).values, **style)
        kind = "robust" if fields.has_robust(result) else "estimate"
        plots.across_tau(panel, taus, curve.values, marker="", label=kind)
        is_rejected = _rejections(results, name, taus)
        _mark(panel, taus[is_rejected], curve.values[is_rejected], results)
        if curve.null is not None:
            panel.axhline(curve.null, color="black", linewidth=0.6)
        if curve.band is not None:
            limits = _limits(curve.band, curve.values, panel.get_ylim())
            low, high = np.clip(curve.band, *limits).T
            plots.band(panel, taus, low, high, curve.band_label)
            panel.set_ylim(limits)
        panel.set_xlim(0, 1)
    return figure


def _rows(results: "ResultSet", label: str) -> "Figure":
    """With one figure for each series, they share one axis."""
    names = list(results._outcomes)
    figure, (panel,) = plots.panels(notes.title(results))
    figure.set_figheight(1.8 + 0.24 * len(names))
    places = np.array([names.index(name) for name in results])
    curves = [Curve(fields.trusted(result)) for result in results.values()]
    values = np.array([curve.values[0] for curve in curves])
    if any(fields.trusted(result) is not result for result in results.values()):
        standard = [Curve(result).values[0] for result in results.values()]
        panel.plot(standard, places, "x", color=_STANDARD, label="standard")
    kind = "robust" if all(map(fields.has_robust, results.values())) else None
    panel.plot(values, places, "o", color=plots.LINE, markersize=5, label=kind)
    is_rejected = np.array([min(results._deciding[n].values(), default=1) <= 0.05 for n in results])
    _mark(panel, values[is_rejected], places[is_rejected], results)
    if curves[0].null is not None:
        panel.axvline(curves[0].null, color="black", linewidth=0.6)
    if all(curve.band is not None for curve in curves):
        bands = np.concatenate([curve.band for curve in curves])
        ends = np.append(bands[np.isfinite(bands)], panel.get_xlim())
        limits = _padded(ends)
        style: dict[str, Any] = {"color": plots.LINE, "alpha": 0.3, "linewidth": 5}
        panel.hlines(places, *np.clip(bands, *limits).T, label=curves[0].band_label, **style)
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


def _slope(fit: Any, with_band: bool) -> tuple[str, Any, Any]:
    """A QAR's persistence, or else the last coefficient, since deterministic terms come first."""
    params, label, j = np.atleast_2d(fit.params), f"coefficient on {fit.names[-1]}", -1
    if isinstance(fit, QARResult):
        label, j = "sum of the AR coefficients", 1
        if fit.form == "levels" and fit.lags > 1:  # the intervals are of single coefficients
            return label, params[:, 1:].sum(axis=1), None
    has_band = with_band and hasattr(fit, "conf_int")
    return label, params[:, j], fit.conf_int()[..., j, :].reshape(-1, 2) if has_band else None


def _short(name: Any) -> str:
    text = str(name)
    return text if len(text) <= 36 else f"{text[:35]}…"


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
