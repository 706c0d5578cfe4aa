import itertools

import numpy as np
import pytest

from mcsim.estimators.linear import orthonormalise
from mcsim.inference.cointegration import break_search


def median_loss(y):
    return np.abs(y - np.median(y)).sum()


@pytest.mark.parametrize("values_per_piece", [7, 300, 1e9])
@pytest.mark.parametrize("breaks", [1, 2, 3])
def test_pieces_of_any_size_find_the_best_partition(rng, monkeypatch, values_per_piece, breaks):
    monkeypatch.setattr(break_search, "_VALUES_PER_PIECE", values_per_piece)
    n, shortest = 30, 4
    ys, bases = rng.standard_normal((2, n)), np.array([orthonormalise(np.ones((1, n)))[0]] * 2)
    found = break_search.best_partitions(bases, ys, np.array([0.5]), breaks, shortest)
    allowed = [(0, *dates, n) for dates in itertools.combinations(range(n), breaks)]
    allowed = [edges for edges in allowed if np.diff(edges).min() >= shortest]
    for y, (edges,) in zip(ys, found, strict=True):
        losses = {e: sum(map(median_loss, np.split(y, e[1:-1]))) for e in allowed}
        assert losses[tuple(edges)] == pytest.approx(min(losses.values()), rel=1e-10)
