import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

import mcsim
from mcsim import processes
from mcsim.estimators.volatility import pilot_volatility
from mcsim.inference.common.wild import Wild

DATA = mcsim.load_example()
TAUS = [0.1, 0.5, 0.9]
DECILES = np.arange(1, 10) / 10
N = 100
HALVING = processes.Scaled([1] * (N // 2) + [0.5] * (N // 2))
TRIPLING = processes.Scaled([1] * 80 + [3] * 20)
CALLS = {
    "each": lambda y, **options: mcsim.quantile_unit_root(y, TAUS, **options),
    "ks": mcsim.quantile_ks,
    "adf": mcsim.adf,
    "gls": lambda y, **options: mcsim.adf(y, statistic="gls", **options),
    "pp": mcsim.phillips_perron,
    "rank": mcsim.rank_unit_root,
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def rate(result):
    return np.mean(result.pvalue <= 0.05, axis=0)


def less_fit(values, columns):
    return values - columns @ np.linalg.lstsq(columns, values)[0]


def above(values, count):
    """0 for the lowest `count` values and 1 for the rest. Tied values share their mean."""
    first, last = rankdata(values, "min"), rankdata(values, "max")
    return np.clip((last - count) / (last - first + 1), 0, 1)


def score(shocks, scale, terms, psi):
    """Σwψ over its standard deviation, where w is the shocks' lagged sum over σ, less its fit."""
    level = shocks.cumsum() - shocks
    level -= np.average(level, weights=1 / scale)
    w = less_fit(level / scale, np.c_[np.ones(scale.size), terms / scale[:, None]])
    return w @ psi / np.linalg.norm(w) / psi.std()


@pytest.mark.parametrize(("trend", "slope", "count"), [("c", 0, 0), ("c", 1, 1), ("ct", 0, 2)])
def test_the_score_and_its_draws_equal_a_plain_twin(trend, slope, count, rng, monkeypatch):
    """With a constant alone, a drift is fitted only if it is plain to see."""
    signs = rng.choice([-1.0, 1.0], (19, N + 1))
    monkeypatch.setattr(Wild, "shocks", lambda *_: signs)
    law = processes.Scaled([1] * 50 + [0.3] * 50, "chi2")
    y = processes.autoregression(N + 1, slope=slope, innovations=law, rng=rng)
    result = mcsim.quantile_unit_root(y, 0.2, trend=trend, lags=0, draws=19).robust
    scale, terms = result.volatility, np.vander(np.arange(N), count)
    z = less_fit(np.diff(y) / scale, terms / scale[:, None])
    ranks = z.argsort().argsort()
    assert result.stat == pytest.approx(score(np.diff(y), scale, terms, above(z, 20)))
    draws = sorted(
        score(scale * (np.sort(z)[drawn] - z.mean()), scale, terms, above(drawn, 20))
        for drawn in np.where(signs[:, 1:] < 0, N - 1 - ranks, ranks)
    )
    assert [result.critical_values["5%"], result.critical_values["10%"]] == pytest.approx(draws[:2])
    wilcoxon = mcsim.rank_unit_root(y, score="wilcoxon", trend=trend, lags=0, draws=19).robust
    assert wilcoxon.stat == pytest.approx(score(np.diff(y), scale, terms, ranks))


@pytest.mark.filterwarnings("ignore:.*are tied")
def test_dates_tied_at_the_quantile_share_one_value(rng):
    steps = rng.permutation(np.repeat([-1.0, 0, 1], [30, 40, 30]))
    result = mcsim.quantile_unit_root(np.r_[0, steps.cumsum()], 0.4, lags=0, draws=19).robust
    assert np.ptp(result.volatility) == 0
    expected = score(steps, result.volatility, np.empty((N, 0)), above(steps, 40))
    assert result.stat == pytest.approx(expected)


def test_size_after_the_scale_halves():
    y = processes.autoregression(N, innovations=HALVING, rng=1, reps=2000)
    each, ks = mcsim.quantile_unit_root(y, TAUS, draws=19), mcsim.quantile_ks(y, draws=19)
    assert rate(each)[0] > 0.12
    assert rate(ks) > 0.2
    assert rate(each.robust) == pytest.approx([0.05] * 3, abs=0.018)
    assert [rate(ks.robust), rate(ks.robust.companion)] == pytest.approx([0.05] * 2, abs=0.018)


def test_size_in_a_sharp_tail_with_garch(assert_rate):
    """A filter chosen by a symmetric likelihood gives 12% here, and no filter 22%."""
    y = processes.autoregression(
        N, innovations=processes.Garch(0.1, 0.88, "chi2"), rng=2, reps=2000
    )
    assert_rate(mcsim.quantile_unit_root(y, 0.1, draws=19).robust.pvalue <= 0.05, 0.058, 0.083)


def test_size_with_leverage():
    """A filter that treats good and bad news alike gives 16% here."""
    y = processes.autoregression(400, innovations="gjr", rng=3, reps=1000)
    assert rate(mcsim.quantile_unit_root(y, 0.9, trend="ct", lags=0, draws=19).robust) < 0.11


def test_the_wild_bootstrap_allows_for_the_choice_of_lags():
    """Keeping the sample's lags in every draw gives 8.2%."""
    y = processes.autoregression(N, innovations=TRIPLING, rng=4, reps=5000)
    assert rate(mcsim.adf(y, trend="ct", draws=19).robust) == pytest.approx(0.055, abs=0.015)


def test_each_wild_draw_chooses_its_own_lags(rng, monkeypatch):
    signs = rng.choice([-1.0, 1.0], (19, N))
    monkeypatch.setattr(Wild, "shocks", lambda *_: signs)
    y, options = processes.autoregression(N, rng=rng), {"criterion": "aic", "max_lags": 8}
    result = mcsim.adf(y, draws=19, **options)
    lags, steps = result.lags, np.tile(np.diff(y), (19, 1))
    window = np.lib.stride_tricks.sliding_window_view(np.diff(y), lags + 1)
    design = np.c_[np.ones(len(window)), window[:, :-1]]
    slopes, shocks = np.linalg.lstsq(design, window[:, -1])[0][1:], less_fit(window[:, -1], design)
    for t, shock in enumerate(shocks, lags):
        steps[:, t] = steps[:, t - lags : t] @ slopes + signs[:, t + 1] * shock
    draws = mcsim.adf(mcsim.Replications(np.c_[np.zeros(19), steps].cumsum(axis=1)), **options)
    lowest, found = np.argsort(draws.stat)[:2], result.robust.critical_values
    assert (draws.lags[lowest] != lags).any()
    assert [found["5%"], found["10%"]] == pytest.approx(draws.stat[lowest])


@pytest.mark.parametrize("name", ["pp", "rank", "gls"])
def test_the_other_classical_tests_hold_their_size_and_have_power(name):
    law = processes.Scaled([3] * 20 + [1] * 80)
    null, far = (processes.autoregression(N, c, innovations=law, rng=5, reps=800) for c in (0, -50))
    assert rate(CALLS[name](null, draws=19).robust) == pytest.approx(0.05, abs=0.03)
    assert rate(CALLS[name](far, draws=19).robust) > 0.6


def test_a_covariate_keeps_the_size_and_adds_power():
    options = {"var": [[0.5, 0.3], [0.3, 0]], "correlation": 0.8, "innovations": HALVING}
    y, x = processes.covariate_system(N, rng=6, reps=1500, **options)
    result = mcsim.quantile_unit_root(y, covariates=x, covariate_lags=1, draws=19)
    assert rate(result.robust) == pytest.approx(0.05, abs=0.02)
    assert rate(mcsim.cadf(y, x, covariate_lags=1, draws=19).robust) == pytest.approx(
        0.05, abs=0.025
    )
    y, x = processes.covariate_system(N, 0.93, rng=6, reps=300, **options)
    alone = rate(mcsim.quantile_unit_root(y, draws=39).robust)
    assert rate(mcsim.quantile_unit_root(y, covariates=x, draws=39).robust) > alone + 0.2


@pytest.mark.parametrize(("law", "tau", "loss"), [("normal", 0.5, 0.05), ("chi2", 0.1, 0.12)])
def test_little_power_is_lost_with_iid_errors(law, tau, loss):
    """With χ² errors, a filter that may mimic mean reversion loses 0.25."""
    y = processes.autoregression(200, -14, innovations=law, rng=7, reps=600)
    result = mcsim.quantile_unit_root(y, tau, draws=99)
    assert rate(result.robust) > rate(result) - loss > 0.15


def test_weighting_keeps_the_power_after_a_break():
    law = processes.Scaled([1] * 100 + [0.2] * 100)
    y = processes.autoregression(200, -25, innovations=law, rng=8, reps=300)
    assert rate(mcsim.quantile_ks(y, draws=39).robust) > 0.5


def test_a_drift_is_not_taken_for_a_root(assert_rate):
    """With the drift left in, z = drift/σ trends with the level, and KS rejects 85% of the time."""
    law = processes.Scaled([1] * 150 + [0.2] * 150)
    y = processes.autoregression(300, slope=0.5, innovations=law, rng=9, reps=400)
    assert_rate(mcsim.quantile_ks(y, draws=19).robust.pvalue <= 0.05, 0, 0.05)


@pytest.mark.filterwarnings("ignore:some replications are NaN")
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_rounded_data_hold_their_size_at_every_decile(trend):
    steps = np.round(np.diff(processes.autoregression(201, rng=10, reps=1500)) * 1.2) / 10
    result = mcsim.quantile_unit_root(
        mcsim.Replications(5 + steps.cumsum(1)), DECILES, trend=trend, lags=0, draws=19
    )
    assert np.isnan(result.pvalue).mean() > 0.5
    assert rate(result.robust) == pytest.approx([0.05] * 9, abs=0.022)


def test_the_unemployment_rate_is_tested_at_all_nine_deciles(shared):
    y = mcsim.read_series(shared / "data" / "UNRATE.csv")
    with pytest.warns(mcsim.InferenceWarning, match="tied"):
        each, ks = mcsim.quantile_unit_root(y, DECILES), mcsim.quantile_ks(y)
    assert np.isfinite([each.robust.pvalue, each.robust.root, each.robust.standard_error]).all()
    assert (ks.tau_used.size, ks.robust.tau_used.size) == (1, 9)


def test_ks_says_which_quantiles_it_used():
    with pytest.warns(mcsim.InferenceWarning, match="tied"):
        result = mcsim.quantile_ks(DATA["unemployment"], lags=0)
    assert result.tau_used.tolist() == [0.1, 0.2, 0.3, 0.9]
    assert "only 4 of the 9 asked for: 0.1, 0.2, 0.3, 0.9" in result.summary()
    assert result.robust.tau_used.size == 9
    assert result.robust.notes == ()


def test_the_estimates_are_rs_weighted_quantile_regression(run_r):
    y = DATA["tbill"].to_numpy()
    robust = mcsim.quantile_unit_root(y, TAUS, trend="ct", lags=1).robust
    vectors = {"y": y[2:], "x": y[1:-1], "d": np.diff(y)[:-1], "s": robust.volatility}
    code = "\n".join(f"{k} <- c({','.join(map(repr, v.tolist()))})" for k, v in vectors.items())
    code += "\ncat(coef(rq(y ~ x + d + s + seq_along(y), c(.1, .5, .9), weights=1/s))[2, ])"
    assert robust.root == pytest.approx(run_r("quantreg", code), abs=1e-8)


def test_the_volatility_is_the_true_one_by_date(rng):
    scales = np.repeat([2.0, 6.0], 500)
    y = processes.autoregression(1000, innovations=processes.Scaled(scales), rng=rng)
    found = mcsim.quantile_unit_root(y, lags=0).robust.volatility
    assert np.median(np.abs(found / scales[1:] - 1)) < 0.08
    dated = mcsim.adf(DATA["tbill"]).robust.volatility
    assert dated.index[-1] == DATA.index[-1]
    assert dated.idxmax().year in (1980, 1981, 1982)


@each_call
@given(st.floats(-6, 6), st.floats(-1e3, 1e3))
def test_units_and_level_do_not_matter(call, power, level):
    y = DATA["tbill"].to_numpy()
    one, other = (call(v, draws=19).robust for v in (y, 10**power * (y + level)))
    assert other.stat == pytest.approx(one.stat, rel=1e-6, abs=1e-8)
    assert other.pvalue == pytest.approx(one.pvalue)
    assert other.volatility == pytest.approx(10**power * one.volatility, rel=1e-6)


@each_call
@pytest.mark.parametrize("fault", ["zeros", "outlier"])
def test_a_flat_start_or_an_outlier_is_survived(call, fault, rng):
    steps = rng.standard_normal((200, 150))
    if fault == "zeros":
        steps[:, :21] = 0
    else:
        steps[:, 70] = 30
    with warnings.catch_warnings(action="ignore", category=mcsim.InferenceWarning):
        robust = call(mcsim.Replications(steps.cumsum(axis=1)), draws=19).robust
    assert np.isfinite(robust.pvalue).all()
    assert (robust.volatility.min(axis=1) > 0.02 * np.median(robust.volatility, axis=1)).all()
    assert np.max(rate(robust)) < 0.12


def test_the_filter_counts_an_outlier_as_five_scales(rng):
    paths = []
    for outlier in (8, 12):
        shocks = rng.choice([-1.0, 1.0], 2000)
        shocks[1000] = outlier
        paths.append(pilot_volatility(shocks))
    # h ← 0.02 + 0.08·5²·h + 0.9·h, from h near 1
    assert [path[1001] / path[1000] for path in paths] == pytest.approx([2.92**0.5] * 2, rel=0.002)


@each_call
def test_a_series_has_the_same_result_alone_and_among_many(call):
    many = processes.autoregression(80, ar=[0.4], innovations="garch", rng=11, reps=3)
    many[1] = 0.0
    with pytest.warns(mcsim.InferenceWarning, match="some replications are NaN"):
        together = call(many, draws=99).robust
    alone = call(np.asarray(many[2]), draws=99).robust
    assert together.pvalue[2] == pytest.approx(alone.pvalue)
    assert np.isnan(together.pvalue[1]).all()


def test_it_follows_the_calls_options():
    def robust(**options):
        return mcsim.quantile_unit_root(DATA["tbill"], [0.7, 0.2, 0.7], **options).robust

    less, greater = robust(lags=2, draws=199), robust(lags=2, draws=199, alternative="greater")
    assert less.pvalue + greater.pvalue == pytest.approx([1 + 1 / 200] * 3)
    assert (less.lags, less.mcse.draws, less.stat[0]) == (2, 199, less.stat[2])
    assert less.stat[1] < less.stat[0]
    assert (
        robust(rng=1).pvalue.tolist() == robust(rng=1).pvalue.tolist() != robust().pvalue.tolist()
    )
    assert robust(trend="ct").stat[0] != robust().stat[0]
    assert less.robust is less


def test_every_output_shows_both_and_the_verdict_is_the_robust_one():
    law = processes.Scaled([1] * 100 + [0.25] * 100)
    result = mcsim.quantile_ks(processes.autoregression(200, innovations=law, rng=1))
    assert result.pvalue < 0.01 < 0.2 < result.robust.pvalue
    assert " ".join(result.summary().split()).endswith(
        "is not rejected. The standard test rejects, but changing volatility can account for that."
    )
    assert result.to_dict()["robust"]["pvalue"] == result.robust.pvalue
    assert result.to_frame().loc[0, ["pvalue", "robust_pvalue"]].tolist() == [
        result.pvalue,
        result.robust.pvalue,
    ]
    assert "fitted volatility" in [panel.get_ylabel() for panel in result.plot().axes]
    assert pickle.loads(pickle.dumps(mcsim.adf(DATA["tbill"]))).robust.pvalue > 0.05


@each_call
def test_changing_volatility_is_warned_of(call):
    with pytest.warns(mcsim.InferenceWarning, match=r"volatility of tbill.*\.robust"):
        call(DATA["tbill"])
