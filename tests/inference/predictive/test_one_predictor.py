import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cvtables
import mcsim
from mcsim import processes

TAUS = [0.1, 0.5, 0.8]
Y, X = processes.predictive_system(240, -5, -0.9, slope=0.03, rng=0)


def test_it_lags_the_predictor_itself():
    result = mcsim.predictive_quantile(Y, X, TAUS)
    assert result.slope == pytest.approx(
        mcsim.quantreg(Y[1:], np.c_[np.ones(240), X[:-1]], TAUS).params[:, 1]
    )
    assert (result.nobs, result.bounds.shape) == (240, (3, 2))


def test_with_c_known_the_bounds_are_the_tables_quantiles():
    result = mcsim.predictive_quantile(Y, X, TAUS, c=-7.3, correlation=-0.9, level=0.05)
    expected = cvtables.load("predictive_t").grid(
        [0.025, 0.975], n=240, c=-7.3, delta=-0.9, tau=TAUS
    )
    assert result.bounds == pytest.approx(expected, abs=0.01)


def test_the_bounds_are_the_extremes_over_the_interval_for_c():
    result = mcsim.predictive_quantile(
        Y, X, rule="strict", first_stage="adf", correlation=-0.9, lags=0
    )
    low, _, high = mcsim.c_interval(mcsim.adf(X, lags=0).stat, nobs=240)
    where = {"n": 240, "c": np.linspace(low, high, 500), "delta": -0.9, "tau": 0.5}
    quantiles = cvtables.load("predictive_t").grid([0.025, 0.975], **where)
    assert result.c_interval == pytest.approx([low, high])
    assert result.bounds == pytest.approx([quantiles[:, 0].min(), quantiles[:, 1].max()], abs=0.01)


def test_the_thesis_rule_uses_its_printed_levels():
    for level, correlation, eta in ((0.1, -0.95, 0.3), (0.1, 0.5, 0.5), (0.05, 0.75, 0.25)):
        result = mcsim.predictive_quantile(
            Y, X, level=level, rule="thesis", correlation=correlation
        )
        assert result.eta == pytest.approx([eta, eta])


@given(
    st.integers(0, 10**6),
    st.floats(0.01, 0.2),
    st.sampled_from(["less", "greater", "two-sided"]),
    st.sampled_from(["calibrated", "strict", "thesis"]),
)
def test_decision_pvalue_and_interval_agree(seed, level, alternative, rule):
    y, x = processes.predictive_system(150, -5, -0.9, slope=0.02, rng=seed)
    options = {"level": level, "alternative": alternative, "rule": rule}
    result = mcsim.predictive_quantile(y, x, TAUS, **options)
    low, high = result.slope_interval.T
    assert (
        result.reject.tolist()
        == (result.pvalue < level).tolist()
        == ((low > 0) | (high < 0)).tolist()
    )
    end = high[1] if alternative == "less" else low[1]
    assert mcsim.predictive_quantile(y, x, null=end, **options).pvalue == pytest.approx(level)


@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8]), st.sampled_from([-1e-8, 3.0, 1e8]))
def test_units_level_and_sign_do_not_matter(seed, y_unit, x_unit):
    y, x = processes.predictive_system(150, -5, -0.9, ar=[0.4], rng=seed)
    base = mcsim.predictive_quantile(y, x, TAUS)
    moved = mcsim.predictive_quantile((y + 1e4) * y_unit, (x - 1e4) * x_unit, TAUS)
    assert moved.pvalue == pytest.approx(base.pvalue, abs=1e-6)
    assert moved.slope * x_unit / y_unit == pytest.approx(base.slope, abs=1e-9)


@pytest.mark.parametrize("c", [0, -5, -200])
def test_size_holds_where_the_conventional_test_fails(c):
    y, x = processes.predictive_system(200, c, -0.95, rng=1, reps=4000)
    result = mcsim.predictive_quantile(y, x, [0.05, 0.5])
    assert result.reject.mean(axis=0) == pytest.approx([0.0925, 0.0925], abs=0.0175 + 0.012)
    assert np.mean(result.conventional_pvalue[:, 0] < 0.1) > 0.15
    strict = mcsim.predictive_quantile(y, x, rule="strict")
    assert strict.reject.mean() < 0.06


def test_each_tail_has_half_of_the_level(assert_rate):
    y, x = processes.predictive_system(200, -10, -0.95, rng=2, reps=6000)
    result = mcsim.predictive_quantile(y, x, lags=0)
    low, high = result.bounds.T
    assert_rate(np.c_[result.stat < low, result.stat > high], 0.077 / 2, 0.108 / 2)


def test_the_weight_is_the_shocks_correlation_with_the_signs():
    y, x = processes.predictive_system(240, -5, -0.9, innovations="chi2", rng=3)
    design = np.c_[np.ones(240), x[:-1]]
    shocks = x[1:] - design @ np.linalg.lstsq(design, x[1:])[0]
    signs = np.sign(mcsim.quantreg(y[1:], design, 0.1).residuals.round(9))
    result = mcsim.predictive_quantile(y, x, 0.1, lags=0)
    assert result.delta == pytest.approx(np.corrcoef(shocks, signs)[0, 1])


def test_the_calibrated_levels_are_the_tables():
    result = mcsim.predictive_quantile(Y, X)
    table = cvtables.load("bonferroni_eta")
    expected = table.quantile(0.05, first_stage="dfgls", delta=[result.delta, -result.delta])
    assert result.eta == pytest.approx(expected)


def test_it_finds_a_predictor_of_the_tails_alone(rng):
    x = processes.autoregression(600, root=0.95, rng=rng)
    y = (12 + np.roll(x, 1)) * rng.standard_normal(600)
    result = mcsim.predictive_quantile(y, x, [0.1, 0.5, 0.9], level=0.01)
    assert result.reject.tolist() == [True, False, True]
    assert result.slope == pytest.approx([-1.28, 0, 1.28], abs=0.5)


def test_series_are_lined_up_by_date():
    dates = pd.period_range("1990-01", periods=241, freq="M")
    y, x = pd.Series(Y, dates, name="r"), pd.Series(X, dates, name="dp")
    result = mcsim.predictive_quantile(y[12:][::-1], x[:-5])
    assert result.stat == mcsim.predictive_quantile(Y[12:-5], X[12:-5]).stat
    assert (result.name, result.predictor, result.sample.start) == ("r", "dp", "1991-01")


@pytest.mark.parametrize(
    ("y", "x", "options", "message"),
    [
        (Y, X[1:], {}, "241 and 240 observations"),
        (pd.Series(Y), pd.Series(X[1:]), {}, "241 and 240 observations"),
        (Y, X, {"table_n": 10}, "table_n"),
        (Y, np.ones(241), {}, "x is constant"),
        (Y, np.arange(241), {}, "straight line"),
        (np.roll(X, 1), X, {}, "fits it exactly"),
        (Y[:61], X[:61], {"tau": 0.95}, "only 3.0 of 60 observations lie beyond tau=0.95"),
        (Y[:40], X[:40], {}, "start at 50"),
        (Y, X, {"tau": 0.02}, "from 0.05 to 0.95"),
        (Y, X, {"level": 10}, "from 0.01 to 0.2"),
        (Y, X, {"c": -500}, "from -240"),
        (Y, X, {"rule": "exact"}, "calibrated, strict, thesis"),
    ],
)
def test_bad_input_is_refused(y, x, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.predictive_quantile(y, x, **options)


def test_ties_and_explosive_predictors_get_warnings():
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.5: many observations are tied"):
        result = mcsim.predictive_quantile(np.where(abs(Y) < 0.6, 0, Y), X, [0.1, 0.5])
    assert (np.isnan(result.pvalue).tolist(), result.reject[1]) == ([False, True], False)
    with pytest.warns(mcsim.InferenceWarning, match="explosive"):
        mcsim.predictive_quantile(Y, processes.autoregression(241, 13, rng=0), lags=0)


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@pytest.mark.parametrize(("law", "least", "most"), [("normal", 0, 3), ("garch", 25, 50)])
def test_volatility_clustering_gets_a_warning(law, least, most):
    samples = (processes.predictive_system(1000, -5, innovations=law, rng=k) for k in range(50))
    notes = [mcsim.predictive_quantile(y, x, [0.1, 0.9]).notes for y, x in samples]
    assert least <= sum("cluster in time" in " ".join(note) for note in notes) <= most
