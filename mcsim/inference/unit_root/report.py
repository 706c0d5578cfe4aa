"""Reports and plots of the unit-root tests."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
from mcsim.inference.common import robust as both
from mcsim.inference.common.pvalues import LEVELS
from mcsim.reports import plots, symbols, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from mcsim.inference.unit_root.classical import UnitRootResult
    from mcsim.inference.unit_root.each_quantile import QuantileUnitRootResult
    from mcsim.inference.unit_root.ks import QuantileKSResult
    from mcsim.inference.unit_root.variants.result import VariantResult

_METHODS = {
    "limit": "the limit law at the estimated delta",
    "asymptotic": "the uncorrected limit law at the estimated delta",
    "finite-sample": "the law for this sample size, with normal errors",
    "table": "the shipped tables, at the equivalent normal correlation",
    "bootstrap": "the sieve bootstrap",
    "fast-bootstrap": "the sieve bootstrap of the scores",
    "independent": "independent draws at each tau (too conservative)",
    "mirror": "the mirror bootstrap of the weighted scores",
    "wild-bootstrap": "the wild bootstrap",
}
_SYMBOLS = {"t": "t(tau)", "coef": "U(tau)", "score": "S(tau)"}
_TREND_COLOUR = "#d98e04"
_INTERCEPT = symbols.Symbol("const", symbols.INTERCEPT.latex, symbols.INTERCEPT.unicode)


def facts(result: "VariantResult", lag: str = "lagged difference") -> list[tuple[str, str]]:
    model = f"{TRENDS[result.trend].description}, {counted(result.lags, lag)}"
    if covariates := getattr(result, "covariates", ()):
        model += f", covariates {', '.join(covariates)}"
    if result.frequency is not None:
        model += f", a Fourier wave of frequency {result.frequency:g}"
    if result.nonlinear:
        model += ", the cube of the detrended level"
    lines = [
        ("Sample", parts.sample(result.sample)),
        ("Model", model),
        *_wave_facts(result),
        *parts.hypotheses(result),
    ]
    if method := getattr(result, "method", ""):
        is_corrected = method == "limit" and result.frequency is not None
        source = _METHODS[method] + ", corrected for the sample's size" * is_corrected
        lines.append(parts.pvalue_source(source, getattr(result, "mcse", None)))
    return lines


def _wave_facts(result: "VariantResult") -> list[tuple[str, str]]:
    if (test := result.fourier_test) is None:
        return []
    pvalue = words.pvalue(test.pvalue, test.pvalue_is_bound)
    return [
        ("Frequency", "the best fit from 0.1 to 5; p-values allow for that search"),
        (
            "Test of wave",
            f"F = {test.stat:.2f}, p-value {pvalue} (mcse {test.mcse.pvalue:.4f}); the wave is "
            f"{'needed' if test.pvalue <= 0.05 else 'not needed'} at the 5% level",
        ),
    ]


def describe_roots(result: "QuantileUnitRootResult") -> Report:
    taus, is_robust = {"tau": words.tau_column(result.tau)}, result.statistic == "score"
    estimates: dict[str, list[str]] = (
        {} if is_robust else {_INTERCEPT: words.significant_column(result.intercept)}
    )
    estimates |= {
        symbols.ROOT: words.column(result.root, 4),
        "half-life": words.column(result.half_life, 1),
        symbols.DELTA_SQUARED: words.column(result.delta_squared, 3),
    }
    levels = ("5%",) if result.alternative == "two-sided" else tuple(LEVELS)
    tests = {_SYMBOLS[result.statistic]: words.column(result.stat, 2)}
    tests |= parts.verdict_columns(result, levels)
    # With both the intercept and Monte Carlo errors, one table would be too wide.
    tables = [estimates | tests] if is_robust or result.mcse is None else [estimates, tests]
    roots = [("Least squares", f"a root of {words.fixed(result.least_squares_root, 4)}")]
    if result.nonlinear:
        roots.append(("Roots", "those at one standard deviation from the trend"))
    return Report(
        f"Quantile unit-root test of {result.name}",
        [*facts(result), *roots],
        [words.grid(taus | columns) for columns in tables],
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
        words.verdict("the null that all quantiles have a unit root", result.pvalue),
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
    figure, (left, middle, right) = _panels(title, 3, result)
    margin = 1.96 * np.asarray(robust.standard_error)
    plots.band(left, robust.tau, robust.root - margin, robust.root + margin, "± 1.96 s.e.")
    for test, style in both.layers(result):
        plots.across_tau(left, test.tau, test.root, **style)
        plots.across_tau(middle, test.tau, test.pvalue, color=style["color"])
    left.axhline(1, color=plots.REFERENCE, linewidth=0.8)
    left.set_ylabel(
        "root at 1 s.d. from the trend"
        if result.nonlinear
        else "sum of the autoregressive coefficients"
    )
    middle.axhline(0.05, color=plots.CRITICAL, linestyle="--", label="5% level")
    middle.set(ylabel="p-value", ylim=(-0.03, 1.03))
    both.draw_volatility(right, robust.volatility)
    plots.legend_below(figure, 6)
    return figure


def draw_ks(result: "QuantileKSResult") -> "Figure":
    layers = both.layers(result)
    title = f"Unit-root test of {result.name} over quantiles"
    figure, panels = _panels(title, len(layers) + 1, result)
    for (test, style), panel in zip(layers, panels, strict=False):
        ks = test if test.statistic.startswith("qks") else test.companion
        plots.across_tau(panel, test.tau, test.process, **style)
        if ks is not None:
            bounds = np.outer(np.ones(test.tau.size), [-1, 1]) * ks.critical_values["5%"]
            label = "5% critical value of the KS test" if test is result else ""
            plots.critical_line(panel, test.tau, bounds, label)
        panel.set_ylabel(_SYMBOLS[test.statistic.split("_")[1]].replace("tau", "τ"))
    both.draw_volatility(panels[-1], result.robust.volatility)
    plots.legend_below(figure, 6)
    return figure


def draw_classical(result: "UnitRootResult") -> "Figure":
    figure, _ = _panels(f"{result.test} test of {result.name}", 0, result)
    plots.legend_below(figure)
    return figure


def _panels(title: str, count: int, result: "VariantResult") -> tuple["Figure", list["Axes"]]:
    """`count` empty panels, after one that shows the fitted trend if there is a wave."""
    if result._observed is None:
        return plots.panels(title, count, per_row=3)
    figure, (panel, *others) = plots.panels(title, count + 1, per_row=2 if count == 3 else 3)
    trend = result.fitted_trend
    dates = both.time_axis(getattr(trend, "index", np.arange(len(trend))))
    panel.plot(dates, result._observed, color="0.15", linewidth=0.8, label="series")
    label = f"fitted trend, frequency {result.frequency:g}"
    panel.plot(dates, np.asarray(trend), color=_TREND_COLOUR, linewidth=2, label=label)
    panel.set_ylabel(plots.plain(result.name))
    panel.tick_params(axis="x", labelrotation=30)
    return figure, others
