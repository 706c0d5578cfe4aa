"""Reports and plots of quantile cointegration and its CUSUM test."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
from mcsim.inference.common.robust import time_axis
from mcsim.inference.common.series import date_text
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.inference.cointegration.cusum import CusumResult
    from mcsim.inference.cointegration.fit import CointegrationResult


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
        grids.append(TextTable(["tau", "regime", "its last date", "95% from", "to"], rows))
    estimator = "fully modified" if result.is_fully_modified else "plain, so x must be exogenous"
    return Report(
        f"Quantile cointegrating regression of {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            ("Model", f"{TRENDS[result.trend].description}, {counted(count, 'break')}"),
            ("Estimator", f"{estimator}; standard errors in brackets"),
        ],
        grids,
        words.sentences(result.notes),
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
        ],
        [words.grid(columns | parts.verdict_columns(result))],
        words.sentences(result.notes),
        words.where_rejected("cointegration", result.tau, result.pvalue),
    )


def draw_fit(result: "CointegrationResult") -> "Figure":
    figure, (panel,) = plots.panels(f"Fitted quantiles of {result.name}")
    fitted, data = result.fitted(), result._data
    time = time_axis(fitted.index)
    panel.plot(
        time, data.outcome.rows[0] * data.y_scale[0], ".", color="0.6", markersize=3, label="data"
    )
    for tau, edges, colour in zip(fitted, result._edges[0], _colours(fitted.shape[1]), strict=True):
        for start, stop in pairwise(edges):
            label = None if start else f"τ = {tau:g}"
            values = fitted[tau].to_numpy()[start:stop]
            panel.plot(time[start:stop], values, color=colour, linewidth=1, label=label)
            if start:
                panel.axvline(time[start - 1], color=colour, linestyle=":", linewidth=1)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def draw_cusum(result: "CusumResult") -> "Figure":
    figure, (panel,) = plots.panels(f"CUSUM of the scores of {result.name}")
    taus = np.atleast_1d(result.tau)
    for tau, path, colour in zip(
        taus, np.atleast_2d(result.path), _colours(taus.size), strict=True
    ):
        panel.plot(time_axis(result._dates), path, color=colour, linewidth=1, label=f"τ = {tau:g}")
    bound = np.fmax.reduce(np.atleast_1d(result.critical_values["5%"]))
    for sign, label in ((1, "5% bounds"), (-1, None)):
        panel.axhline(sign * bound, color=plots.CRITICAL, linestyle="--", label=label)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _colours(count: int) -> Any:
    from matplotlib import colormaps

    return colormaps["viridis"](np.linspace(0.05, 0.85, count)) if count > 1 else [plots.LINE]
