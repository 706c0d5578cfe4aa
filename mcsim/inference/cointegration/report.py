"""Reports and plots of quantile cointegration and its CUSUM test."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
from mcsim.inference.common.robust import draw_volatility, layers, time_axis
from mcsim.inference.common.series import date_text
from mcsim.reports import plots, symbols, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcsim.inference.cointegration.cusum import CusumResult
    from mcsim.inference.cointegration.result import CointegrationResult

_COSINES = "the law of the weighted scores' lowest cosines"


def describe_fit(result: "CointegrationResult") -> Report:
    taus, grids = words.tau_column(result.tau), [parts.coefficient_grid(result)]
    count = result.break_dates.size // len(taus)
    if count:
        dates = zip(
            result.break_dates.reshape(-1, count),
            result.break_intervals.reshape(-1, count, 2),
            strict=True,
        )
        rows = [
            [tau, str(j + 1), *map(date_text, (found[j], *ends[j]))]
            for tau, (found, ends) in zip(taus, dates, strict=True)
            for j in range(count)
        ]
        grids.append(TextTable([symbols.TAU, "regime", "its last date", "95% from", "to"], rows))
    estimator = "fully modified" if result.is_fully_modified else "plain, so x must be exogenous"
    if result.volatility is None:
        estimator += "; standard errors in brackets"
    else:
        estimator += f"; {parts.WEIGHTED}"
    return Report(
        f"Quantile cointegrating regression of {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            ("Model", f"{TRENDS[result.trend].description}, {counted(count, 'break')}"),
            ("Estimator", estimator),
        ],
        grids,
        words.sentences(result.notes) + parts.unbounded_note(grids[0]),
        "Each slope is the long-run change in that quantile per unit of its regressor, provided "
        "that the series are cointegrated.",
    )


def describe_cusum(result: "CusumResult") -> Report:
    columns = {"tau": words.tau_column(result.tau), "CUSUM": words.column(result.stat)}
    return Report(
        f"CUSUM test of cointegration for {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            *parts.hypotheses(result),
            ("Formula", result.formula),
            *([parts.pvalue_source(_COSINES, result.mcse)] if result.mcse else []),
        ],
        [words.grid(columns | parts.verdict_columns(result))],
        words.sentences(result.notes),
        words.where_rejected("cointegration", result.tau, result.pvalue),
    )


def draw_fit(result: "CointegrationResult") -> "Figure":
    fits, data = layers(result), result._data
    figure, panels = plots.panels(f"Fitted quantiles of {result.name}", len(fits) + 1, per_row=3)
    time, values = time_axis(data.outcome.index), data.outcome.rows[0] * data.y_scale[0]
    for (fit, style), panel in zip(fits, panels, strict=False):
        panel.plot(time, values, ".", color="0.6", markersize=3, label="data")
        fitted = fit.fitted()
        lines = zip(fitted, fitted.to_numpy().T, fit._edges[0], _colours(fit.tau), strict=True)
        for tau, line, edges, colour in lines:
            for start, stop in pairwise(edges):
                label = f"τ = {tau:g}"
                panel.plot(time[start:stop], line[start:stop], color=colour, lw=1, label=label)
                if start:
                    panel.axvline(time[start - 1], color=colour, linestyle=":", linewidth=1)
        panel.set_title(style["label"])
    return _finished(figure, panels, result)


def draw_cusum(result: "CusumResult") -> "Figure":
    tests, taus = layers(result), np.atleast_1d(result.tau)
    title = f"CUSUM of the scores of {result.name}"
    figure, panels = plots.panels(title, len(tests) + 1, per_row=3)
    for (test, style), panel in zip(tests, panels, strict=False):
        for tau, path, colour in zip(taus, np.atleast_2d(test.path), _colours(taus), strict=True):
            panel.plot(time_axis(test._dates), path, color=colour, lw=1, label=f"τ = {tau:g}")
        bound = np.fmax.reduce(np.atleast_1d(test.critical_values["5%"]))
        for sign in (1, -1):
            panel.axhline(sign * bound, color=plots.CRITICAL, linestyle="--", label="5% bounds")
        panel.set_title(style["label"])
    return _finished(figure, panels, result)


def _finished(figure: "Figure", panels: "list[Axes]", result: Any) -> "Figure":
    """The fits on one scale, and then the volatility."""
    for panel in panels[:-1]:
        panel.tick_params(axis="x", labelrotation=30)
    if len(panels) > 2:
        panels[1].sharey(panels[0])
        panels[0].autoscale(axis="y")
    draw_volatility(panels[-1], result.robust.volatility)
    plots.legend_below(figure, per_row=6)
    return figure


def _colours(taus: Any) -> Any:
    from matplotlib import colormaps

    count = np.size(taus)
    return colormaps["viridis"](np.linspace(0.05, 0.85, count)) if count > 1 else [plots.LINE]
