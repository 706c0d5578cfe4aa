import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

import mcsim


def optimum(y, X, tau):
    """The dual programme's value, from HiGHS."""
    found = linprog(
        -y, A_eq=sparse.csr_matrix(X.T), b_eq=np.zeros(X.shape[1]), bounds=(tau - 1, tau)
    )
    assert found.success
    return -found.fun


def loss(y, X, params, tau):
    residuals = y - X @ params
    return residuals @ (tau - (residuals < 0))


def random_problem(rng):
    n, p = rng.integers(6, 150), rng.integers(1, 6)
    draws = [
        lambda size: rng.standard_normal(size),
        lambda size: rng.standard_t(1.5, size),
        lambda size: rng.integers(-2, 3, size).astype(float),
        lambda size: rng.choice([0, 0.25, -0.25], size, p=[0.8, 0.1, 0.1]),
        lambda size: rng.integers(0, 2, size).astype(float),
        lambda size: rng.standard_normal(size).round(1).cumsum(axis=0),
    ]
    X = draws[rng.integers(6)]((n, p))
    if rng.random() < 0.8:
        X[:, rng.integers(p)] = 1
    y = draws[rng.integers(6)](n) + (rng.random() < 0.4) * X @ rng.integers(-2, 3, p)
    if rng.random() < 0.2:
        rows = rng.integers(n, size=n)
        X, y = X[rows], y[rows]
    return (y, X) if np.linalg.matrix_rank(X) == p else random_problem(rng)


@pytest.mark.parametrize("problems", [400, pytest.param(4000, marks=pytest.mark.slow)])
def test_the_objective_equals_linprogs_even_with_heavy_ties(problems):
    rng = np.random.default_rng(problems)
    for _ in range(problems):
        y, X = random_problem(rng)
        taus = [rng.uniform(0.01, 0.99), 0.5, rng.integers(1, y.size) / y.size]
        fit = mcsim.quantreg(y, X, taus)
        for tau, params, objective in zip(taus, fit.params, fit.objective, strict=True):
            best = pytest.approx(optimum(y, X, tau), rel=1e-9, abs=1e-11)
            assert (loss(y, X, params, tau), objective) == (best, best)


def test_coefficients_equal_rs(run_r, rng):
    X, taus = np.column_stack([np.ones(81), rng.standard_normal((81, 2))]), [0.13, 0.5, 0.9]
    y = X @ [1, 2, -1] + rng.standard_t(3, 81)
    data = f"X <- matrix(c({','.join(map(str, X.T.ravel()))}), 81); y <- c({','.join(map(str, y))})"
    code = "for (tau in c(.13, .5, .9)) cat(rq.fit.br(X, y, tau)$coef, '')"
    expected = run_r("quantreg", data.replace(",", ",\n") + "\n" + code)
    assert mcsim.quantreg(y, X, taus).params.ravel() == pytest.approx(expected, abs=1e-10)


def test_an_intercept_alone_gives_the_sample_quantile(rng):
    y, taus = rng.integers(0, 30, 100), np.arange(1, 20) / 20
    expected = np.sort(y)[np.rint(100 * taus).astype(int) - 1]
    assert mcsim.quantreg(y, np.ones(100), taus).params[:, 0] == pytest.approx(expected, abs=1e-12)


def test_a_level_of_1e14_costs_no_digits(rng):
    x, y = (rng.integers(-40, 40, 300).cumsum() / 4 for _ in range(2))  # exact at that level too
    near, far = (mcsim.quantreg(y + a, np.c_[x + a, np.ones(300)], [0.2, 0.5]) for a in (0, 1e14))
    assert far.params[:, 0] == pytest.approx(near.params[:, 0], rel=1e-11)
    assert far.objective == pytest.approx(near.objective, rel=1e-11)


@pytest.mark.parametrize("row", [0, 50, 99])
def test_a_wild_outlier_does_not_move_the_fit(rng, row):
    X, y = np.c_[np.ones(100), rng.standard_normal(100)], rng.standard_normal(100)
    y[row] = 100
    expected = mcsim.quantreg(y, X, [0.3, 0.6]).params
    y[row] = 1e14
    assert mcsim.quantreg(y, X, [0.3, 0.6]).params == pytest.approx(expected, rel=1e-10)


@given(
    st.integers(0, 10**6),
    st.sampled_from([1e-8, 1e8, 0.3, 1e-200]),
    st.sampled_from([1e-8, 7, 1e8]),
)
def test_fits_follow_the_units(seed, y_unit, x_unit):
    y, X = random_problem(np.random.default_rng(seed))
    base, scaled = mcsim.quantreg(y, X, 0.37), mcsim.quantreg(y * y_unit, X * x_unit, 0.37)
    assert scaled.objective / y_unit == pytest.approx(base.objective, rel=1e-9, abs=1e-11)
    assert loss(y, X, scaled.params * x_unit / y_unit, 0.37) == pytest.approx(
        base.objective, abs=1e-8
    )


def test_a_large_problem_of_nothing_but_ties_finishes(rng):
    X = np.c_[np.ones(20_000), rng.integers(0, 3, (20_000, 4))]
    y = rng.choice([0, 1, -1], 20_000, p=[0.8, 0.1, 0.1])
    fit = mcsim.quantreg(y, X, [0.05, 0.3, 0.5, 0.95])
    assert fit.params == pytest.approx(np.c_[[-1, 0, 0, 1], np.zeros((4, 4))], abs=1e-10)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (
            np.c_[np.ones(9), np.arange(9), 3 * np.arange(9) + 0.1],
            "column X3 is zero or a combination",
        ),
        (np.c_[np.ones(9), np.zeros(9)], "rank-deficient"),
        (np.ones((9, 12)), "12 columns but 9 rows"),
        (np.ones(8), "y has 9 observations and X has 8"),
        (np.r_[np.ones(8), np.nan], "X is NaN or infinite in row 8"),
    ],
)
def test_a_bad_design_is_refused(X, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.quantreg(np.arange(9) ** 2, X)


def test_rows_in_different_orders_are_refused():
    data = mcsim.load_example()
    with pytest.raises(mcsim.InputError, match="indexes of y and X differ"):
        mcsim.quantreg(data["tbill"][::-1], data[["income"]])
