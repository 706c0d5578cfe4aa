"""Reports and plots of the unit-root tests."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
from mcsim.inference.common.result import TestResult
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted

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
}
_SYMBOLS = {"t": "t(tau)", "coef": "U(tau)"}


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
    span = f"{result.tau.size} quantiles from {result.tau[0]:g} to {result.tau[-1]:g}"
    return Report(
        f"Unit-root test of {result.name} over {span}",
        facts(result),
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
    figure, (left, right) = plots.panels(f"Quantile unit-root test of {result.name}", 2)
    margin = 1.96 * np.asarray(result.standard_error)
    plots.band(left, result.tau, result.root - margin, result.root + margin, "± 1.96 s.e.")
    plots.across_tau(left, result.tau, result.root, label="root")
    left.axhline(1, color=plots.REFERENCE, linewidth=0.8)
    symbol = _SYMBOLS[result.statistic].replace("tau", "τ")
    plots.across_tau(right, result.tau, result.stat, label=symbol)
    plots.critical_line(right, result.tau, result.critical_values["5%"], "5% critical value")
    for panel, label in ((left, "largest autoregressive root"), (right, "test statistic")):
        panel.set_ylabel(label)
        panel.legend(frameon=False)
    return figure


def draw_ks(result: "QuantileKSResult") -> "Figure":
    figure, (panel,) = plots.panels(f"Unit-root test of {result.name} over quantiles")
    ks = result if result.statistic.startswith("qks") else result.companion
    plots.across_tau(panel, result.tau, result.process)
    if ks is not None:
        bounds = np.outer(np.ones(result.tau.size), [-1, 1]) * ks.critical_values["5%"]
        plots.critical_line(panel, result.tau, bounds, "5% critical value of the KS test")
        panel.legend(frameon=False)
    panel.set_ylabel(_SYMBOLS[result.statistic.split("_")[1]].replace("tau", "τ"))
    return figure
