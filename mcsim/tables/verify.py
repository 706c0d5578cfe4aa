"""Check a table against a fresh simulation at random points between its nodes."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

import cvtables
from cvtables import Axis, Table
from mcsim.checks import whole_number
from mcsim.engine.workers import choose_workers
from mcsim.tables.build import RECIPES, build, find_recipe
from mcsim.tables.monotone import rises_between_nodes

# Allowed for interpolation, in addition to both Monte Carlo errors.
_ABSOLUTE_SLACK, _RELATIVE_SLACK = 0.005, 0.001
# A shifted table moves every z-score, and a damaged region a few of them by more.
_HIGHEST_Z, _HIGHEST_UPPER_QUARTILE = 7.0, 3.0


@dataclass(frozen=True)
class Verification:
    """What `verify_table` returns.

    Attributes
    ----------
    name : str
        The table's name.
    passed : bool
        Whether it is monotone and agrees with the fresh simulation.
    is_monotone : bool
        Whether its quantiles rise with the probability, between the nodes too.
    points : list of dict
        For each point, its axes, the stored value "table", the "fresh" one, and their gap "z" in
        standard errors. There are none for a table of your own statistic.

    Examples
    --------
    >>> import mcsim
    >>> list(mcsim.verify_table("adf_t", reps=5000, jobs=1).points[0])
    ['trend', 'c', 'prob', 'table', 'fresh', 'z']
    """

    name: str
    is_monotone: bool
    points: list[dict[str, Any]]
    passed: bool


def verify_table(
    name_or_path: str | os.PathLike[str],
    *,
    reps: int = 100_000,
    seed: int = 1,
    jobs: int | None = None,
) -> Verification:
    """Check a table's checksum and order, and simulate a few points between its nodes afresh.

    Parameters
    ----------
    name_or_path : str or path
        A shipped table's name, or a file. One that fails its checksum raises, as it does in
        `cvtables.load`.
    reps : int
        The replications of the fresh simulation. More of them find smaller errors.
    seed : int
        Chooses the points, and seeds the simulation.
    jobs : int, optional
        Worker processes, one per core by default.

    Returns
    -------
    Verification
        Whether the table passed, and the comparison at each point.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.verify_table("adf_t", reps=5000, jobs=1).passed
    True
    """
    table = cvtables.load(name_or_path)
    is_monotone, seed = rises_between_nodes(table), whole_number(seed, "seed", 0)
    if table.name not in RECIPES or table.attrs.get("preset") == "custom":
        return Verification(table.name, is_monotone, [], is_monotone)
    where = _random_points(table, np.random.default_rng(seed))
    seed += str(seed) == table.attrs.get("seed")  # the table's own draws would prove nothing
    recipe, workers = find_recipe(table.name), choose_workers(jobs, None)
    fresh = build(recipe, "quick", reps, seed, workers, None, None, where, "mcsim verify")
    frame = fresh.to_xarray().to_dataframe().reset_index()
    at = {name: frame[name].to_numpy() for name in table.axes}
    stored, error = table.quantile(**at), table.standard_error(**at)
    slack = _ABSOLUTE_SLACK + _RELATIVE_SLACK * np.abs(stored)
    z = (stored - frame["quantile"]) / np.sqrt(error**2 + frame["standard_error"] ** 2 + slack**2)
    points = frame[list(table.axes)].assign(table=stored, fresh=frame["quantile"], z=z)
    agrees = z.abs().max() < _HIGHEST_Z and z.abs().quantile(0.75) < _HIGHEST_UPPER_QUARTILE
    return Verification(
        table.name, is_monotone, points.to_dict("records"), bool(is_monotone and agrees)
    )


def _random_points(table: Table, rng: np.random.Generator) -> dict[str, Any]:
    where: dict[str, Any] = {}
    for parameter in find_recipe(table.name).parameters:
        axis = table.axes[parameter.name]
        nodes = axis.nodes if axis.is_labelled else axis.nodes[np.isfinite(axis.nodes)]
        if axis.name == "prob":
            nodes = nodes[(nodes >= 0.02) & (nodes <= 0.98)]
        if axis.at_least_minus:
            nodes = nodes[nodes >= -min(where[axis.at_least_minus])]
        values = _two_or_so(axis, nodes if nodes.size else axis.nodes[-1:], rng)
        where[axis.name] = np.round(values) if parameter.is_whole else values
    return where


def _two_or_so(axis: Axis, nodes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if axis.width == 1 or nodes.size == 1:
        return np.unique([nodes[0], rng.choice(nodes[:4])])
    # One point in each part of the axis, counted in nodes, which crowd where the law bends.
    count = 4 if axis.name in ("prob", "c") else 2
    places = (np.arange(count) + rng.random(count)) / count * (nodes.size - 1)
    return np.interp(places, np.arange(nodes.size), nodes)
