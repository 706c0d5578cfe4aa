import numpy as np
import pytest
from scipy import stats

from mcsim.processes.functionals import (
    draw_dickey_fuller,
    draw_paths,
    expand,
    least_squares_moments,
)


@pytest.mark.parametrize("c", [-10_000, -30, -1, 0, 2])
def test_moments_match_their_closed_forms(c, rng):
    series = expand(np.array([c], dtype=float))
    score, square = (
        m[:, 0, 0] for m in least_squares_moments(series, draw_paths(series, rng, 100_000))
    )
    mean_square = (np.expm1(2 * c) - 2 * c) / (4 * c * c) if c else 0.5
    # A stochastic integral has mean zero and, by Itô's isometry, the variance E∫J².
    for draws, expected in ((square, mean_square), (score, 0), (score**2, mean_square)):
        assert abs(draws.mean() - expected) < 4 * draws.std() / np.sqrt(draws.size)


@pytest.mark.parametrize("c", [-10, 0, 4, 30])
def test_the_ratio_matches_regressions_on_long_autoregressions(c, rng):
    steps, reps = 1000, 3000
    shocks, x = rng.standard_normal((steps, reps)), np.zeros((steps, reps))
    for t in range(1, steps):
        x[t] = np.exp(c / steps) * x[t - 1] + shocks[t - 1]
    drawn = draw_dickey_fuller(expand(np.array([c], dtype=float)), rng, 50_000)
    for terms in range(3):
        basis = np.linalg.qr(np.vander(np.arange(steps), terms, increasing=True).astype(float))[0]
        left = x - basis @ (basis.T @ x)
        ratios = (left * shocks).sum(axis=0) / np.linalg.norm(left, axis=0)
        assert stats.ks_2samp(ratios, drawn[:, terms, 0]).pvalue > 0.001
