"""The Fourier and nonlinear forms of the unit-root tests."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import cvtables
import mcsim
from mcsim import processes

pytestmark = pytest.mark.filterwarnings("ignore:with both fourier and nonlinear")

N, TAUS = 150, [0.2, 0.5, 0.8]
TIME = np.arange(1, N + 1) / N
WALK = np.asarray(processes.autoregression(N, ar=[0.4], rng=3))
CYCLE = np.asarray(processes.autoregression(N, root=0.5, rng=4)) + 4 * np.sin(
    4.6 * np.pi * TIME + 1
)


def wave(frequency):
    return np.column_stack([f(2 * np.pi * frequency * TIME) for f in (np.sin, np.cos)])


def regression(y, frequency, nonlinear=False):
    """Δy and its design with a trend and one lag: the level first, then the constant."""
    terms = np.column_stack([np.ones(N), TIME, *([wave(frequency)] if frequency else [])])
    gap = sm.OLS(y, terms).fit().resid
    level = gap**3 / np.mean(gap**2) if nonlinear else y
    return np.diff(y)[1:], np.column_stack([level[1:-1], terms[2:], np.diff(y)[:-1]])


@pytest.mark.parametrize(("fourier", "nonlinear"), [(1.7, False), (None, True), (0.4, True)])
def test_the_roots_are_those_of_the_regression_written_out(fourier, nonlinear):
    options = {"trend": "ct", "lags": 1, "fourier": fourier, "nonlinear": nonlinear, "draws": 99}
    result, data = (
        mcsim.quantile_unit_root(WALK, TAUS, **options),
        regression(WALK, fourier, nonlinear),
    )
    assert result.root == pytest.approx(1 + mcsim.quantreg(*data, TAUS).params[:, 0])
    assert result.least_squares_root == pytest.approx(1 + sm.OLS(*data).fit().params[0])
    assert mcsim.quantile_ks(WALK, TAUS, **options).process == pytest.approx(result.stat)


def test_the_search_and_its_f_test_are_those_of_least_squares():
    fits = {k / 10: sm.OLS(*regression(WALK, k / 10)).fit() for k in range(1, 51)}
    frequency = min(fits, key=lambda k: fits[k].ssr)
    result = mcsim.adf(WALK, trend="ct", lags=1, fourier="auto", draws=99)
    assert (result.frequency, result.stat) == (frequency, pytest.approx(fits[frequency].tvalues[0]))
    plain = sm.OLS(*regression(WALK, None)).fit()
    assert result.fourier_test.stat == pytest.approx(fits[frequency].compare_f_test(plain)[0])


@given(st.floats(0.1, 5), st.floats(-300, 300), st.floats(-300, 300), st.booleans())
def test_a_wave_of_the_given_frequency_changes_nothing(frequency, sine, cosine, nonlinear):
    options = {"fourier": frequency, "nonlinear": nonlinear, "draws": 19}
    moved = WALK + wave(frequency) @ [sine, cosine]
    before, after = (mcsim.quantile_unit_root(y, TAUS, **options) for y in (WALK, moved))
    assert after.stat == pytest.approx(before.stat, abs=1e-6)
    assert after.robust.stat == pytest.approx(before.robust.stat, abs=1e-6)
    before, after = (mcsim.adf(y, fourier=frequency, draws=19) for y in (WALK, moved))
    assert after.stat == pytest.approx(before.stat, abs=1e-6)


def test_given_forms_read_their_own_tables():
    for name, options, axes in [
        ("fourier_t", {"fourier": 1.25}, {"frequency": 1.25}),
        ("kss_t", {"nonlinear": True}, {}),
    ]:
        result = mcsim.quantile_unit_root(WALK, TAUS, trend="ct", method="asymptotic", **options)
        expected = cvtables.load(name).cdf(result.stat, trend="ct", delta=result.delta, **axes)
        assert (result.pvalue, result.mcse) == (pytest.approx(expected), None)


def test_the_small_sample_correction_restores_the_size():
    y = processes.autoregression(100, rng=8, reps=3000)
    options = {"tau": [0.1, 0.9], "trend": "ct", "fourier": 1}
    raw, corrected = (
        mcsim.quantile_unit_root(y, method=m, **options) for m in ("asymptotic", "limit")
    )
    assert 0.035 < np.mean(corrected.pvalue <= 0.05) < 0.065 < np.mean(raw.pvalue <= 0.05)
    assert ((corrected.pvalue <= 0.05) == (corrected.stat <= corrected.critical_values["5%"])).all()


@pytest.fixture(scope="module")
def searched_walks():
    y = processes.autoregression(100, rng=10, reps=4000)
    options = {"tau": [0.1, 0.9], "trend": "ct", "fourier": "auto"}
    return y, options, mcsim.quantile_unit_root(y, draws=19, **options).stat


@pytest.mark.parametrize(("method", "draws"), [("limit", 19_999), ("fast-bootstrap", 499)])
def test_the_correction_after_a_search_is_neither_missing_nor_too_large(
    searched_walks, method, draws, assert_rate
):
    """Without it the tails reject 8.6%, and with that for a given frequency 3.5%."""
    y, options, stats = searched_walks
    few = mcsim.quantile_unit_root(y[:20], method=method, draws=draws, **options)
    total = draws if method == "limit" else 20 * draws
    assert_rate(stats.ravel() < few.critical_values["5%"].mean(), 0.05, 0.062, draws=total)


@pytest.mark.parametrize("fourier", [1, "auto"])
def test_two_sided_critical_values_lie_around_the_one_sided(fourier):
    less, both = (
        mcsim.quantile_unit_root(
            WALK, TAUS, trend="ct", fourier=fourier, alternative=side, draws=199
        )
        for side in ("less", "two-sided")
    )
    assert both.critical_values["10%"][:, 0] == pytest.approx(less.critical_values["5%"])


def test_auto_finds_a_wave_and_says_when_there_is_none():
    found, absent = (mcsim.quantile_unit_root(y, fourier="auto", draws=199) for y in (CYCLE, WALK))
    assert found.frequency == pytest.approx(2.3, abs=0.11)
    assert max(found.pvalue, found.fourier_test.pvalue, found.robust.fourier_test.pvalue) < 0.05
    assert min(absent.fourier_test.pvalue, absent.robust.fourier_test.pvalue) > 0.05
    assert found.fitted_trend == pytest.approx(4 * np.sin(4.6 * np.pi * TIME + 1), abs=1)


@pytest.mark.parametrize("method", ["limit", "bootstrap", "fast-bootstrap"])
def test_every_law_allows_for_the_search(method):
    """Searching costs about half a standard deviation over knowing the frequency."""
    options = {"method": method, "draws": 499, "lags": 0}
    searched = mcsim.quantile_unit_root(CYCLE, fourier="auto", **options)
    given = mcsim.quantile_unit_root(CYCLE, fourier=searched.frequency, **options)
    for one, other in ((searched, given), (searched.robust, given.robust)):
        assert one.stat == other.stat
        assert one.critical_values["10%"] < other.critical_values["10%"] - 0.3


def test_the_searched_tests_hold_their_size():
    y = processes.autoregression(60, rng=6, reps=600)
    adf = mcsim.adf(y, fourier="auto", lags=0, draws=1999)
    wild = mcsim.adf(y, fourier="auto", lags=0, draws=19).robust
    each, few = (
        mcsim.quantile_unit_root(y, fourier="auto", lags=0, draws=draws) for draws in (1999, 19)
    )
    for test in (adf, adf.fourier_test, wild, wild.fourier_test, few.robust):
        assert np.mean(test.pvalue <= 0.1) == pytest.approx(0.1, abs=0.04)
    # The small-sample correction allows for chosen lags, so with none it errs on the safe side.
    assert 0.03 < np.mean(each.pvalue <= 0.1) < 0.1


def test_a_wave_with_the_cube_points_to_the_bootstrap():
    options = {"fourier": "auto", "nonlinear": True, "draws": 19}
    with pytest.warns(mcsim.InferenceWarning, match="rejects too often"):
        assert mcsim.quantile_unit_root(WALK, **options).robust.notes == ()
    assert mcsim.quantile_unit_root(WALK, method="bootstrap", **options).notes == ()


def test_replications_give_each_series_its_own_result():
    many = mcsim.Replications([WALK, CYCLE, WALK[::-1], np.ones(N)])
    for test in (mcsim.adf, mcsim.quantile_unit_root, mcsim.quantile_ks):
        with pytest.warns(mcsim.InferenceWarning, match="some replications are NaN"):
            together = test(many, fourier="auto", draws=39)
        assert np.isnan([together.stat[3], together.frequency[3]]).all()
        for i, y in enumerate(np.asarray(many)[:3]):
            alone = test(y, fourier="auto", draws=39)
            assert (together.stat[i], together.frequency[i]) == (alone.stat, alone.frequency)
            assert together.robust.pvalue[i] == alone.robust.pvalue


@pytest.mark.parametrize("test", [mcsim.adf, mcsim.quantile_unit_root, mcsim.quantile_ks])
def test_reports_and_plots_show_the_wave(test):
    y = pd.Series(CYCLE, pd.period_range("1990-01", periods=N, freq="M"), name="rate")
    result = pickle.loads(pickle.dumps(test(y, fourier="auto", draws=39)))
    assert f"frequency {result.frequency:g}" in " ".join(result.summary().split())
    assert f"F = {result.fourier_test.stat:.2f}" in result.summary()
    assert result.fitted_trend.index.equals(y.index)
    assert json.loads(json.dumps(result.to_dict()))["fourier_test"]["stat"] > 10
    series, trend = result.plot().axes[0].lines
    assert (series.get_ydata() == CYCLE).all()
    assert (trend.get_ydata() == result.fitted_trend).all()


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        *[
            (mcsim.quantile_unit_root, {"fourier": k}, "from 0.1 to 5")
            for k in (0, 6, np.nan, True, "1", [1])
        ],
        (mcsim.quantile_unit_root, {"nonlinear": "no"}, "True or False"),
        (mcsim.quantile_ks, {"fourier": 1, "method": "table"}, "no fourier or nonlinear form"),
        (mcsim.adf, {"fourier": 1, "statistic": "gls"}, "no fourier form"),
        (mcsim.adf, {"fourier": 1, "trend": "n"}, "needs a constant"),
        (mcsim.adf, {"fourier": 1, "y": WALK[:22]}, "at least 25 observations"),
        (mcsim.adf, {"fourier": 2, "y": wave(2)[:, 0]}, "cannot test"),
        (mcsim.adf, {"fourier": "auto", "y": wave(2)[:, 0], "lags": 0}, "cannot test"),
        (
            mcsim.quantile_unit_root,
            {"fourier": 2, "nonlinear": True, "y": wave(2)[:, 0]},
            "cannot test",
        ),
    ],
)
def test_bad_requests_are_refused(test, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        test(**{"y": WALK} | options)


@pytest.mark.parametrize(
    "covariates", [wave(1), wave(4.5).round(3), TIME, TIME**2, 1.0 * (TIME > 0.6)]
)
def test_deterministic_covariates_are_pointed_to_fourier(covariates):
    with pytest.warns(mcsim.InferenceWarning, match="looks deterministic.*fourier="):
        mcsim.quantile_unit_root(WALK, covariates=covariates)


def test_random_seasonal_and_one_date_covariates_are_not(rng):
    with warnings.catch_warnings(action="error"):
        for x in (rng.standard_normal(N), np.arange(N) % 4 == 0, np.arange(N) == 70):
            mcsim.quantile_unit_root(WALK, covariates=1.0 * x)


@pytest.mark.parametrize("form", [{"fourier": 1}, {"fourier": "auto"}, {"nonlinear": True}])
def test_the_size_holds_with_a_covariate(form):
    y, x = processes.covariate_system(150, correlation=0.6, rng=9, reps=800)
    options = {"covariates": x, "covariate_leads": 1, "lags": 0, **form}
    standard, few = (mcsim.quantile_unit_root(y, draws=draws, **options) for draws in (999, 19))
    for test in (standard, few.robust):
        assert np.mean(test.pvalue <= 0.1) == pytest.approx(0.1, abs=0.035)
