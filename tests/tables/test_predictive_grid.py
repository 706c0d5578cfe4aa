import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm

import mcsim
from mcsim.inference.predictive.fits import predictive_fits
from mcsim.tables.build import find_recipe
from mcsim.tables.predictive_grid import t_ratio_grid
from mcsim.tables.predictive_lines import fit_line

DELTAS, TAUS = (
    np.array([0, 0.25, 0.5, 0.75, 0.95, 1]),
    np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.9]),
)


def general_t_ratios(shocks, roots):
    mixed = DELTAS[:, None] * shocks[0] + np.sqrt(1 - DELTAS[:, None] ** 2) * shocks[1]
    xs = np.concatenate([lfilter([1], [1, -root], mixed) for root in roots])
    fits = predictive_fits(np.tile(shocks[0], (len(xs), 1)), xs, np.zeros(len(xs), dtype=int), TAUS)
    return (fits.slope / fits.standard_error).reshape(roots.size, DELTAS.size, TAUS.size)


def test_the_fast_kernel_equals_the_general_solver_on_every_cell_of_the_thesis_grid(rng):
    roots = 1 + find_recipe("predictive_t").presets["thesis"].axes["c"] / 1000
    shocks = rng.standard_normal((2, 2, 1001))
    for draw, fast in zip(shocks, t_ratio_grid(shocks, roots, DELTAS, TAUS), strict=True):
        np.testing.assert_allclose(fast, general_t_ratios(draw, roots), atol=1e-7)


@pytest.mark.parametrize("n", [80, 200, 1500])
def test_it_stays_exact_when_the_line_leaves_the_band(rng, n):
    """Big jumps in c, an explosive predictor and skewed errors all push the fit out of the band."""
    roots = 1 + np.array([9.5, -n, 0, 15, -20]) / n
    shocks = np.concatenate(
        [rng.standard_normal((20, 2, n + 1)), rng.lognormal(size=(10, 2, n + 1)) - 1.6]
    )
    for draw, fast in zip(shocks, t_ratio_grid(shocks, roots, DELTAS, TAUS), strict=True):
        np.testing.assert_allclose(fast, general_t_ratios(draw, roots), rtol=1e-5, atol=1e-6)


def test_the_standard_error_is_powells_matrix_sandwich():
    y, x = mcsim.processes.predictive_system(150, -5, -0.9, rng=1)
    X = np.c_[np.ones(150), x[:-1]]
    residuals = mcsim.quantreg(y[1:], X, 0.3).residuals
    density = norm.pdf(residuals, scale=1.06 * residuals.std(ddof=1) * 150**-0.2)
    bread = np.linalg.inv(X.T * density @ X)
    expected = np.sqrt(0.3 * 0.7 * (bread @ X.T @ X @ bread)[1, 1])
    assert mcsim.predictive_quantile(y, x, 0.3).standard_error == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("spread", [1e-12, 1e-10, 1e-8])
def test_points_that_the_line_meets_almost_together_are_told_apart(rng, spread):
    """Near copies of a point differ only in the bits of their speeds that hold their positions."""
    for _ in range(50):
        x, y = rng.standard_normal((2, 40)).repeat(3, 1) + spread * rng.standard_normal((2, 120))
        x, y = x[y.argsort()] - x.mean(), np.sort(y)
        work = np.empty(120), np.empty(120, dtype=np.int64)
        i, j = fit_line(x, y, np.abs(x).max(), 0.31, 30, 45, *work)
        residuals = y - y[i] - (x - x[i]) * (y[j] - y[i]) / (x[j] - x[i])
        best = mcsim.quantreg(y, np.c_[np.ones(120), x], 0.31).objective
        assert residuals @ (0.31 - (residuals < 0)) == pytest.approx(best, rel=1e-11)


def test_a_start_on_the_very_edge_of_the_band_still_reaches_the_optimum(rng):
    """The first band starts at rank 144, so rounding alone says whether the first line is in it."""
    n, edge = 400, 143
    work = np.empty(n), np.empty(n, dtype=np.int64)
    for _ in range(200):
        x, y = rng.standard_normal(n), np.sort(rng.normal(0.4, size=n))
        x[edge] = -8
        x -= x.mean()
        runs, rises = np.delete([x - x[edge], y - y[edge]], edge, axis=1)
        best = np.abs(rises - np.outer(rises / runs, runs)).sum(axis=1).argmin()
        reach = -x[edge] * (1 - 1e-15)  # as rounding may have it
        i, j = fit_line(x, y, reach, 0.5, edge, best + (best >= edge), *work)
        slope = mcsim.quantreg(y, np.column_stack([np.ones(n), x])).params[1]
        assert (y[j] - y[i]) / (x[j] - x[i]) == pytest.approx(slope, abs=1e-10)
