"""Large lookups sort their points by cell. They must give what single lookups give."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BarycentricInterpolator
from scipy.special import ndtri

import cvtables
from cvtables import Axis, Table, _columns
from cvtables._normal import probit


def both_ways(lookup):
    found = []
    for cost in (math.inf, -math.inf):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(_columns, "_COST_OF_CELL", cost)
            patch.setattr(_columns, "_POINTS_PER_BATCH", 64)
            found.append(lookup())
    return found


def anywhere(axis, rng, size):
    """Half of the points are on nodes."""
    on_nodes = rng.choice(axis.nodes, size)
    if axis.degree == 0:
        return on_nodes
    return np.where(rng.random(size) < 0.5, on_nodes, rng.uniform(*axis.nodes[[0, -1]], size))


@given(
    shapes=st.lists(
        st.tuples(st.integers(1, 6), st.sampled_from([0, 1, 3])), min_size=1, max_size=5
    ),
    probs=st.integers(2, 12),
    seed=st.integers(0, 1000),
)
def test_sorting_by_cell_changes_no_value(shapes, probs, seed):
    rng = np.random.default_rng(seed)
    axes = [
        Axis(f"x{k}", np.arange(size) + rng.random(size) / 2, degree=degree)
        for k, (size, degree) in enumerate(shapes)
    ]
    prob = Axis("prob", np.linspace(0.01, 0.99, probs), degree=1, scale="probit")
    noise = rng.random([*map(len, axes), probs])
    table = Table([*axes, prob], np.arange(probs) + noise / 20, noise, {})
    where = {axis.name: anywhere(axis, rng, 150) for axis in axes}
    levels, stats = anywhere(prob, rng, 150), rng.uniform(-1, probs, 150)
    for lookup in (
        lambda: table.quantile(levels, **where),
        lambda: table.standard_error(levels, **where),
        lambda: table.cdf(stats, warn=False, **where),
    ):
        gathered, multiplied = both_ways(lookup)
        assert multiplied == pytest.approx(gathered, abs=1e-12, rel=0)


def by_scipy(table, point):
    grid = table.to_xarray()["quantile"].to_numpy().astype(float)
    for axis in table.axes.values():
        x, width = np.array([point[axis.name]]), axis.width
        below = np.flatnonzero(axis.nodes <= x)[-1]
        near = np.arange(width) + np.clip(below - (width - 1) // 2, 0, len(axis) - width)
        curve = BarycentricInterpolator(axis._scaled(axis.nodes[near]), grid[near])
        grid = curve(axis._scaled(x)[0])
    return grid


def test_a_large_lookup_is_sorted_and_agrees_with_scipy(rng, monkeypatch):
    table, size = cvtables.load("predictive_t"), 100_000
    ranges = {"n": (50, 2000), "c": (-50, 9), "delta": (-1, 1), "tau": (0.05, 0.95)}
    where = {name: rng.uniform(*ends, size) for name, ends in ranges.items()}
    where["prob"] = rng.uniform(0.001, 0.999, size)
    where["tau"][:10], where["prob"][5:15] = 0.3, 0.999
    monkeypatch.delattr(_columns, "_point_by_point")
    found = table.quantile(**where)
    for k in range(40):
        point = {name: values[k] for name, values in where.items()}
        assert found[k] == pytest.approx(by_scipy(table, point), abs=1e-12, rel=0)


@pytest.mark.parametrize("lowest", [1e-10, 1e-200])
def test_the_probit_of_many_numbers_is_that_of_each(lowest):
    tails = np.geomspace(lowest, 0.5, 1000)
    probs = np.array([tails, 1 - np.maximum(tails, 1e-10), np.linspace(0.07, 0.93, 1000)])
    assert probit(probs) == pytest.approx(ndtri(probs), rel=1e-14, abs=0)
    assert probit(probs) == pytest.approx(
        np.vectorize(NormalDist().inv_cdf)(probs), rel=2e-15, abs=0
    )
