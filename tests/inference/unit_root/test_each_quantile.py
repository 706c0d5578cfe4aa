import warnings

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF
from hypothesis import given
from hypothesis import strategies as st

import cvtables
import mcsim
from mcsim import processes

DECILES = np.arange(1, 10) / 10
TBILL = mcsim.load_example()["tbill"]


@pytest.mark.parametrize(("trend", "bandwidth"), [("c", "hall-sheather"), ("ct", "bofinger")])
def test_the_statistic_equals_one_built_from_rs_quantreg(run_r, trend, bandwidth):
    code = f"""
    y <- c({",".join(map(str, TBILL))}); d <- embed(diff(y), 3); level <- y[3:202]; n <- 200
    Z <- cbind(1, {"1:n," if trend == "ct" else ""} d[, 2:3]); X <- cbind(level, Z)
    for (tau in c(.15, .45, .85)) {{
      h <- bandwidth.rq(tau, n, hs={str(bandwidth != "bofinger").upper()})
      b <- sapply(tau + c(-h, 0, h), function(t) rq.fit.br(X, y[4:203], t)$coef)
      f <- 2 * h / sum(colMeans(X) * (b[, 3] - b[, 1]))
      norm <- sqrt(sum(lm.fit(Z, level)$resid^2))
      cat(b[1, 2], f / sqrt(tau * (1 - tau)) * norm * (b[1, 2] - 1), "")
    }}"""
    root, stat = run_r("quantreg", code).reshape(3, 2).T
    result = mcsim.quantile_unit_root(
        TBILL, [0.15, 0.45, 0.85], trend=trend, lags=2, bandwidth=bandwidth
    )
    assert (result.root, result.stat) == (pytest.approx(root), pytest.approx(stat))
    assert result.root[0] ** result.half_life[0] == pytest.approx(0.5)
    assert result.half_life[2] == np.inf


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_lags_are_chosen_as_arch_chooses_them(criterion):
    for seed in range(15):
        y = processes.autoregression(150, ar=[0.3, 0, 0.2], ma=[0.3], rng=seed)
        ours = mcsim.quantile_unit_root(y, trend="ct", max_lags=8, criterion=criterion)
        theirs = ADF(y, trend="ct", max_lags=8, method=criterion)
        assert (ours.lags, ours.nobs) == (theirs.lags, theirs.nobs)


def test_machados_criterion_is_schwarzs_for_the_median_regression():
    y = processes.autoregression(120, ar=[0.3, 0.25], innovations="t2", rng=4)
    lagged = np.column_stack([np.diff(y)[6 - j : -j] for j in range(1, 7)])
    fits = [mcsim.quantreg(y[7:], np.c_[np.ones(113), y[6:-1], lagged[:, :p]]) for p in range(7)]
    scores = [113 * np.log(fit.objective / 113) + p / 2 * np.log(113) for p, fit in enumerate(fits)]
    assert (
        mcsim.quantile_unit_root(y, max_lags=6, criterion="machado").lags == np.argmin(scores) == 2
    )


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
def test_size_with_normal_errors(trend, alternative):
    y = processes.autoregression(200, slope=0.3 * (trend == "ct"), rng=1, reps=3000)
    result = mcsim.quantile_unit_root(y, trend=trend, alternative=alternative, lags=0)
    assert np.mean(result.pvalue <= 0.05) == pytest.approx(0.05, abs=0.015)
    assert result.delta.mean() == pytest.approx(np.sqrt(2 / np.pi), abs=0.01)


def test_the_law_is_weighted_by_the_correlation_of_the_adf_residuals_with_the_signs():
    """With skewed errors that is far from its value under normality."""
    y = processes.autoregression(150, ar=[0.4], innovations="lognormal", rng=3)
    design, changes = np.c_[np.ones(148), np.diff(y)[:-1], y[1:-1]], np.diff(y)[1:]
    shocks = changes - design @ np.linalg.lstsq(design, changes)[0]
    signs = np.sign(mcsim.quantreg(changes, design, 0.2).residuals.round(9))
    result = mcsim.quantile_unit_root(y, 0.2, lags=1)
    assert result.delta == pytest.approx(np.corrcoef(shocks, signs)[0, 1])
    expected = cvtables.load("limit_t").cdf(result.stat, trend="c", c=0, delta=result.delta)
    assert result.pvalue == pytest.approx(expected)


def test_it_beats_least_squares_with_heavy_tails():
    y = processes.autoregression(200, root=0.95, innovations="t3", rng=2, reps=500)
    assert (
        np.mean(mcsim.quantile_unit_root(y).pvalue < 0.05)
        > np.mean(mcsim.adf(y).pvalue < 0.05) + 0.2
    )


@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8, 3.7, 1e250]), st.sampled_from([0, 1e4]))
def test_units_and_level_do_not_matter(seed, unit, level):
    y = processes.autoregression(120, ar=[0.4], innovations="t3", rng=seed)
    base, moved = (
        mcsim.quantile_unit_root(z, [0.25, 0.5], trend="ct") for z in (y, (y + level) * unit)
    )
    assert (moved.stat, moved.pvalue) == (
        pytest.approx(base.stat, abs=1e-7),
        pytest.approx(base.pvalue),
    )


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@given(st.integers(0, 10**6), st.integers(0, 2))
def test_units_and_level_do_not_matter_with_rounded_data(seed, lags):
    y = processes.autoregression(150, rng=seed).round(1)
    base = mcsim.quantile_unit_root(y, DECILES, lags=lags)
    for moved in (y * 1e-8, y * 1e8, y + 1e4):
        found = mcsim.quantile_unit_root(moved, DECILES, lags=lags)
        assert found.stat == pytest.approx(base.stat, abs=1e-6, nan_ok=True)


def test_results_have_the_shape_of_tau_and_agree_with_their_critical_values(walk):
    one, many = (
        mcsim.quantile_unit_root(list(walk), 0.3),
        mcsim.quantile_unit_root(walk, [0.7, 0.3]),
    )
    assert (type(one.stat), type(one.critical_values["5%"]), type(one.lags)) == (float, float, int)
    assert (many.stat[1], many.pvalue[1]) == (pytest.approx(one.stat), pytest.approx(one.pvalue))
    assert many.to_frame().loc[0.3, "critical_10%"] == pytest.approx(one.critical_values["10%"])
    both = mcsim.quantile_unit_root(TBILL, DECILES, alternative="two-sided")
    low, high = both.critical_values["5%"].T
    assert ((both.stat < low) | (both.stat > high)).tolist() == (both.pvalue < 0.05).tolist()
    assert (both.pvalue[0], both.pvalue_is_bound[0]) == (0.0002, True)


def test_dates_survive_and_set_the_order():
    padded = TBILL.reindex(pd.period_range("1958Q1", "2010Q4", freq="Q"))
    forwards, backwards = mcsim.quantile_unit_root(TBILL), mcsim.quantile_unit_root(padded[::-1])
    assert backwards.to_dict() == forwards.to_dict()
    assert (forwards.name, forwards.sample.start, forwards.sample.end) == (
        "tbill",
        "1959Q1",
        "2009Q3",
    )


def spoiled(value):
    y = TBILL.copy()
    y["1980Q2"] = value
    return y


NOISE = np.random.default_rng(0).standard_normal(200)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (np.full(100, 3.3), {}, "constant"),
        (np.arange(200.0), {}, "straight line"),
        (np.linspace(0, 1, 200) + 1e-8 * NOISE, {}, "straight line"),
        (1e6 + 0.001 * np.arange(200), {}, "straight line"),
        (np.sin(np.arange(200.0)), {}, "collinear|exactly"),
        (1.02 ** np.arange(200), {}, "collinear|exactly"),
        (NOISE[:8], {}, "8 usable observations"),
        ([0, 0, 0, 0, 0, 0, 1, 1, 0, 0], {}, "at least 20"),
        ([], {}, "0 usable"),
        (spoiled(np.nan), {}, "tbill is NaN at 1980Q2"),
        (spoiled(np.inf).to_numpy(), {}, "infinite at position 85"),
        (np.ma.masked_greater(NOISE, 1.9), {}, "NaN at position"),
        (pd.concat([TBILL, TBILL[-1:]]), {}, "2009Q3 twice"),
        (NOISE.reshape(100, 2), {}, r"single series, but its shape is \(100, 2\)"),
        (["a"] * 30, {}, "numbers only"),
        (NOISE + 1j, {}, "numbers only"),
        (TBILL, {"tau": 0}, "strictly between 0 and 1"),
        (TBILL, {"tau": [0.5, 1]}, "strictly between 0 and 1"),
        (TBILL, {"tau": 50}, "write 0.5"),
        (TBILL, {"trend": "n"}, "needs its intercept"),
        (TBILL, {"lags": 150}, "too many"),
        (TBILL, {"lags": -1}, "whole number"),
        (TBILL, {"alternative": "both"}, "less, greater, two-sided"),
    ],
)
def test_bad_input_is_refused_with_its_cause(y, options, message, trend):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.quantile_unit_root(y, **{"trend": trend} | options)


def test_a_tau_too_extreme_is_nan_and_the_others_stand(walk):
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.99: too few observations"):
        result = mcsim.quantile_unit_root(walk[:20], [0.5, 0.99])
    assert np.isnan(result.pvalue).tolist() == [False, True]
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.1, where the test rejects too often"):
        mcsim.quantile_unit_root(walk[:50], 0.1, lags=1)


@pytest.mark.parametrize("n", [60, 200, 1000])
def test_a_walk_that_mostly_stands_still_is_not_rejected(n, rng):
    y = mcsim.Replications(rng.choice([0, 0.25, -0.25], (300, n), p=[0.8, 0.1, 0.1]).cumsum(axis=1))
    with pytest.warns(mcsim.InferenceWarning, match="some replications are NaN"):
        result = mcsim.quantile_unit_root(y, [0.07, *DECILES, 0.93], alternative="two-sided")
    assert np.mean(result.pvalue <= 0.05, axis=0).max() <= 0.03
    with pytest.warns(mcsim.InferenceWarning, match="tied.*jitter"):
        assert np.isnan(mcsim.quantile_unit_root(np.asarray(y[0])).stat)


def test_a_mass_point_at_the_edge_of_the_bandwidth_is_refused(rng):
    """The fit at τ = 0.3 is clear of the zeros, but the one at τ + h lies on them."""
    steps = rng.standard_normal(400) * (np.arange(400) % 10 > 2)
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.3: many observations are tied"):
        result = mcsim.quantile_unit_root(steps.cumsum(), [0.1, 0.3], lags=0)
    assert np.isnan(result.pvalue).tolist() == [False, True]


def test_jitter_restores_size_and_power_on_rounded_data(rng):
    y = mcsim.Replications((1.5 * rng.standard_normal((2000, 200))).round().cumsum(axis=1))
    size = np.mean(mcsim.quantile_unit_root(y, [0.2, 0.5], lags=0, jitter=1).pvalue <= 0.05, axis=0)
    assert size == pytest.approx([0.05, 0.05], abs=0.015)
    y = (1.5 * processes.autoregression(200, root=0.8, rng=rng, reps=200)).round()
    assert np.mean(mcsim.quantile_unit_root(y, lags=0, jitter=1).pvalue <= 0.05) > 0.8


@pytest.mark.parametrize("name", ["DGS3MO", "UNRATE"])
def test_real_series_with_many_zero_changes(shared, name):
    y = mcsim.read_series(shared / "data" / f"{name}.csv")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mcsim.quantile_unit_root(y, DECILES)
    assert result.root == pytest.approx(np.ones(9), abs=0.04)
    assert result.pvalue[0] < 0.01
    assert any("tied" in str(w.message) for w in caught) == np.isnan(result.stat).any()
    assert np.isfinite(mcsim.quantile_unit_root(y, DECILES, jitter=0.1).pvalue).all()


def test_the_bond_yields_roots_are_the_papers(shared):
    y = mcsim.read_series(shared / "data" / "npext.csv", "interest")
    table_11 = [0.829, 0.865, 0.965, 0.981, 1.004, 1.052, 1.126, 1.165, 1.126]
    assert mcsim.quantile_unit_root(y, DECILES, lags=2).root == pytest.approx(table_11, abs=0.03)


def test_an_index_that_may_be_newest_first_is_refused(walk):
    for index in (np.arange(1999, 1799, -1), TBILL.index.astype(str)[199::-1]):
        with pytest.raises(mcsim.InputError, match="may be newest first"):
            mcsim.quantile_unit_root(pd.Series(walk, index))
    assert (
        mcsim.quantile_unit_root(pd.Series(walk)[::-1]).stat
        == mcsim.quantile_unit_root(walk[::-1]).stat
    )


def test_skipped_periods_get_a_warning():
    holed = TBILL.drop(TBILL["1970":"1971"].index)
    for y in (holed, holed.to_timestamp()):
        with pytest.warns(mcsim.InferenceWarning, match="skip from 1969"):
            mcsim.quantile_unit_root(y)
