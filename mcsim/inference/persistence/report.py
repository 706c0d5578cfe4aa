"""The report and plot of a confidence set for the root."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
from mcsim.inference.common import robust as both
from mcsim.reports import plots, words
from mcsim.reports.layout import Report, TextTable
from mcsim.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mcsim.inference.persistence.root_set import RootSetResult


def describe(result: "RootSetResult") -> Report:
    confidence = f"{100 * result.confidence:g}%"
    rows = [
        ["root", *words.column([result.root, *result.root_interval], 4)],
        ["c", *words.column([result.c_estimate, *result.c_interval], 2)],
        ["half-life", *words.column([result.half_life, *result.half_life_interval], 1)],
    ]
    if len(result.pieces) > 1:
        rows += [
            [f"c, piece {k}", "", *words.column(piece, 2)]
            for k, piece in enumerate(result.pieces, 1)
        ]
    if not result.pieces:
        conclusion = f"No root that the tables cover is accepted with {confidence} confidence."
    else:
        verb = "holds" if result.contains(0) else "rules out"
        conclusion = f"The {'robust ' * bool(result.draws)}{confidence} set {verb} a unit root."
    return Report(
        f"Confidence set for the largest root of {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            (
                "Model",
                f"{TRENDS[result.trend].description}, {counted(result.lags, 'lag')}",
            ),
            ("Score", result.score),
            *_bootstrap_facts(result),
        ],
        [TextTable(["", "estimate", f"{confidence} from", "to"], rows)],
        words.sentences(result.notes),
        conclusion,
    )


def draw(result: "RootSetResult") -> "Figure":
    figure, (panel, right) = plots.panels(f"P-values of each root of {result.name}", 2)
    robust, alpha = result.robust, 1 - result.confidence
    ends: list[float] = []
    for one, style in both.layers(result):
        roots = 1 + one.c_grid / one.nobs
        panel.plot(roots, one.pvalues, **style)
        ends += np.clip(one.root_interval, roots[0], roots[-1]).tolist() if one.pieces else []
    panel.axhline(alpha, color=plots.CRITICAL, linestyle="--", label=f"p = {alpha:.3g}")
    for k, piece in enumerate(robust.pieces):
        low, high = np.clip(1 + np.array(piece) / result.nobs, roots[0], roots[-1])
        label = None if k else f"robust {100 * result.confidence:g}% set"
        panel.axvspan(low, high, color=plots.LINE, alpha=0.15, linewidth=0, label=label)
    if ends:
        panel.set_xlim(min(ends) - 0.3 * np.ptp(ends), max(ends) + 0.3 * np.ptp(ends))
    panel.set(xlabel="largest autoregressive root", ylabel="p-value", ylim=(0, 1.02))
    both.draw_volatility(right, robust.volatility)
    plots.legend_below(figure)
    return figure


def _bootstrap_facts(result: "RootSetResult") -> list[tuple[str, str]]:
    if result.draws is None:
        return []
    alpha = 1 - result.confidence
    error = np.sqrt(alpha * (2 - alpha) / result.draws)
    source = f"the mirror bootstrap, {result.draws:,} draws; mcse {error:.3f} at the set's ends"
    return [("P-values", source)]
