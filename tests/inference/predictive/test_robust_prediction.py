import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cvtables
import mcsim
from mcsim import processes
from mcsim.inference.predictive.guard import variance_ratio
from mcsim.inference.predictive.robust import as_normal
from mcsim.inference.predictive.scores import Score, score_at, slope_at
from mcsim.inference.predictive.weighted import weighted_fits

pytestmark = pytest.mark.filterwarnings("ignore:.*cluster in time")

TAUS = [0.1, 0.5, 0.9]
HALVING = np.repeat([1, 0.5], 100)
Y, X = processes.predictive_system(300, -5, -0.9, slope=0.03, innovations="garch", rng=3)


def rates(y, x, **options):
    result = mcsim.predictive_quantile(
        mcsim.Replications(y), mcsim.Replications(x), TAUS, **options
    )
    return result.reject.mean(axis=0), result.robust.reject.mean(axis=0)


def unit(values):
    return (values - values.mean()) / np.linalg.norm(values - values.mean())


@given(st.integers(0, 10**6), st.sampled_from([0.05, 0.33, 0.5, 0.9]), st.floats(-2, 2))
def test_the_score_is_the_rank_score_and_its_inverse_is_found(seed, tau, target):
    z, x = np.random.default_rng(seed).standard_t(3, (2, 157))
    score = Score(z, x, unit(x), tau)
    above = np.clip(stats.rankdata(z - 0.2 * x) - 157 * tau, 0, 1)  # Hájek's rank scores
    assert score_at(score, 0.2) == pytest.approx(unit(x) @ above / above.std())
    slope = slope_at(score, target / 2, 0.1)
    assert score_at(score, slope - 1e-3) >= target / 2 >= score_at(score, slope + 1e-3)
    assert slope_at(score, 100.0, 0.1) == -np.inf


def test_the_variance_ratio_equals_its_matrix_formula(rng):
    basis = np.linalg.qr(np.c_[np.ones(60), rng.standard_normal(60).cumsum()])[0]
    hits, rest = rng.standard_normal(60), np.eye(60) - basis @ basis.T
    form = rest @ 0.9 ** np.abs(np.subtract.outer(range(60), range(60))) @ rest
    ratio = hits @ form @ hits / form.trace() / (hits @ rest @ hits / 58)
    found = variance_ratio(hits, np.ascontiguousarray(basis.T), 0.9)
    assert found == pytest.approx((ratio, form.trace() ** 2 / (form @ form).trace()))


def test_students_tail_is_carried_over_to_the_normal():
    ratios, degrees = np.array([[-3.0], [1.0], [2.0]]), np.array([4, 10, np.inf])
    exact = stats.norm.ppf(stats.t.cdf(ratios, degrees))
    assert as_normal(ratios, degrees) == pytest.approx(exact, rel=0.015)


def test_the_statistic_allows_for_the_error_in_its_spread(monkeypatch):
    def with_four_degrees(*arguments):
        fits = weighted_fits(*arguments)
        return fits._replace(score=fits.centre + 3 * fits.spread, degrees=np.full((1, 1), 4.0))

    monkeypatch.setattr("mcsim.inference.predictive.robust.weighted_fits", with_four_degrees)
    stat = mcsim.predictive_quantile(Y, X).robust.stat
    assert stat == pytest.approx(stats.norm.ppf(stats.t.cdf(3, 4)), rel=0.015)


def test_with_a_constant_scale_it_is_the_plain_quantile_regression():
    y, x = processes.predictive_system(301, -5, -0.9, slope=0.03, rng=0)
    result = mcsim.predictive_quantile(y, x, TAUS, c=-5)
    assert np.ptp(result.robust.volatility) == 0
    assert result.robust.slope == pytest.approx(result.slope, abs=1e-4)
    weight = result.robust.delta[1]
    limit = cvtables.load("limit_t").quantile([0.05, 0.95], trend="c", c=-5, delta=weight)
    assert result.robust.bounds[1] == pytest.approx(limit, abs=0.01)


@pytest.mark.parametrize(
    ("law", "c", "delta", "most"),
    [
        (processes.Scaled(HALVING), 0, 0, 0.13),
        (processes.Garch(0.1, 0.88, processes.StudentT(5, standardised=True)), -5, -0.9, 0.13),
        (processes.Scaled(HALVING, "chi2"), 0, -0.9, 0.13),
        (processes.Garch(0.1, 0.88, "chi2"), -5, 0.9, 0.135),
    ],
)
def test_size_holds_where_the_standard_test_fails(law, c, delta, most):
    y, x = processes.predictive_system(200, c, delta, innovations=law, rng=1, reps=1200)
    standard, robust = rates(y, x)
    assert standard.max() > 0.25
    assert 0.035 < robust.min() <= robust.max() < most


def test_runs_that_no_scale_explains_are_allowed_for_and_warned_of(rng):
    y = rng.standard_normal((400, 400)) + processes.autoregression(400, -8, rng=rng, reps=400) / 6
    x = processes.autoregression(400, -5, rng=rng, reps=400)
    standard, robust = rates(y, x)
    assert standard[1] > 0.5
    assert robust[1] < 0.13
    result = mcsim.predictive_quantile(np.asarray(y[0]), np.asarray(x[0]))
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.5 still cluster in time"):
        assert "still cluster" in result.robust.notes[0]


def test_iid_errors_cost_little_power():
    y, x = processes.predictive_system(200, -5, -0.9, slope=0.06, rng=2, reps=1000)
    standard, robust = rates(y, x)
    assert standard[1] > 0.6
    assert (robust > standard - 0.06).all()


@pytest.mark.parametrize("damage", ["zeros", "outlier", "rounding"])
def test_awkward_data_keep_the_size_and_most_of_the_power(damage):
    found = []
    for slope in (0, 0.06):
        y, x = processes.predictive_system(300, -5, -0.9, slope=slope, rng=4, reps=400)
        y[:, :21] *= damage != "zeros"
        y[:, 150] += 30 * (damage == "outlier")
        with warnings.catch_warnings(action="ignore"):
            found.append(rates(y.round() if damage == "rounding" else y, x)[1])
    assert found[0].max() < 0.16
    assert found[1].min() > 0.5


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
def test_a_quiet_spell_does_not_decide_the_test_alone():
    """With no cap on the spell's weights, the power in the tails is hardly above the level."""
    y, x = processes.predictive_system(300, -5, -0.9, slope=0.06, rng=6, reps=400)
    y[:, :60] *= 0.01
    assert rates(y, x)[1][[0, 2]].min() > 0.25


def test_the_score_is_centred_when_the_scale_falls_to_a_fifth(assert_rate):
    """Left uncentred, it rejects 15% here."""
    law = processes.Scaled(np.repeat([1, 0.2], 100))
    y, x = processes.predictive_system(200, 0, -0.95, innovations=law, rng=7, reps=3000)
    assert_rate(mcsim.predictive_quantile(y, x, c=0, lags=0).robust.reject, 0.066, 0.118)


def test_it_answers_where_ties_stop_the_standard_test():
    with pytest.warns(mcsim.InferenceWarning, match=r"tied.*\.robust"):
        result = mcsim.predictive_quantile(np.where(abs(Y) < 0.6, 0, Y), X)
    assert np.isnan(result.pvalue)
    assert 0 < result.robust.pvalue <= 1


@given(
    st.integers(0, 10**6),
    st.floats(0.01, 0.2),
    st.sampled_from(["less", "greater", "two-sided"]),
    st.sampled_from(["calibrated", "strict", "thesis"]),
)
def test_the_interval_holds_the_slopes_that_are_not_rejected(seed, level, alternative, rule):
    y, x = processes.predictive_system(150, -5, -0.9, slope=0.04, innovations="sv", rng=seed)
    options = {"level": level, "alternative": alternative, "rule": rule}
    result = mcsim.predictive_quantile(y, x, TAUS, **options).robust
    low, high = result.slope_interval.T
    assert (result.reject == (result.pvalue < level)).all()
    assert (result.reject == ((low > 0) | (high < 0))).all()
    end, outwards = (high[1], 1) if alternative == "less" else (low[1], -1)
    for side in (1, -1) if np.isfinite(end) else ():
        null = end + side * outwards * result.standard_error[1] / 2
        assert mcsim.predictive_quantile(y, x, null=null, **options).robust.reject == (side > 0)


@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8]), st.sampled_from([-1e-8, 3.0, 1e8]))
def test_units_level_and_sign_do_not_matter(seed, y_unit, x_unit):
    y, x = processes.predictive_system(151, -5, -0.9, ar=[0.4], innovations="sv", rng=seed)
    base = mcsim.predictive_quantile(y, x, TAUS).robust
    moved = mcsim.predictive_quantile((y + 1e3) * y_unit, (x - 1e3) * x_unit, TAUS).robust
    assert moved.pvalue == pytest.approx(base.pvalue, abs=1e-6)
    assert moved.slope * x_unit / y_unit == pytest.approx(base.slope, abs=1e-7)
    assert moved.volatility / y_unit == pytest.approx(base.volatility)


def test_a_predictor_that_moves_like_the_volatility_still_gets_a_test():
    law = processes.Scaled(HALVING[::2], "chi2")
    system = processes.predictive_system(100, 0, -0.9, innovations=law, rng=0, reps=8000)
    y, x = np.asarray(system)[:, 16]  # one of the few such samples
    with pytest.warns(mcsim.InferenceWarning, match="no robust slope at tau = 0.9: x moves"):
        result = mcsim.predictive_quantile(y, x, TAUS).robust
    assert np.isnan(result.slope).tolist() == [False, False, True]
    assert np.isfinite(result.pvalue).all()


def test_it_follows_the_options():
    default = mcsim.predictive_quantile(Y, X).robust
    for options in ({"lags": 3}, {"c": -20}, {"first_stage": "adf"}, {"correlation": 0.5}):
        assert (mcsim.predictive_quantile(Y, X, **options).robust.bounds != default.bounds).all()


def test_replications_equal_single_series_and_a_bad_one_is_nan():
    y, x = processes.predictive_system(120, -5, -0.9, innovations="sv", rng=5, reps=4)
    x[1], y[2, 7] = 1, np.nan
    with pytest.warns(mcsim.InferenceWarning, match="some replications are NaN"):
        many = mcsim.predictive_quantile(y, x, TAUS).robust
    assert np.isnan(many.pvalue).all(axis=1).tolist() == [False, True, True, False]
    one = mcsim.predictive_quantile(np.asarray(y[3]), np.asarray(x[3]), TAUS).robust
    for field in ("pvalue", "slope_interval", "volatility"):
        assert getattr(many, field)[3] == pytest.approx(getattr(one, field))


def test_changing_volatility_is_warned_of_and_the_verdict_follows_the_robust_test(rng):
    y = rng.standard_normal(400) * np.repeat([3, 1], 200)
    x = np.linspace(0, 40, 400) + rng.standard_normal(400).cumsum()
    with pytest.warns(mcsim.InferenceWarning, match=r"volatility of y changes.*\.robust"):
        result = mcsim.predictive_quantile(y, x, [0.1, 0.9])
    assert result.robust.volatility[[0, -1]] == pytest.approx([3, 1], rel=0.15)
    text = " ".join(pickle.loads(pickle.dumps(result)).summary().split())
    assert "a slope of 0 is not rejected at any tau tested." in text
    assert "The standard test rejects at tau = 0.1" in text
    assert [panel.get_ylabel() for panel in result.plot().axes] == [
        *("slope", "fitted volatility", "standard t-ratio", "robust score")
    ]
