"""The report and plot of a confidence set for the root."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.deterministic import TRENDS
from mcsim.inference.common import report as parts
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
        conclusion = (
            f"The {confidence} set {'holds' if result.contains(0) else 'rules out'} a unit root."
        )
    return Report(
        f"Confidence set for the largest root of {result.name}",
        [
            ("Sample", parts.sample(result.sample)),
            (
                "Model",
                f"{TRENDS[result.trend].description}, {counted(result.lags, 'lag')}",
            ),
            ("Score", result.score),
        ],
        [TextTable(["", "estimate", f"{confidence} from", "to"], rows)],
        words.sentences(result.notes),
        conclusion,
    )


def draw(result: "RootSetResult") -> "Figure":
    figure, (panel,) = plots.panels(f"P-values of each root of {result.name}")
    roots, alpha = 1 + result.c_grid / result.nobs, 1 - result.confidence
    panel.plot(roots, result.pvalues, color=plots.LINE)
    panel.axhline(alpha, color=plots.CRITICAL, linestyle="--", label=f"p = {alpha:.3g}")
    for k, piece in enumerate(result.pieces):
        low, high = np.clip(1 + np.array(piece) / result.nobs, roots[0], roots[-1])
        label = None if k else f"{100 * result.confidence:g}% set"
        panel.axvspan(low, high, color=plots.LINE, alpha=0.15, linewidth=0, label=label)
    if result.pieces:
        low, high = np.clip(result.root_interval, roots[0], roots[-1])
        panel.set_xlim(low - 0.3 * (high - low), high + 0.3 * (high - low))
    panel.set(xlabel="largest autoregressive root", ylabel="p-value", ylim=(0, 1.02))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
