"""What robust results share: their fields, and how they are shown beside the standard ones."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.inference.common.notes import warn_and_record
from mcsim.inference.common.pvalues import MonteCarloError, Verdict, failure_notes
from mcsim.inference.common.shape import OutputShape
from mcsim.reports import plots
from mcsim.reports.layout import Report, TextTable
from mcsim.reports.symbols import TAU, joined
from mcsim.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def robust_fields(
    stat: Floats,
    verdict: Verdict,
    error: MonteCarloError | None,
    shape: OutputShape,
    volatility: Any,
) -> dict[str, Any]:
    """What a bootstrapped robust test replaces in the standard result."""
    return vars(shape.each(verdict)) | {
        "stat": shape.per_tau(stat),
        "mcse": shape.each(error),
        "volatility": volatility,
        "notes": warn_and_record(*failure_notes(error)),
    }


def side_by_side(standard: Report, robust: Report, disagreement: str) -> Report:
    """Both sets of tables, under the robust test's conclusion."""
    facts = [
        (f"Robust {name[0].lower()}{name[1:]}", value)
        for name, value in robust.facts
        if (name, value) not in standard.facts
    ]
    return replace(
        standard,
        facts=[*standard.facts, *facts],
        grids=[
            *_titled(standard, "Standard, for constant volatility"),
            *_titled(robust, "Robust to changing volatility"),
        ],
        notes=list(dict.fromkeys([*standard.notes, *robust.notes])),
        conclusion=joined(robust.conclusion, " " * bool(disagreement), disagreement),
    )


def disagreement(taus: Any, standard: Any, robust: Any) -> str:
    """A sentence on where only the standard test rejects, from each test's rejections."""
    is_lost = np.atleast_1d(standard) & ~np.atleast_1d(robust)
    if not is_lost.any():
        return ""
    where = [" at ", TAU, f" = {listed(np.asarray(taus)[is_lost])}"] if is_lost.size > 1 else []
    cause = ", but changing volatility can account for that."
    return joined("The standard test rejects", *where, cause)


def layers(result: Any) -> list[tuple[Any, dict[str, Any]]]:
    """The standard result and then the robust one, each with the style to draw it in."""
    robust = result.robust, {"color": plots.LINE, "label": "robust"}
    standard = result, {"color": "0.6", "label": "standard"}
    return [robust] if result.robust is result else [standard, robust]


def draw_volatility(panel: "Axes", volatility: Any) -> None:
    index = getattr(volatility, "index", np.arange(len(volatility)))
    panel.plot(time_axis(index), np.asarray(volatility), color=plots.LINE, linewidth=1)
    panel.set(ylabel="fitted volatility", ylim=(0, 1.08 * np.max(volatility)))
    panel.tick_params(axis="x", labelrotation=30)


def time_axis(index: Any) -> Any:
    """Dates that matplotlib can draw, or else positions."""
    if hasattr(index, "to_timestamp"):
        return index.to_timestamp()
    return index if np.asarray(index).dtype.kind in "iufM" else np.arange(len(index))


def _titled(report: Report, title: str) -> list[TextTable]:
    return [TextTable([title], []), *report.grids]
