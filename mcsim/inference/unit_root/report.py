"""Reports and plots of the unit-root tests."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
from mcsim.inference.common import robust as both
from mcsim.inference.common.result import TestResult
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.inference.unit_root.classical import UnitRootResult
    from mcsim.inference.unit_root.each_quantile import QuantileUnitRootResult
    from mcsim.inference.unit_root.ks import QuantileKSResult

_METHODS = {
    "limit": "the limit law at the estimated delta",
    "asymptotic": "the uncorrected limit law at the estimated delta",
    "table": "the shipped tables, at the equivalent normal correlation",
    "bootstrap": "the sieve bootstrap",
    "fast-bootstrap": "the sieve bootstrap of the scores",
    "independent": "independent draws at each tau (too conservative)",
    "mirror": "the mirror bootstrap of the weighted scores",
    "wild-bootstrap": "the wild bootstrap",
}
_SYMBOLS = {"t": "t(tau)", "coef": "U(tau)", "score": "S(tau)"}


def facts(result: TestResult, lag: str = "lagged difference") -> list[tuple[str, str]]:
    model = f"{TRENDS[result.trend].description}, {counted(result.lags, lag)}"
    if covariates := getattr(result, "covariates", ()):
        model += f", covariates {', '.join(covariates)}"
    lines = [
        ("Sample", parts.sample(result.sample)),
        ("Model", model),
        *parts.hypotheses(result),
    ]
    if method := getattr(result, "method", ""):
        lines.append(parts.pvalue_source(_METHODS[method], getattr(result, "mcse", None)))
    return lines


def describe_roots(result: "QuantileUnitRootResult") -> Report:
    is_wide = result.alternative == "two-sided" or result.mcse is not None
    columns = {
        "tau": words.tau_column(result.tau),
        "root": words.column(result.root, 4),
        "half-life": words.column(result.half_life, 1),
        "delta": words.column(result.delta, 2),
        _SYMBOLS[result.statistic]: words.column(result.stat, 2),
    } | parts.verdict_columns(result, ("5%",) if is_wide else ("1%", "5%", "10%"))
    return Report(
        f"Quantile unit-root test of {result.name}",
        facts(result),
        [words.grid(columns)],
        words.sentences(result.notes),
        words.where_rejected("a unit root", result.tau, result.pvalue),
    )


def describe_ks(result: "QuantileKSResult") -> Report:
    tests = [test for test in (result, result.companion) if test is not None]
    grids = [
        words.grid(
            {"test": [test.statistic], "statistic": words.column(test.stat, 2)}
            | parts.verdict_columns(test)
        )
        for test in tests
    ]
    used, asked = result.tau_used, result.tau
    span = f"{used.size} from {asked[0]:g} to {asked[-1]:g}"
    if used.size < asked.size:
        span = f"only {used.size} of the {asked.size} asked for: {listed(used) or 'none'}"
    return Report(
        f"Unit-root test of {result.name} over quantiles",
        [*facts(result), ("Quantiles", span)],
        [TextTable(grids[0].header, [grid.rows[0] for grid in grids])],
        words.sentences(result.notes),
        words.verdict("a unit root at every quantile", result.pvalue),
    )


def describe_classical(result: "UnitRootResult") -> Report:
    columns = {"statistic": words.column(result.stat, 3), "delta": words.column(result.delta, 2)}
    return Report(
        f"{result.test} test of {result.name}",
        facts(result, "autocovariance" if "Perron" in result.test else "lagged difference"),
        [words.grid(columns | parts.verdict_columns(result))],
        words.sentences(result.notes),
        words.verdict("a unit root", result.pvalue),
    )


def draw_roots(result: "QuantileUnitRootResult") -> "Figure":
    title, robust = f"Quantile unit-root test of {result.name}", result.robust
    figure, (left, middle, right) = plots.panels(title, 3, per_row=3)
    margin = 1.96 * np.asarray(robust.standard_error)
    plots.band(left, robust.tau, robust.root - margin, robust.root + margin, "± 1.96 s.e.")
    for test, style in both.layers(result):
        plots.across_tau(left, test.tau, test.root, **style)
        plots.across_tau(middle, test.tau, test.pvalue, color=style["color"])
    left.axhline(1, color=plots.REFERENCE, linewidth=0.8)
    left.set_ylabel("sum of the autoregressive coefficients")
    middle.axhline(0.05, color=plots.CRITICAL, linestyle="--", label="5% level")
    middle.set(ylabel="p-value", ylim=(-0.03, 1.03))
    both.draw_volatility(right, robust.volatility)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def draw_ks(result: "QuantileKSResult") -> "Figure":
    layers = both.layers(result)
    title = f"Unit-root test of {result.name} over quantiles"
    figure, panels = plots.panels(title, len(layers) + 1, per_row=3)
    for (test, style), panel in zip(layers, panels, strict=False):
        ks = test if test.statistic.startswith("qks") else test.companion
        plots.across_tau(panel, test.tau, test.process, **style)
        if ks is not None:
            bounds = np.outer(np.ones(test.tau.size), [-1, 1]) * ks.critical_values["5%"]
            label = "5% critical value of the KS test" if test is result else ""
            plots.critical_line(panel, test.tau, bounds, label)
        panel.set_ylabel(_SYMBOLS[test.statistic.split("_")[1]].replace("tau", "τ"))
    both.draw_volatility(panels[-1], result.robust.volatility)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
