"""The report and plot of a predictive quantile regression."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.inference.common import report as parts
from mcsim.inference.common import robust as both
from mcsim.reports import plots, symbols, words
from mcsim.reports.layout import Report
from mcsim.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcsim.inference.predictive.one_predictor import PredictiveResult

_STAGES = {"adf": "ADF", "dfgls": "DF-GLS"}


def describe(result: "PredictiveResult") -> Report:
    bounds, interval = (
        np.reshape(pair, (-1, 2)).T for pair in (result.bounds, result.slope_interval)
    )
    confidence = f"{100 * (1 - result.level):g}%"
    tests = {
        "tau": words.tau_column(result.tau),
        "delta": words.column(result.delta, 2),
        _statistic(result): words.column(result.stat, 2),
        "lower": words.column(bounds[0], 2),
        "upper": words.column(bounds[1], 2),
        "reject": np.select(
            [np.isnan(np.atleast_1d(result.stat)), result.reject], [words.MISSING, "yes"], "no"
        ).tolist(),
        "p-value": words.pvalue_column(result.pvalue, result.pvalue_is_bound),
        "conventional p": words.pvalue_column(result.conventional_pvalue),
    }
    slopes = {
        "tau": words.tau_column(result.tau),
        "slope": words.significant_column(result.slope),
        "std. error": words.significant_column(result.standard_error),
        f"{confidence} from": words.significant_column(interval[0]),
        "to": words.significant_column(interval[1]),
    }
    low, high = (words.fixed(end, 1) for end in result.c_interval)
    persistence = f"95% interval for c from {low} to {high} ({_STAGES[result.first_stage]})"
    return Report(
        f"Predictive quantile regression of {result.name} on lagged {result.predictor}",
        [
            ("Sample", parts.sample(result.sample)),
            ("Predictor", f"c = {low}" if result.rule == "known c" else persistence),
            (
                "Its shocks",
                f"{counted(result.lags, 'lagged difference')}; correlation "
                f"{result.correlation:z.2f} with the errors",
            ),
            *parts.hypotheses(result),
            ("Bounds", f"{100 * result.level:g}% level, {result.rule}"),
        ],
        [words.grid(slopes), words.grid(tests)],
        words.sentences(result.notes),
        conclusion(result, f"a slope of {result.null:g}"),
    )


def conclusion(result: Any, hypothesis: str) -> str:
    """Where it is rejected, and then a robust result's test over all τ."""
    verdict = words.where_rejected(hypothesis, result.tau, result.pvalue, result.level)
    if result.volatility is None or np.size(result.tau) == 1:
        return verdict
    overall = result.overall
    pvalue = words.pvalue(overall.pvalue, overall.pvalue_is_bound)
    rest = f" has a p-value of {pvalue} (mcse {words.fixed(overall.mcse, 4)})."
    return symbols.joined(verdict, " One test over all ", symbols.TAU, rest)


def regression_facts(result: Any) -> list[tuple[str, str]]:
    """Of a regression on several predictors at a horizon."""
    ahead = f"the sum of the next {result.horizon} values" if result.horizon > 1 else "one period"
    return [
        ("Sample", parts.sample(result.sample)),
        ("Predictors", ", ".join(result.predictors)),
        ("Horizon", ahead),
        *parts.hypotheses(result),
    ]


def draw(result: "PredictiveResult") -> "Figure":
    layers, robust = both.layers(result), result.robust
    title = f"{result.name} on lagged {result.predictor}"
    figure, (slopes, volatility, *tests) = plots.panels(title, 2 + len(layers), 4 - len(layers))
    for (test, style), panel in zip(layers, tests, strict=True):
        plots.across_tau(slopes, test.tau, test.slope, **style)
        plots.across_tau(panel, test.tau, test.stat, color=style["color"])
        label = f"{100 * test.level:g}% Bonferroni bounds" if test is robust else ""
        plots.critical_line(panel, test.tau, test.bounds, label)
        panel.axhline(0, color=plots.REFERENCE, linewidth=0.8)
        panel.set_ylabel(f"{style['label']} {_statistic(test)}")
    slopes.axhline(result.null, color=plots.REFERENCE, linewidth=0.8)
    slopes.set_ylabel("slope")
    _draw_interval(slopes, robust)
    both.draw_volatility(volatility, robust.volatility)
    plots.legend_below(figure)
    return figure


def _draw_interval(panel: "Axes", robust: "PredictiveResult") -> None:
    """An end that is infinite runs to the edge of the panel."""
    ends = np.reshape(robust.slope_interval, (-1, 2))
    panel.update_datalim([(0.5, end) for end in ends[np.isfinite(ends)]], updatex=False)
    panel.autoscale_view()
    limits = panel.get_ylim()
    label = f"robust {100 * (1 - robust.level):g}% interval"
    low, high = np.clip(ends, *limits).T
    plots.band(panel, robust.tau, low, high, label)
    panel.set_ylim(limits)


def _statistic(result: "PredictiveResult") -> str:
    return "t-ratio" if result.volatility is None else "score"
