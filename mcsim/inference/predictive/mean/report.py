"""Reports and plots of the tests for the mean."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from mcsim.inference.common import report as parts
from mcsim.inference.common import robust as both
from mcsim.inference.predictive.report import regression_facts
from mcsim.reports import plots, words
from mcsim.reports.layout import Report
from mcsim.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.inference.predictive.mean.campbell_yogo import CampbellYogoResult
    from mcsim.inference.predictive.mean.ivx import IvxResult


def describe_ivx(result: "IvxResult") -> Report:
    each = {
        "predictor": list(result.predictors),
        "slope": words.significant_column(result.slopes),
        "std. error": words.significant_column(result.standard_errors),
        "t-ratio": words.column(result.coefficient_stats, 2),
        "p-value": words.pvalue_column(result.coefficient_pvalues),
    }
    joint = {"Wald": words.column(result.stat, 3)} | parts.verdict_columns(result)
    return Report(
        f"IVX test of predictability in the mean of {result.name}",
        regression_facts(result),
        [words.grid(each), words.grid(joint)],
        words.sentences(result.notes),
        _verdict(result.level, "the null of no prediction", result.pvalue <= result.level),
    )


def describe_campbell_yogo(result: "CampbellYogoResult") -> Report:
    low, high = (words.fixed(end, 1) for end in result.c_interval)
    columns = {
        "least-squares slope": words.significant_column(result.slope),
        "t-ratio": words.column(result.t_ratio, 2),
        f"{100 * (1 - result.level):g}% from": words.significant_column(result.slope_interval[0]),
        "to": words.significant_column(result.slope_interval[1]),
    }
    shocks = f"{counted(result.lags, 'lagged difference')}; correlation {result.correlation:z.2f}"
    return Report(
        f"Campbell-Yogo test of {result.name} on lagged {result.predictor}",
        [
            ("Sample", parts.sample(result.sample)),
            ("Predictor", f"DF-GLS of {result.dfgls:z.2f}; first stage c from {low} to {high}"),
            ("Its shocks", f"{shocks} with the errors"),
            ("Null", "The slope of the mean on the lagged predictor is 0."),
        ],
        [words.grid(columns)],
        words.sentences(result.notes),
        _verdict(result.level, "a slope of 0", result.reject),
    )


def draw_ivx(result: "IvxResult") -> "Figure":
    """Slopes have different units, so each is drawn as its t-ratio."""
    figure, (panel, volatility) = plots.panels(f"IVX test for the mean of {result.name}", 2)
    places = np.arange(len(result.predictors))
    for test, style in both.layers(result):
        panel.plot(test.coefficient_stats, places, "o", **style)
    for sign in (-1, 1):
        label = f"{100 * result.level:g}% critical values" if sign > 0 else None
        bound = sign * ndtri(1 - result.level / 2)
        panel.axvline(bound, color=plots.CRITICAL, linestyle="--", label=label)
    panel.set_yticks(places, [plots.plain(name) for name in result.predictors])
    panel.set(xlabel="t-ratio of the slope", ylim=(places.size - 0.5, -0.5))
    both.draw_volatility(volatility, result.robust.volatility)
    plots.legend_below(figure)
    return figure


def draw_campbell_yogo(result: "CampbellYogoResult") -> "Figure":
    figure, (panel,) = plots.panels(f"The mean of {result.name} on lagged {result.predictor}")
    low, high = result.slope_interval_by_end.T
    plots.band(panel, result.c_interval, low, high, "interval if c were known")
    for k, end in enumerate(result.slope_interval):
        label = None if k else f"{100 * (1 - result.level):g}% Bonferroni interval"
        panel.axhline(end, color=plots.CRITICAL, linestyle="--", label=label)
    panel.axhline(0, color=plots.REFERENCE, linewidth=0.8)
    panel.set(xlabel="the predictor's c, over its first-stage interval", ylabel="slope")
    plots.legend_below(figure)
    return figure


def _verdict(level: float, hypothesis: str, is_rejected: object) -> str:
    outcome = "rejected" if is_rejected else "not rejected"
    return f"At the {100 * level:g}% level, {hypothesis} is {outcome}."
