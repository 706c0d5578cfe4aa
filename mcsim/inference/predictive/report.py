"""The report and plot of a predictive quantile regression."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.inference.common import report as parts
from mcsim.reports import plots, words
from mcsim.reports.layout import Report
from mcsim.wording import counted

if TYPE_CHECKING:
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
        "t-ratio": words.column(result.stat, 2),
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
        words.where_rejected(
            f"a slope of {result.null:g}", result.tau, result.pvalue, result.level
        ),
    )


def draw(result: "PredictiveResult") -> "Figure":
    figure, (panel,) = plots.panels(f"{result.name} on lagged {result.predictor}")
    plots.across_tau(panel, result.tau, result.stat, label="t-ratio")
    plots.critical_line(
        panel, result.tau, result.bounds, f"{100 * result.level:g}% Bonferroni bounds"
    )
    panel.axhline(0, color=plots.REFERENCE, linewidth=0.8)
    panel.set_ylabel("t-ratio of the slope")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
