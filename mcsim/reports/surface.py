"""A picture of a table: one quantile over two of its axes."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cvtables import Axis, Table
from mcsim.checks import one_of
from mcsim.errors import InputError
from mcsim.reports import plots
from mcsim.wording import shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 120
_PREFERRED = ("c", "delta", "tau")
_USUAL: dict[str, Any] = {
    "prob": 0.05,
    "trend": "c",
    "n": 200.0,
    "tau": 0.5,
    "trim": 0.1,
    "step": 0.1,
}
_USUAL_C = (-30, 6)


def draw_surface(table: Table, given: Mapping[str, Sequence[Any]]) -> "Figure":
    """Contours over two axes, or a line per value of the second if it has nodes only."""
    for name in given:
        one_of(name, f"an axis of {table.name}", table.axes)
    axes = sorted(table.axes.values(), key=lambda axis: _rank(axis, given))
    free = [axis for axis in axes if len(given.get(axis.name, axis.nodes)) > 1][:2]
    if not free or free[0].is_labelled:
        raise InputError("leave at least one numeric axis free to draw along")
    where = {
        axis.name: _range(axis, given) if axis in free else _fixed(axis, given, table)
        for axis in axes
    }
    values = table.grid(**where)
    if list(table.axes).index(free[0].name) < list(table.axes).index(free[-1].name):
        values = values.T
    fixed = ", ".join(_setting(name, value) for name, value in where.items() if np.ndim(value) == 0)
    figure, (panel,) = plots.panels(f"{table.name}: {fixed}".rstrip(": "))
    x, y = where[free[0].name], where[free[-1].name]
    if len(free) == 2 and free[1].degree:
        figure.colorbar(panel.contourf(x, y, values, levels=14), label="quantile")
        panel.set_ylabel(plots.plain(free[1].name))
    else:
        for row, label in zip(np.atleast_2d(values), y, strict=False):
            panel.plot(
                x,
                row,
                label=plots.plain(_setting(free[-1].name, label)),
                marker="" if free[0].degree else ".",
            )
        panel.set_ylabel("quantile")
        if len(free) == 2:
            figure.legend(loc="outside right center", frameon=False, ncols=1 + len(y) // 12)
    panel.set_xlabel(plots.plain(free[0].name))
    return figure


def _setting(name: str, value: Any) -> str:
    return f"{name} = {shown(value)}"


def _rank(axis: Axis, given: Mapping[str, Sequence[Any]]) -> tuple[bool, ...]:
    """The axes that are best to draw along come first."""
    is_asked = len(given.get(axis.name, ())) > 1
    is_prob = axis.name == "prob" and not is_asked
    return is_prob, axis.is_labelled, not is_asked, axis.name not in _PREFERRED, not axis.degree


def _range(axis: Axis, given: Mapping[str, Sequence[Any]]) -> Any:
    nodes = np.asarray(given.get(axis.name, axis.nodes))
    if not axis.degree:
        return nodes
    finite = axis._checked(nodes)[np.isfinite(axis._checked(nodes))]
    if axis.name == "c" and axis.name not in given and np.ptp(finite.clip(*_USUAL_C)) > 0:
        finite = finite.clip(*_USUAL_C)
    return np.linspace(finite.min(), finite.max(), _POINTS)


def _fixed(axis: Axis, given: Mapping[str, Sequence[Any]], table: Table) -> Any:
    if axis.name in given:
        if len(given[axis.name]) > 1:
            raise InputError(f"a picture has two free axes, so give {axis.name} one value")
        return given[axis.name][0]
    usual = _USUAL.get(axis.name)
    if axis.name == "prob" and "Large values reject" in str(table.attrs.get("sign_convention")):
        usual = 0.95
    return usual if usual in axis.nodes.tolist() else axis.nodes[len(axis) // 2].item()
