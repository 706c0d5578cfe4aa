import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import mcsim
from mcsim.estimators import band
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.quantile_fit import fit_quantiles

SMOOTH = (
    "normal",
    "cauchy",
    "leverage",
    "rare dummies",
    "sorted",
    "trend",
    "seasons",
    "no constant",
    "outliers",
)
ROUGH = ("counts", "mostly zero", "repeated rows", "perfect fit", "one quiet group")


def problem(kind, n, rng):
    X, errors = np.c_[np.ones(n), rng.standard_normal((n, 4))], rng.standard_normal(n)
    time, slopes = np.arange(n), np.array([1, 2, -1, 0, 3])
    match kind:
        case "cauchy":
            errors = rng.standard_cauchy(n)
        case "leverage":
            X[:, 1:] = rng.standard_cauchy((n, 4))
        case "rare dummies":
            X[:, 2:] = rng.permutation(n)[:, None] // [1, 3, 11] == 1
        case "sorted":
            errors.sort()
        case "trend":
            X[:, 1], X[:, 2], errors = time, X[:, 2].cumsum(), errors.cumsum()
        case "seasons":
            X[:, 1:] = time[:, None] % [2, 8, 13, 21] == 1
            errors *= 1 + time % 8
        case "no constant":
            X[:, 0] = rng.exponential(size=n)
            X[::7] = 0
        case "outliers":
            errors[::50] += 1e6
        case "counts":
            X[:, 1:], errors = rng.integers(0, 3, (n, 4)), rng.poisson(2, n)
        case "mostly zero":
            return np.maximum(X[:, 1] + errors - 1, 0), X
        case "repeated rows":
            rows = rng.integers(40, size=n)
            X, errors = X[rows], errors[rows]
        case "perfect fit":
            errors *= 0
        case "one quiet group":
            X[:, 1] = time % 2
            errors *= np.where(time % 2, 1e-4, 1)
    return X @ slopes + errors, X


def losses(residuals, taus):
    return np.sum(residuals * (np.array(taus)[:, None] - (residuals < 0)), axis=1)


@pytest.fixture
def solved_sizes(monkeypatch):
    """The number of points in each problem that reaches the simplex method."""
    sizes = []

    def counting(q, y, taus):
        sizes.append(y.size)
        return fit_quantiles(q, y, taus)

    monkeypatch.setattr(band, "fit_quantiles", counting)
    return sizes


@pytest.mark.parametrize("kind", SMOOTH + ROUGH)
def test_a_large_fit_attains_linprogs_optimum(rng, solved_sizes, kind):
    (y, X), taus = problem(kind, 5000, rng), [0.5, 0.0004, 0.93]
    fit = mcsim.quantreg(y, X, taus)
    assert solved_sizes[0] < 2000
    found = [linprog(-y, A_eq=X.T, b_eq=np.zeros(5), bounds=(tau - 1, tau)) for tau in taus]
    best = pytest.approx([-one.fun for one in found], rel=1e-9, abs=1e-9)
    assert fit.objective == best
    assert losses(y - fit.params @ X.T, taus) == best


def test_a_large_fit_has_rs_coefficients_and_standard_errors(run_r):
    code = """set.seed(1); x <- rexp(6000); y <- x + (1 + x) * rt(6000, 3); cat(x, y, "")
    for (tau in c(.0301, .4321)) cat(coef(summary(rq(y ~ x, tau), se="nid"))[, 1:2], "")"""
    x, y, theirs = np.split(run_r("quantreg", code), [6000, 12_000])
    fit, theirs = mcsim.quantreg(y, np.c_[np.ones(6000), x], [0.0301, 0.4321]), theirs.reshape(2, 4)
    assert fit.params == pytest.approx(theirs[:, :2], abs=1e-10)
    assert fit.standard_errors == pytest.approx(theirs[:, 2:], rel=1e-5)


@settings(max_examples=300)
@given(
    st.sampled_from(SMOOTH + ROUGH),
    st.integers(60, 600),
    st.integers(10, 60),
    st.sampled_from([1e-6, 0.01, 0.25, 0.5, 0.9, 1 - 1e-6]) | st.floats(0.001, 0.999),
    st.integers(0, 10**6),
)
def test_even_a_tiny_subsample_leads_to_the_plain_optimum(kind, n, size, tau, seed):
    y, X = problem(kind, n, np.random.default_rng(seed))
    q, taus = orthonormalise(X.T.copy())[0], np.array([tau])
    ours, plain = band.fit_in_bands(q, y, taus, size), fit_quantiles(q, y, taus)
    assert losses(y - ours @ q, taus) == pytest.approx(
        losses(y - plain @ q, taus), rel=1e-9, abs=1e-9
    )


def test_of_many_optima_it_takes_the_one_just_below_tau(rng):
    y, taus = rng.permutation(10_000) + 1.0, np.array([0.1, 0.5, 0.75])
    fit = mcsim.quantreg(y, np.ones(y.size), taus)
    assert fit.params[:, 0] == pytest.approx(10_000 * taus, abs=1e-8)


@pytest.mark.parametrize("tau", [0.001, 0.5, 0.9])
@pytest.mark.parametrize("kind", SMOOTH + ROUGH)
def test_hard_data_do_not_multiply_the_work(rng, solved_sizes, kind, tau):
    mcsim.quantreg(*problem(kind, 50_000, rng), tau)
    assert sum(solved_sizes) < 50_000 * (0.6 if kind in SMOOTH else 1.5)


def test_a_failed_band_gives_way_to_the_whole_sample(rng, monkeypatch):
    y, X = problem("normal", 5000, rng)
    expected = mcsim.quantreg(y, X).params

    def failing(q, y, taus):
        return fit_quantiles(q, y, taus) * (1 if y.size == 5000 else np.nan)

    monkeypatch.setattr(band, "fit_quantiles", failing)
    assert mcsim.quantreg(y, X).params == pytest.approx(expected, abs=1e-12)


def test_residuals_keep_the_order_of_the_rows_given():
    data = mcsim.load_example().dropna().assign(const=1.0)[::-1]
    y, X = data["tbill"], data[["unemployment", "const"]]
    fit = mcsim.quantreg(y, X)
    assert fit.residuals == pytest.approx((y - X @ fit.params).to_numpy(), abs=1e-10)


def test_a_value_that_dwarfs_the_rest_is_fitted_or_refused(rng):
    y, X = problem("counts", 5000, rng)
    y[7] = 1e3
    expected = mcsim.quantreg(y, X).params
    y[7] = 1e79
    assert mcsim.quantreg(y, X).params == pytest.approx(expected, abs=1e-10)
    y[7] = 2.0**1023
    with pytest.raises(mcsim.InputError, match=r"y is 8.99e\+307 in row 7"):
        mcsim.quantreg(y, X)


def test_the_data_are_neither_changed_nor_kept(rng):
    y, X = problem("normal", 100, rng)
    X = np.asfortranarray(X[:, ::-1])
    given = y.copy(), X.copy()
    fit, expected = mcsim.quantreg(y, X), mcsim.quantreg(y.tolist(), X.tolist())
    assert (y == given[0]).all()
    assert (given[1] == X).all()
    y[:], X[:] = 0, 0
    assert fit.to_dict() == expected.to_dict()


@pytest.mark.parametrize("n", [300, 5000])
def test_the_most_extreme_quantiles_are_the_envelopes_of_the_data(rng, n):
    y, X = problem("normal", n, rng)
    under = linprog(-X.mean(axis=0), A_ub=X, b_ub=y, bounds=(None, None)).x
    over = linprog(X.mean(axis=0), A_ub=-X, b_ub=-y, bounds=(None, None)).x
    fit = mcsim.quantreg(y, X, [1e-300, 1e-16, 1 - 1e-15])
    assert fit.params == pytest.approx(np.array([under, under, over]), abs=1e-8)


@pytest.mark.parametrize("n", [300, 5000])
def test_a_quantile_of_zeros_has_coefficients_of_exactly_zero(rng, n):
    y, X = problem("mostly zero", n, rng)
    assert not mcsim.quantreg(y, X, 0.1).params.any()
    assert not mcsim.quantreg(0 * y, X).params.any()


@pytest.mark.parametrize("n", [300, 5000])
def test_a_dummy_absorbs_a_huge_value_or_the_fit_warns(rng, n):
    y, X = problem("normal", n, rng)
    expected = mcsim.quantreg(y[1:], X[1:], 0.43).params
    X = np.c_[X, np.arange(n) == 0]
    y[0] = 1e9
    assert mcsim.quantreg(y, X, 0.43).params[:-1] == pytest.approx(expected, abs=1e-6)
    y[0] = 1e20
    with pytest.warns(mcsim.InferenceWarning, match="lost in their rounding"):
        mcsim.quantreg(y, X, 0.43)


def test_a_quantile_among_huge_values_leaves_the_others_alone(rng):
    """They include the first and the middle row, from which the solver guesses the centre."""
    y, X = problem("normal", 300, rng)
    y[::10] = 1e3
    expected = mcsim.quantreg(y, X).params
    y[::10] = 1e30
    median, top = mcsim.quantreg(y, X, [0.5, 0.999]).params
    assert median == pytest.approx(expected, abs=1e-10)
    assert top / 1e30 == pytest.approx([1, 0, 0, 0, 0], abs=1e-10)


def test_a_huge_value_in_every_january_leaves_the_median_alone(rng):
    """With 15 years of months, these are the rows from which `quantreg` guesses the centre."""
    y, X = problem("normal", 180, rng)
    y[::12] = 1e3
    expected = mcsim.quantreg(y, X).params
    y[::12] = 1e30
    assert mcsim.quantreg(y, X).params == pytest.approx(expected, abs=1e-10)
