import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.fft import dct

import mcsim
from mcsim import processes
from mcsim.estimators.long_run import BARTLETT, Window
from mcsim.inference.cointegration import robust_tests, weighted
from mcsim.inference.common import score_regression

TAUS = [0.1, 0.5, 0.9]


def tripling(n):
    return processes.Scaled(np.where(np.arange(n) < 0.8 * n, 1, 3))


Y, X = processes.cointegration(200, correlation=0.5, innovations=tripling(200), rng=1)


def rate(test):
    assert np.isfinite(test.pvalue).all()
    return np.mean(test.pvalue <= 0.05, axis=0)


@pytest.mark.parametrize(("trend", "ar"), [("c", []), ("ct", [0.5])])
def test_the_robust_tests_hold_their_size_where_the_standard_ones_fail(trend, ar):
    y, x = processes.cointegration(
        300, correlation=0.9, ar=ar, innovations=tripling(300), rng=2, reps=600
    )
    fit = mcsim.quantile_cointegration(y, x, TAUS, trend=trend)
    for test in (fit.wald(np.eye(len(fit.names))[-1], 1), fit.cusum_test(draws=99)):
        assert rate(test)[0] > 0.15
        assert rate(test.robust) == pytest.approx([0.05] * 3, abs=0.03)


def test_the_modification_is_needed_and_can_be_left_out():
    y, x = processes.cointegration(200, correlation=0.9, ar=[0.3], rng=3, reps=500)
    fit = mcsim.quantile_cointegration(y, x, trend="ct").robust
    assert rate(fit.wald([0, 0, 1], 1)) < 0.08 < 0.2 < rate(fit.plain.wald([0, 0, 1], 1))
    assert abs(np.median(fit.params[:, 2]) - 1) < np.median(fit.plain.params[:, 2] - 1) / 4
    plain = mcsim.quantile_cointegration(y, x, trend="ct", fully_modified=False).robust
    assert plain.params == pytest.approx(fit.plain.params)


def test_the_wald_test_allows_for_its_few_degrees_of_freedom(assert_rate):
    """Persistent errors leave six, and χ² would reject 11%."""
    y, x = processes.cointegration(100, ar=[0.8], rng=12, reps=2000)
    test = mcsim.quantile_cointegration(y, x, trend="ct").robust.wald([0, 0, 1], 1)
    assert_rate(test.pvalue <= 0.05, 0.05, 0.067)


def test_the_cosines_give_the_long_run_variance_although_the_spectrum_falls():
    """Their plain mean square would be under half of it."""
    n, root = 2000, 0.8
    scores = np.asarray(processes.autoregression(n, root=root, rng=13, reps=200))[:, None]
    constant = np.full((200, 1, n), n**-0.5)
    found = weighted._long_run(constant, constant[:, :0], scores, Window(BARTLETT, 4.0)).of_scores
    assert found.mean() == pytest.approx((1 - root) ** -2, abs=3 * found.std() / np.sqrt(200))


def test_they_keep_their_power():
    near = mcsim.quantile_cointegration(*processes.cointegration(400, rng=4, reps=400), TAUS)
    apart = mcsim.quantile_cointegration(
        *processes.cointegration(400, ar=[1], rng=5, reps=300), TAUS
    )
    for test in (near.wald([0, 1], 1.025), apart.cusum_test(draws=99)):
        assert (rate(test.robust) > np.maximum(rate(test) - 0.1, 0.4)).all()


def test_the_plain_fit_is_the_weighted_quantile_regression():
    fit = mcsim.quantile_cointegration(Y, X, 0.2).robust.plain
    sigma = fit.volatility
    assert sigma[170:].mean() / sigma[:150].mean() == pytest.approx(3, rel=0.3)
    design = np.c_[np.ones(200), X, sigma - sigma.mean()]
    expected = mcsim.quantreg(Y / sigma, design / sigma[:, None], 0.2)
    assert fit.params == pytest.approx(expected.params[:2])
    assert fit.objective == pytest.approx(expected.objective * sigma.mean())
    assert fit.fitted()[0.2].to_numpy() == pytest.approx(design @ expected.params)


def test_the_cusum_path_cumulates_the_residual_cosines(monkeypatch):
    """With every cosine kept and no change in volatility, it is a plain CUSUM of residuals."""
    y, x = processes.cointegration(101, correlation=0.9, rng=7)
    fit = mcsim.quantile_cointegration(y, x, 0.3).robust
    assert np.ptp(fit.volatility) == 0
    design = dct(np.c_[np.ones(101), x, np.diff(x, prepend=x[0])], norm="ortho", axis=0)
    scores = dct(0.3 - (1 - np.sign((y - fit.plain.fitted()[0.3]).round(9))) / 2, norm="ortho")
    residuals = scores - design @ np.linalg.lstsq(design, scores)[0]
    expected = (
        dct(residuals, 3, norm="ortho").cumsum() / np.linalg.norm(residuals) * (98 / 101) ** 0.5
    )
    monkeypatch.setattr(robust_tests, "_SHARE", 1)
    assert fit.cusum_test(kernel_bandwidth=0).path == pytest.approx(expected, abs=0.12)


@pytest.mark.parametrize(("trend", "breaks"), [("n", 0), ("c", 0), ("ct", 0), ("c", [90])])
def test_intervals_end_where_the_wald_test_starts_to_reject(trend, breaks):
    fit = mcsim.quantile_cointegration(Y, X, trend=trend, breaks=breaks).robust
    for row, (low, high) in zip(np.eye(len(fit.names)), fit.conf_int(0.9), strict=True):
        values = low + (high - low) * np.array([-1e-6, 1e-6, 1 - 1e-6, 1 + 1e-6])
        assert [fit.wald(row, value).pvalue < 0.1 for value in values] == [1, 0, 0, 1]


def test_standard_errors_match_the_estimates_spread():
    y, x = processes.cointegration(400, correlation=0.5, innovations=tripling(400), rng=8, reps=400)
    fit = mcsim.quantile_cointegration(y, x, TAUS).robust
    ratios = (fit.params[..., 1] - 1) / fit.standard_errors[..., 1]
    assert stats.iqr(ratios, axis=0, scale="normal") == pytest.approx([1] * 3, abs=0.2)


def test_a_coefficient_that_the_data_cannot_bound_has_an_infinite_end():
    data = mcsim.load_example()
    fit = mcsim.quantile_cointegration(data["tbill"], data["inflation"], 0.1).robust
    assert fit.conf_int()[1, 1] == np.inf
    assert fit.wald([0, 1], 1e6).pvalue > 0.05
    assert "cannot bound" in " ".join(fit.summary().split())


def test_regimes_are_compared_and_their_dates_kept():
    y, x = processes.cointegration(
        200, [[0, 1], [9, 1]], [0.4], innovations=tripling(200), rng=9, reps=400
    )
    known = mcsim.quantile_cointegration(y, x, TAUS, breaks=[79]).robust
    assert rate(known.wald([0, 1, 0, -1])) == pytest.approx([0.05] * 3, abs=0.035)
    assert rate(known.wald([[1, 0, -1, 0], [0, 1, 0, -1]]))[1] > 0.8
    found = mcsim.quantile_cointegration(np.asarray(y)[0], np.asarray(x)[0], TAUS, breaks=1)
    assert found.robust.break_dates.tolist() == found.break_dates.tolist()
    low, high = found.robust.break_intervals[:, 0].T
    assert ((low > 60) & (low <= 79) & (high >= 79) & (high < 100)).all()


def test_a_tests_twin_is_the_twins_test_and_follows_its_options():
    dates = pd.period_range("1970Q1", periods=200, freq="Q")
    fit = mcsim.quantile_cointegration(pd.Series(Y, dates), pd.Series(X, dates), TAUS)
    for test in (lambda f: f.wald([0, 1], 1), lambda f: f.cusum_test(draws=199, rng=5)):
        twin = pickle.loads(pickle.dumps(test(fit))).robust
        assert twin.to_dict() == test(fit.robust).to_dict()
        assert twin.volatility.index.equals(dates)
        assert "Robust to changing volatility" in test(fit).summary()
    cusum = fit.robust.cusum_test
    assert cusum(draws=199).mcse.draws == 199
    assert cusum(rng=1).pvalue.tolist() != cusum(rng=2).pvalue.tolist()
    assert cusum(kernel_bandwidth=12).stat.tolist() != cusum().stat.tolist()
    smooth = mcsim.quantile_cointegration(Y, X, kernel="bartlett", kernel_bandwidth=10).robust
    assert smooth.wald([0, 1], 1).critical_values["5%"] == pytest.approx(stats.f.ppf(0.95, 1, 16))


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
def test_a_replication_has_its_own_result_and_a_failed_one_is_nan():
    y, x = (mcsim.Replications(np.array([z, z[::-1], z * np.nan])) for z in (Y, X))
    many, one = (mcsim.quantile_cointegration(*data, TAUS).robust for data in ((y, x), (Y, X)))
    for read in (
        lambda fit: fit.conf_int(),
        lambda fit: fit.volatility,
        lambda fit: fit.wald([0, 1], 1).pvalue,
        lambda fit: fit.cusum_test().pvalue,
    ):
        assert read(many)[0] == pytest.approx(read(one))
        assert np.isnan(read(many)[2]).all()


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([1e-8, 3, 1e8]), st.sampled_from([1e-8, -7, 1e8]))
def test_units_and_level_do_not_matter(seed, y_unit, x_unit):
    y, x = processes.cointegration(120, innovations=tripling(120), rng=seed)
    base, moved = (
        mcsim.quantile_cointegration(*data, [0.3, 0.5]).robust
        for data in ((y, x), ((y + 1e4) * y_unit, (x - 1e3) * x_unit))
    )
    ends = np.sort(moved.conf_int()[:, 1] * x_unit / y_unit)
    assert ends == pytest.approx(base.conf_int()[:, 1], rel=1e-6)
    assert moved.volatility == pytest.approx(base.volatility * y_unit, rel=1e-6, abs=0)
    assert moved.cusum_test().stat == pytest.approx(base.cusum_test().stat, rel=1e-5)


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@pytest.mark.parametrize("fault", ["still start", "outlier", "rounded"])
def test_awkward_series_are_tested_at_about_the_right_size(fault):
    y, x = map(np.array, processes.cointegration(200, rng=10, reps=300))
    if fault == "still start":
        y[:, :20], x[:, :20] = y[:, 20:21], x[:, 20:21]
    elif fault == "outlier":
        y[:, 70] += 30
    else:
        y, x = y.round(), x.round()
    fit = mcsim.quantile_cointegration(*map(mcsim.Replications, (y, x)), [0.25, 0.5]).robust
    assert np.isfinite(fit.standard_errors).all()
    assert (rate(fit.wald([0, 1], 1)) < 0.12).all()
    # While both series stand still so does the error, which is some evidence against the null.
    assert (rate(fit.cusum_test(draws=39)) < (0.25 if fault == "still start" else 0.12)).all()


def test_only_changing_volatility_gets_the_warning():
    with pytest.warns(mcsim.InferenceWarning, match=r"volatility of the errors of y.*\.robust"):
        fit = mcsim.quantile_cointegration(Y, X)
    assert fit.robust.notes == ()
    pairs = zip(
        *map(np.asarray, processes.cointegration(200, ar=[0.8], rng=11, reps=200)), strict=True
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        for y, x in pairs:
            mcsim.quantile_cointegration(y, x)
    assert len(caught) <= 7


def test_work_in_pieces_gives_the_same_numbers(monkeypatch):
    def numbers():
        fit = mcsim.quantile_cointegration(Y, X, [0.11, 0.52, 0.83])
        return np.c_[fit.conf_int()[:, 1], fit.robust.conf_int()[:, 1], fit.cusum_test().stat]

    whole = numbers()
    monkeypatch.setattr(score_regression, "_VALUES_PER_PIECE", 1)
    assert numbers() == pytest.approx(whole)
    with pytest.raises(mcsim.InputError, match="jobs"):
        mcsim.quantile_cointegration(Y, X, breaks=1, jobs=0)
