"""Reports and plots of a quantile autoregression and its tests."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.inference.common import report as parts
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.inference.autoregression.constancy import ConstancyResult
    from mcsim.inference.autoregression.fit import QARResult


def describe_fit(result: "QARResult") -> Report:
    notes = words.sentences(result.notes)
    if dates := result.crossings:
        shown = listed(dates, 5)
        notes.append(f"The fitted quantiles cross at {len(dates)} of {result.nobs} dates: {shown}.")
    return Report(
        f"Quantile autoregression of {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            (
                "Model",
                f"order {result.lags}, in {'ADF form' if result.form == 'adf' else 'levels'}",
            ),
            ("In brackets", f"standard errors ({result.covariance})"),
        ],
        [parts.coefficient_grid(result)],
        notes,
        f"The fitted process is {'' if result.is_stationary else 'not '}covariance stationary: the "
        f"largest eigenvalue of its second moments is {result.eigenvalues[0]:.3f}.",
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
    figure, panels = plots.panels(f"Quantile autoregression of {result.name}", len(result.names))
    params, bands = np.atleast_2d(result.params), result.conf_int(0.9).reshape(-1, len(panels), 2)
    for j, (panel, name) in enumerate(zip(panels, result.names, strict=True)):
        plots.band(panel, result.tau, bands[:, j, 0], bands[:, j, 1], "90% band")
        plots.across_tau(panel, result.tau, params[:, j])
        panel.set_title(name)
    panels[0].legend(frameon=False)
    return figure
