"""Reports and plots of a quantile autoregression and its tests."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim._wording import counted, listed
from mcsim.inference.constancy import ConstancyResult
from mcsim.inference.qar import QARResult
from mcsim.inference.wald import WaldResult
from mcsim.reports import plots, words
from mcsim.reports.layout import Grid, Report, describe

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = {"limit": "the limit law", "bootstrap": "a bootstrap with constant coefficients"}


@describe.register
def _(result: QARResult) -> Report:
    notes = words.sentences(result.notes)
    if dates := result.crossings:
        shown = listed(dates, 5)
        notes.append(f"The fitted quantiles cross at {len(dates)} of {result.nobs} dates: {shown}.")
    return Report(
        f"Quantile autoregression of {result.name}",
        [
            ("Sample", words.sample(result.sample)),
            (
                "Model",
                f"order {result.lags}, in {'ADF form' if result.form == 'adf' else 'levels'}",
            ),
            ("In brackets", f"standard errors ({result.covariance})"),
        ],
        [words.coefficient_grid(result)],
        notes,
        f"The fitted process is {'' if result.is_stationary else 'not '}covariance stationary: the "
        f"largest eigenvalue of its second moments is {result.eigenvalues[0]:.3f}.",
    )


def _test_facts(result: WaldResult | ConstancyResult) -> list[tuple[str, str]]:
    return [
        ("Sample", words.sample(result.sample)),
        *words.hypotheses(result),
        words.pvalue_source(_METHODS[result.method], result.mcse),
    ]


@describe.register
def _(result: WaldResult) -> Report:
    each = {"tau": words.tau_column(result.tau), "Wald": words.column(result.process, 2)}
    if result.is_supremum:
        each["chi-squared p"] = words.pvalue_column(result.process_pvalues)
        overall = {"sup-Wald": words.column(result.stat, 2)} | words.verdict_columns(result)
        grids, conclusion = [each, overall], words.verdict("the null", result.pvalue)
    else:
        grids = [each | words.verdict_columns(result)]
        conclusion = words.where_rejected("the null", result.tau, result.pvalue)
    return Report(
        f"Wald test of {counted(result.restrictions, 'restriction')} for {result.name}",
        _test_facts(result),
        list(map(words.grid, grids)),
        words.sentences(result.notes),
        conclusion,
    )


@describe.register
def _(result: ConstancyResult) -> Report:
    joint = {"slopes": ["all"], result.statistic.upper(): words.column(result.stat, 2)}
    table = words.grid(joint | words.verdict_columns(result))
    singles = zip(result.names, result.coefficient_stats, result.coefficient_pvalues, strict=True)
    blanks = [""] * (len(table.header) - 3)
    rows = [[name, words.fixed(stat, 2), words.pvalue(p), *blanks] for name, stat, p in singles]
    return Report(
        f"Constancy test for {result.name}, tau from {result.tau[0]:g} to {result.tau[-1]:g}",
        _test_facts(result),
        [Grid(table.header, [*table.rows, *rows * (len(rows) > 1)])],
        words.sentences(result.notes),
        words.verdict("symmetry of the dynamics", result.pvalue),
    )


@plots.draw.register(QARResult)
def _(result: QARResult) -> "Figure":
    figure, panels = plots.panels(f"Quantile autoregression of {result.name}", len(result.names))
    params, bands = np.atleast_2d(result.params), result.conf_int(0.9).reshape(-1, len(panels), 2)
    for j, (panel, name) in enumerate(zip(panels, result.names, strict=True)):
        plots.band(panel, result.tau, bands[:, j, 0], bands[:, j, 1], "90% band")
        plots.across_tau(panel, result.tau, params[:, j])
        panel.set_title(name)
    panels[0].legend(frameon=False)
    return figure
