"""Pruning must leave the dates of the exhaustive search, ties included."""

import itertools
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mcsim
from mcsim import processes
from mcsim.estimators.linear import orthonormalise
from mcsim.inference.cointegration import break_bounds, break_search


def search(design, y, taus, breaks, shortest, *, anchors=None, values_per_piece=1e9):
    """With no `anchors` it is exhaustive. With any, it prunes until nothing more goes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(break_search, "_LEAST_GAIN", 0.0 if anchors else np.inf)
        patch.setattr(break_search, "_MOST_LEFT", 1.0)
        patch.setattr(break_search, "_VALUES_PER_PIECE", values_per_piece)
        patch.setattr(break_bounds, "_ANCHORS", anchors)
        q = orthonormalise(np.array(design, dtype=float))[0]
        return break_search.best_partitions(q[None], y[None], np.array(taus), breaks, shortest)[0]


def sample(rng, n, kind, jump):
    x, errors = rng.standard_normal(n).cumsum(), rng.standard_t(2, n)
    level = jump * np.searchsorted(np.sort(rng.integers(n, size=2)), np.arange(n))
    if kind == "counts":  # many partitions are tied
        return [np.ones(n)], rng.integers(3, size=n) + level
    if kind == "rounded":
        return [np.ones(n), x.round()], (x + errors + level).round()
    if kind == "still":  # some segments cannot be fitted
        x[n // 3 : 2 * n // 3] = x[n // 3]
    return [np.ones(n), x], x + errors + level


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(["smooth", "counts", "rounded", "still"]),
    jump=st.sampled_from([0.0, 1.0, 10.0]),
    breaks=st.integers(2, 4),
    shortest=st.integers(6, 15),
    spare=st.integers(0, 60),
    anchors=st.sampled_from([1, 3, 16]),
    values_per_piece=st.sampled_from([3000, 1e9]),
)
def test_pruning_keeps_the_exhaustive_dates(
    seed, kind, jump, breaks, shortest, spare, anchors, values_per_piece
):
    data = sample(np.random.default_rng(seed), (breaks + 1) * shortest + spare, kind, jump)
    problem = (*data, [0.25, 0.5], breaks, shortest)
    pruned = search(*problem, anchors=anchors, values_per_piece=values_per_piece)
    assert pruned.tolist() == search(*problem).tolist()


@pytest.mark.parametrize("breaks", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_the_first_of_tied_partitions_is_kept(breaks, seed):
    n, shortest = 36, 4
    y = np.random.default_rng(seed).integers(2, size=n).astype(float)
    loss = cache(lambda start, stop: np.abs(y[start:stop] - np.median(y[start:stop])).sum())
    allowed = [(0, *dates, n) for dates in itertools.combinations(range(n), breaks)]
    allowed = [e for e in allowed if all(b - a >= shortest for a, b in itertools.pairwise(e))]
    best = min(allowed, key=lambda edges: (sum(map(loss, edges, edges[1:])), edges[::-1]))
    assert tuple(search([np.ones(n)], y, [0.5], breaks, shortest, anchors=3)[0]) == best


def test_the_dates_are_those_of_linear_programmes(rng):
    n, shortest, tau = 30, 7, 0.3
    design, y = sample(rng, n, "smooth", 1.0)

    @cache
    def loss(start, stop):
        x = np.array(design)[:, start:stop]
        return -linprog(-y[start:stop], A_eq=x, b_eq=[0, 0], bounds=(tau - 1, tau)).fun

    allowed = [(0, *dates, n) for dates in itertools.combinations(range(n), 2)]
    allowed = [edges for edges in allowed if np.diff(edges).min() >= shortest]
    best = min(allowed, key=lambda edges: sum(map(loss, edges, edges[1:])))
    assert tuple(search(design, y, [tau], 2, shortest, anchors=3)[0]) == best


@pytest.mark.parametrize(
    ("coefficients", "dates", "share"),
    [([[1, 1], [2, 2], [1, 1.5]], [0.3, 0.7], 0.1), ([[1, 1]], [], 1.0)],
)
def test_pruning_saves_fits(monkeypatch, coefficients, dates, share):
    y, x = processes.cointegration(1000, coefficients, dates, rng=0)
    fit, counts = break_search.sweep_losses, []

    def counted(*piece):
        losses = fit(*piece)
        counts[-1] += losses.size
        return losses

    def break_dates():
        counts.append(0)
        return mcsim.quantile_cointegration(y, x, breaks=2).break_dates.tolist()

    monkeypatch.setattr(break_search, "sweep_losses", counted)
    pruned = break_dates()
    monkeypatch.setattr(break_search, "_LEAST_GAIN", np.inf)
    assert pruned == break_dates()
    assert counts[0] < share * counts[1]
