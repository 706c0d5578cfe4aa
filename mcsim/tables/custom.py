"""Tables of users' own statistics."""

import itertools
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cvtables import Axis, Table
from mcsim.array_types import Floats
from mcsim.checks import whole_number
from mcsim.engine.histogram import Histogram
from mcsim.engine.identity import code_identity
from mcsim.engine.workers import choose_workers
from mcsim.errors import InputError
from mcsim.tables.axes import FINE_PROBS, PROB
from mcsim.tables.build import DEFAULT_SEED, build
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe

_RESERVED = ("prob", "stat", "warn", "quantile", "standard_error", "rng", "reps")


def tabulate(
    draw: Callable[..., ArrayLike],
    axes: Mapping[str, ArrayLike | Axis] | None = None,
    *,
    reps: int,
    seed: int = DEFAULT_SEED,
    prob: ArrayLike | None = None,
    name: str = "custom",
    law: str = "",
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    chunk_reps: int = 10_000,
    progress: bool = False,
) -> Table:
    """Simulate a table of quantiles for a statistic of your own.

    Parameters
    ----------
    draw : callable
        ``draw(rng, reps, **point)`` returns `reps` draws of the statistic at one point of the grid.
        Every point gets the same random numbers, so the surface is smooth.
    axes : dict, optional
        Maps each parameter to its nodes: numbers, read by cubic interpolation; labels; or a
        `cvtables.Axis` with another rule.
    reps : int
        The draws at each point.
    prob : sequence of float, optional
        The probabilities to tabulate. The default is a fine grid, as far into the tails as `reps`
        allows.
    name, law : str
        The table's name, and a description of the statistic, to store in the file.
    chunk_reps : int
        The most draws asked of `draw` at once. It affects the random numbers.
    seed, jobs, scheduler, out, progress
        As in `build_table`.

    Returns
    -------
    cvtables.Table
        It is looked up and saved as the shipped tables are.

    Examples
    --------
    The 95% point of Student's t, looked up between the nodes:

    >>> import mcsim
    >>> def draw(rng, reps, df):
    ...     return rng.standard_t(df, reps)
    >>> table = mcsim.tabulate(draw, {"df": [4, 6, 8, 10]}, reps=50_000, jobs=1)
    >>> print(round(table.quantile(0.95, df=7), 1))
    1.9
    """
    if not callable(draw):
        raise InputError(f"draw must be a function of (rng, reps) and the axes, not {draw!r:.60}")
    if not isinstance(axes, Mapping | None):
        raise InputError('axes must map names to their nodes, as in {"df": [4, 6, 8]}')
    given = [_axis(axis, nodes) for axis, nodes in (axes or {}).items()]
    nodes: dict[str, ArrayLike] = {axis.name: axis.nodes for axis in given}
    recipe = Recipe(
        name=name,
        title=f"Quantiles of {getattr(draw, '__name__', name)}",
        law=law,
        sign_convention="as drawn",
        steps="as drawn",
        parameters=[*map(Parameter, given), PROB],
        presets={"custom": Preset(reps, nodes | {"prob": FINE_PROBS})},
        plan=partial(_plan, draw, whole_number(chunk_reps, "chunk_reps", 1)),
    )
    overrides = {} if prob is None else {"prob": prob}
    return build(
        recipe,
        "custom",
        reps,
        seed,
        choose_workers(jobs, scheduler),
        out,
        progress,
        overrides,
        "mcsim.tabulate",
        "" if out is None else code_identity(draw),
    )


def _axis(name: str, nodes: ArrayLike | Axis) -> Axis:
    if not str(name).isidentifier() or name in _RESERVED or getattr(nodes, "name", name) != name:
        raise InputError(f"{name!r} cannot name this axis; use a Python name not in {_RESERVED}")
    if isinstance(nodes, Axis):
        return nodes
    values = np.asarray(nodes)
    return Axis(name, values if values.dtype.kind in "UO" else np.unique(values), name)


def _plan(draw: Callable[..., ArrayLike], chunk_reps: int, grid: Nodes, reps: int) -> list[Block]:
    names = list(grid)[:-1]
    blocks, summarise = [], partial(Histogram.quantiles, probs=grid["prob"])
    for places in itertools.product(*(range(grid[name].size) for name in names)):
        where = dict(zip(names, places, strict=True))
        point = {name: _python(grid[name][place].item()) for name, place in where.items()}
        positions = {name: [place] for name, place in where.items()}
        blocks.append(
            Block(partial(_draw, draw, point), summarise, positions, reps, chunk_reps, "")
        )
    return blocks


def _python(node: float | str) -> Any:
    """Whole numbers as ints, so that a node can serve as a size."""
    return int(node) if isinstance(node, float) and node.is_integer() else node


def _draw(
    draw: Callable[..., ArrayLike], point: dict[str, Any], rng: np.random.Generator, reps: int
) -> Floats:
    values = np.asarray(draw(rng, reps, **point), dtype=float)
    if values.shape != (reps,):
        raise InputError(f"draw must return {reps} numbers when asked to, not shape {values.shape}")
    return values[:, None]
