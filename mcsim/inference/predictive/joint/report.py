"""The report and plot of a predictive quantile regression on several predictors."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.inference.common import report as parts
from mcsim.inference.common.robust import draw_volatility
from mcsim.inference.predictive.report import conclusion, regression_facts
from mcsim.reports import plots, words
from mcsim.reports.layout import Report
from mcsim.reports.parts import TextTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcsim.inference.predictive.joint.several_predictors import JointResult


def describe(result: "JointResult") -> Report:
    joint = {"tau": words.tau_column(result.tau), "joint test": words.column(result.stat, 2)}
    each = [words.grid(_coefficient(result, j)) for j in range(len(result.predictors))]
    blocks = zip(result.predictors, (grid.rows for grid in each), strict=True)
    return Report(
        f"Joint predictive quantile regression of {result.name}",
        [
            *regression_facts(result),
            parts.pvalue_source("the mirror bootstrap, robust to changing volatility", result.mcse),
        ],
        [
            TextTable.of_blocks(each[0].header, blocks),
            words.grid(joint | parts.verdict_columns(result)),
        ],
        words.sentences(result.notes),
        conclusion(result, "the null of no prediction"),
    )


def _coefficient(result: "JointResult", j: int) -> dict[str, list[str]]:
    pvalues = result.coefficient_pvalues[..., j]
    return {
        "tau": words.tau_column(result.tau),
        "slope": words.significant_column(result.slopes[..., j]),
        "score": words.column(result.coefficient_stats[..., j], 2),
        "p-value": words.pvalue_column(pvalues, pvalues <= 2 / (result.mcse.draws + 1)),
        "(mcse)": words.column(result.coefficient_mcse[..., j], 4),
    }


def draw(result: "JointResult") -> "Figure":
    count, taus = len(result.predictors), np.atleast_1d(result.tau)
    ahead = f", summed over {result.horizon} periods," * (result.horizon > 1)
    figure, (*panels, joint, volatility) = plots.panels(
        f"{result.name}{ahead} on lagged predictors", count + 2, 2 if count == 2 else 3
    )
    slopes, pvalues = (
        np.reshape(a, (-1, count)).T for a in (result.slopes, result.coefficient_pvalues)
    )
    for panel, name, slope, pvalue in zip(panels, result.predictors, slopes, pvalues, strict=True):
        label = f"significant at {100 * result.level:g}%" if panel is panels[0] else None
        _draw_slopes(panel, taus, slope, pvalue <= result.level, label)
        panel.set_ylabel(f"slope on {plots.plain(name)}")
    plots.across_tau(joint, taus, result.pvalue)
    label = f"{100 * result.level:g}% level"
    joint.axhline(result.level, color=plots.CRITICAL, linestyle="--", label=label)
    joint.set(ylabel="p-value of the joint test", ylim=(-0.03, 1.03))
    draw_volatility(volatility, result.volatility)
    plots.legend_below(figure)
    return figure


def _draw_slopes(panel: "Axes", taus: Any, slopes: Any, is_marked: Any, label: str | None) -> None:
    plots.across_tau(panel, taus, slopes, markerfacecolor="white")
    panel.plot(taus[is_marked], slopes[is_marked], "o", color=plots.LINE, label=label)
    panel.axhline(0, color=plots.REFERENCE, linewidth=0.8)
