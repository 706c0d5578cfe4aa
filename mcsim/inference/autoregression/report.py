"""Reports and plots of a quantile autoregression and its tests."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.inference.common import report as parts
from mcsim.inference.common.robust import draw_volatility, layers
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.inference.autoregression.constancy import ConstancyResult
    from mcsim.inference.autoregression.result import QARResult


def describe_fit(result: "QARResult") -> Report:
    table = parts.coefficient_grid(result)
    notes = words.sentences(result.notes) + parts.unbounded_note(table)
    if dates := result.crossings:
        shown = listed(dates, 5)
        kind = "fitted" if result.volatility is None else "robust"
        notes.append(f"The {kind} quantiles cross at {len(dates)} of {result.nobs} dates: {shown}.")
    return Report(
        f"Quantile autoregression of {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            (
                "Model",
                f"order {result.lags}, in {'ADF form' if result.form == 'adf' else 'levels'}",
            ),
            ("In brackets", f"standard errors ({result.covariance})")
            if result.volatility is None
            else ("Estimator", parts.WEIGHTED),
        ],
        [table],
        notes,
        f"The fitted process is {'' if result.is_stationary else 'not '}covariance stationary: the "
        f"largest eigenvalue of its second moments is {result.eigenvalues[0]:.3f}. "
        "That is an estimate, and not a test of a unit root.",
    )


def describe_constancy(result: "ConstancyResult") -> Report:
    joint = {"slopes": ["all"], result.statistic.upper(): words.column(result.stat, 2)}
    table = words.grid(joint | parts.verdict_columns(result))
    singles = zip(result.names, result.coefficient_stats, result.coefficient_pvalues, strict=True)
    blanks = [""] * (len(table.header) - 3)
    rows = [[name, words.fixed(stat, 2), words.pvalue(p), *blanks] for name, stat, p in singles]
    return Report(
        f"Constancy test for {result.name}, tau from {result.tau[0]:g} to {result.tau[-1]:g}",
        parts.bootstrap_facts(result),
        [TextTable(table.header, [*table.rows, *rows * (len(rows) > 1)])],
        words.sentences(result.notes),
        words.verdict("symmetry of the dynamics", result.pvalue),
    )


def draw_fit(result: "QARResult") -> "Figure":
    count, robust = len(result.names), result.robust
    title = f"Quantile autoregression of {result.name}"
    figure, panels = plots.panels(title, count + 1, per_row=2 if count == 3 else 3)
    bands = robust.conf_int(0.9).reshape(-1, count, 2)
    for j, (panel, name) in enumerate(zip(panels, result.names, strict=False)):
        for fit, style in layers(result):
            plots.across_tau(panel, fit.tau, np.atleast_2d(fit.params)[:, j], **style)
        # An unbounded band runs to the edge of the panel.
        panel.update_datalim([(0, end) for end in bands[:, j].ravel()], updatex=False)
        panel.autoscale_view()
        limits = panel.get_ylim()
        low, high = np.clip(bands[:, j], limits[0], limits[1]).T
        plots.band(panel, robust.tau, low, high, "robust 90% band")
        panel.set(title=name, ylim=limits)
    draw_volatility(panels[-1], robust.volatility)
    plots.legend_below(figure)
    return figure
