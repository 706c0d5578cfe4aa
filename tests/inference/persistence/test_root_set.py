import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cvtables
import mcsim
from mcsim import processes
from mcsim.inference.persistence.curves import cornish_fisher
from mcsim.inference.persistence.scores import SCORES, rank_values, scored

Y = processes.autoregression(200, -20, innovations="t3", rng=1)
LIMIT = cvtables.load("limit_t")


def test_the_least_squares_test_is_the_score_test_of_the_lagged_level():
    w = Y[1:] - 0.9 * Y[:-1]
    restricted = sm.add_constant(np.c_[w[1:-1], w[:-2]])
    t = sm.OLS(w[2:], np.c_[restricted, Y[2:-1]]).fit().tvalues[-1]
    dof = w[2:].size - 3
    below = LIMIT.cdf(t * np.sqrt(dof / (dof - 1 + t * t)), trend="c", c=-20, delta=1)
    found = mcsim.root_pvalues(Y, -20, score="least_squares", lags=2)
    assert found == pytest.approx(2 * min(below, 1 - below))


def test_a_rank_scores_law_is_weighted_by_its_correlation_with_the_residuals():
    w, level = Y[1:] - 0.9 * Y[:-1], Y[:-1]
    ranks = stats.rankdata(w)
    stat, rho = np.corrcoef([ranks, level, w])[0, 1:] * [np.sqrt(w.size - 1), 1]
    below = LIMIT.cdf(stat, trend="c", c=-20, delta=rho)
    found = mcsim.root_pvalues(Y, -20, score="wilcoxon", lags=0)
    assert found == pytest.approx(2 * min(below, 1 - below))


@pytest.mark.parametrize("score", [*SCORES, "p_t", "adf"])
def test_the_ends_are_where_the_pvalue_crosses_the_level(score):
    result = mcsim.root_confidence_set(Y, score=score, confidence=0.9, lags=0)
    (low, high), margin = result.c_interval, 0.03
    outside = mcsim.root_pvalues(Y, [low - margin, high + margin], score=score, lags=0)
    inside = mcsim.root_pvalues(Y, [low + margin, high - margin], score=score, lags=0)
    assert outside.max() < 0.1 <= inside.min()
    assert result.contains([low - margin, result.c_estimate]).tolist() == [False, True]
    assert result.root_interval == pytest.approx((1 + low / 200, 1 + high / 200))
    assert result.root**result.half_life == pytest.approx(0.5)


def test_the_adf_set_is_stocks_interval():
    expected = mcsim.c_interval(mcsim.adf(Y, lags=1).stat, nobs=200)
    result = mcsim.root_confidence_set(Y, score="adf", lags=1)
    assert (*result.c_interval, result.c_estimate) == pytest.approx(
        expected[::2] + expected[1:2], abs=0.05
    )


def test_the_point_optimal_statistic_is_urcas_and_its_table_is_ers(run_r, shared):
    from mcsim.deterministic import CONSTANT, LINEAR
    from mcsim.estimators.autoregression import Model
    from mcsim.estimators.gls import point_optimal

    y = processes.autoregression(3000, -5, rng=2)
    code = f"y <- c({','.join(map(str, y))})".replace(",", ",\n")
    code += (
        "\nfor (m in c('constant', 'trend')) cat(ur.ers(y, 'P-test', m, lag.max=1)@teststat, '')"
    )
    ours = [
        point_optimal(y[None], Model(t.rows(y.size), 1), t.gls_c)[0][0] for t in (CONSTANT, LINEAR)
    ]
    # urca takes the long-run variance from the regression without GLS detrending.
    assert ours == pytest.approx(run_r("urca", code), rel=0.01)
    rows = pd.read_csv(shared / "outside" / "ers1996_table1.csv").query("statistic == 'PT'")
    rows = rows[rows["T"].astype(float) == np.inf]
    trends = np.where(rows["case"] == "constant", "c", "ct")
    assert len(rows) == 8
    assert cvtables.load("ers_pt").quantile(rows["level"], trend=trends, c=0) == pytest.approx(
        rows["cv"], rel=0.04
    )


@pytest.mark.parametrize("score", ["least_squares", "wilcoxon", "normal_ranks"])
def test_the_default_covers_where_thompsons_algorithm_does_not(score):
    y = processes.autoregression(100, -30, ma=[-0.3], innovations="lognormal", rng=3, reps=600)
    ours, his = (
        mcsim.root_pvalues(y, -30, score=score, trend="ct", algorithm=a)
        for a in ("restricted", "thompson")
    )
    assert np.mean(ours > 0.05) > 0.93
    assert np.mean(his > 0.05) < 0.85


def test_thompsons_algorithm_covers_in_a_long_sample(assert_rate):
    """As printed, it divides c by Γ̂(1), which here tests a c four times too large."""
    y = processes.autoregression(1000, -10, ar=[0.5], rng=9, reps=500)
    assert_rate(mcsim.root_pvalues(y, -10, lags=1, algorithm="thompson") > 0.05, 0.95)


def test_the_check_on_larger_roots_costs_little_coverage(assert_rate):
    """It gets a twentieth of one tail. Without lags there is no check."""
    y = processes.autoregression(300, -150, innovations="t3", rng=10, reps=800)
    checked, plain = (
        mcsim.root_pvalues(y, -150, score="sign_ranks", **options) > 0.2
        for options in ({"max_lags": 1, "criterion": "bic"}, {"lags": 0})
    )
    assert_rate(plain & ~checked, 0, 0.1 / 20)


@pytest.mark.parametrize(
    "options", [{"align": "lad"}, {"criterion": "bic"}, {"criterion": "maic"}, {"score": "p_t"}]
)
def test_other_options_cover_a_unit_root(options):
    y = processes.autoregression(200, ar=[0.4], innovations="t3", rng=4, reps=600)
    assert np.mean(mcsim.root_pvalues(y, **options) > 0.05) == pytest.approx(0.955, abs=0.03)


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@pytest.mark.parametrize(("errors", "most"), [("normal", 1.1), ("lognormal", 0.6)])
def test_wilcoxon_sets_cost_little_and_can_gain_much(errors, most):
    series = np.asarray(processes.autoregression(200, innovations=errors, rng=5, reps=80))
    widths = [
        [
            np.ptp(mcsim.root_confidence_set(y, score=s).c_interval)
            for s in ("wilcoxon", "least_squares")
        ]
        for y in series
    ]
    assert np.median(np.divide(*np.transpose(widths))) < most


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@given(
    st.integers(0, 10**6),
    st.sampled_from([*SCORES, "p_t", "adf"]),
    st.sampled_from([1e-8, -3, 1e8]),
    st.booleans(),
)
def test_units_and_level_do_not_matter(seed, score, unit, is_rounded):
    y = processes.autoregression(100, -5, innovations="t3", rng=seed).round(0 if is_rounded else 15)
    base, moved = (mcsim.root_confidence_set(z, score=score) for z in (y, (y + 1e4) * unit))
    assert moved.c_interval == pytest.approx(base.c_interval, abs=1e-5, nan_ok=True)


def test_tied_residuals_share_their_mid_rank(rng):
    residuals = rng.integers(0, 6, 40) * 0.1 + 1e-16 * rng.standard_normal(40)
    found = scored(residuals, SCORES["normal_ranks"], rank_values(SCORES["normal_ranks"], 41, 0)[0])
    assert found == pytest.approx(stats.norm.ppf((stats.rankdata(residuals.round(1)) - 0.5) / 40))


@pytest.mark.parametrize("root", [-0.5, 0.3, 1.03])
def test_the_search_finds_sets_far_from_one_and_very_narrow_ones(root):
    result = mcsim.root_confidence_set(processes.autoregression(400, root=root, rng=6), lags=0)
    low, high = result.root_interval
    assert low < root < high < low + (1e-5 if root > 1 else 0.25)


def test_only_the_largest_root_is_in_the_set():
    y = processes.autoregression(2000, root=0.99, ar=[0.5], rng=7)
    assert mcsim.root_confidence_set(y, lags=1).contains([-20, -1000]).tolist() == [True, False]
    # Two close roots, where the aligned test alone accepts everything down to −0.4.
    assert mcsim.root_confidence_set(mcsim.load_example()["unemployment"]).root_interval[0] > 0.5


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (processes.autoregression(300, 18, rng=0), {"score": "adf", "lags": 0}, "empty"),
        (processes.autoregression(30, root=-0.95, rng=0), {"lags": 0}, "unbounded below"),
        (processes.autoregression(300, 10, rng=0), {"score": "adf", "lags": 0}, "unbounded above"),
    ],
)
@pytest.mark.filterwarnings("ignore:the robust set is")
def test_odd_sets_say_so(y, options, message):
    with pytest.warns(mcsim.InferenceWarning, match=message):
        result = mcsim.root_confidence_set(y, **options)
    assert not np.isfinite(result.c_interval).all()
    assert "The set is" in result.summary()


@pytest.mark.filterwarnings("ignore:the set is")
def test_a_set_with_a_hole_says_so():
    series = processes.autoregression(100, -10, rng=8, reps=40)
    with pytest.warns(mcsim.InferenceWarning, match="separate pieces"):
        found = [mcsim.root_confidence_set(y, score="sign_ranks") for y in np.asarray(series)]
    holed = next(result for result in found if len(result.pieces) > 1)
    assert not holed.contains((holed.pieces[0][1] + holed.pieces[1][0]) / 2)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("c", "most"), [(np.r_[-200, -60, -30, -20:1], 0.0025), (np.arange(1, 101) / 10, 0.0092)]
)
def test_cornish_fisher_is_close_except_at_a_mildly_explosive_root(trend, c, most):
    for rho in (0.6, 0.9, 1):
        for prob in (0.025, 0.975):
            exact = LIMIT.quantile(prob, trend=trend, c=c, delta=rho)
            assert abs(cornish_fisher(exact, trend, c, np.full(c.size, rho)) - prob).max() < most


@pytest.mark.parametrize("rho", [0.6, 1])
def test_cornish_fisher_inverts_the_expansion_in_the_laws_own_moments(rho):
    mean, variance, third = LIMIT.moments(trend="ct", c=2, delta=rho)
    z = stats.norm.ppf(0.025)
    quantile = mean + np.sqrt(variance) * z + third / variance * (z * z - 1) / 6
    found = cornish_fisher(quantile, "ct", np.array([2]), np.array([rho]))
    assert found == pytest.approx([0.025], abs=1e-4)


def test_the_moments_behind_cornish_fisher():
    assert LIMIT.moments(trend="ct", c=-np.inf, delta=1) == pytest.approx((0, 1, 0), abs=1e-5)
    assert LIMIT.moments(trend="ct", c=0, delta=1)[0] == pytest.approx(-2.18, abs=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"score": "median"}, "least_squares, lad"),
        ({"confidence": 95}, "from 0.5 to 0.999"),
        ({"trend": "n"}, "intercept"),
        ({"score": "p_t", "align": "lad"}, "aligned tests"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.root_confidence_set(Y, **options)
