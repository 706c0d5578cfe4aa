import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import mcsim
from mcsim import processes

TAUS = [0.1, 0.5, 0.9]
NAME = "=1+1 a_b% $x$ <b>"


def system(n, cs, correlations, law="normal", seed=0, reps=None):
    """Errors, and predictors that do not predict them."""
    rng = np.random.default_rng(seed)
    y, *rest = (
        processes.autoregression(n + 1, root=0, innovations=law, rng=rng, reps=reps)
        for _ in range(len(cs) + 1)
    )
    xs = [
        lfilter([1], [1, -1 - c / n], delta * y + np.sqrt(1 - delta**2) * own)
        for c, delta, own in zip(cs, correlations, rest, strict=True)
    ]
    return y, (np.asarray if reps is None else mcsim.Replications)(np.stack(xs, axis=-1))


Y, X = system(240, [0, -10, -240], [-0.9, 0.3, 0])
FRAME = pd.DataFrame(X, columns=["a", "b", "c"])


@pytest.mark.parametrize("horizon", [1, 5])
def test_with_a_constant_scale_the_slopes_are_the_plain_regressions(horizon):
    result = mcsim.predictive_joint(Y, X, TAUS, horizon=horizon, draws=19)
    sums = pd.Series(Y).rolling(horizon).sum().to_numpy()[horizon:]
    plain = mcsim.quantreg(sums, np.c_[np.ones(sums.size), X[:-horizon]], TAUS)
    assert result.slopes == pytest.approx(plain.params[:, 1:])
    assert (result.nobs, result.robust) == (241 - horizon, result)


@pytest.mark.parametrize(
    ("cs", "law", "horizon"),
    [
        ([0], "normal", 1),
        ([0], "chi2", 1),
        ([0, -5], processes.Scaled(np.repeat([1, 3], [160, 40])), 1),
        ([-5], "garch", 12),
    ],
)
def test_size_holds(cs, law, horizon):
    y, x = system(200, cs, [-0.95, 0.5][: len(cs)], law, seed=1, reps=1000)
    result = mcsim.predictive_joint(y, x, TAUS, horizon=horizon, draws=19, lags=0)
    rates = np.mean(np.c_[result.pvalue, result.overall.pvalue] <= 0.1, axis=0)
    assert rates == pytest.approx([0.1] * 4, abs=0.045)


@pytest.mark.parametrize("c", [0, -5])
def test_both_tails_hold_although_the_root_is_uncertain(c, assert_rate):
    """At either root alone, one tail rejects over 7%."""
    y, x = system(200, [c], [-0.95], seed=2, reps=3000)
    result = mcsim.predictive_joint(y, x, draws=19, lags=0)
    low, high = result.coefficient_critical_values["10%"][:, 0].T
    stat = result.coefficient_stats[:, 0]
    assert_rate(np.c_[stat < low, stat > high], 0.021, 0.05)


def test_a_predictor_is_not_credited_with_what_its_correlate_predicts():
    y, x = system(200, [-5, -5], [-0.9, -0.9], seed=3, reps=400)
    y[:, 1:] += 0.4 * x[:, :-1, 1]
    result = mcsim.predictive_joint(y, x, draws=19, lags=0)
    idle, active = np.mean(result.coefficient_pvalues <= 0.1, axis=0)
    assert idle < 0.13
    assert active > 0.8
    assert np.median(result.slopes, axis=0) == pytest.approx([0, 0.4], abs=0.04)


def test_a_strong_predictor_does_not_drown_a_weak_one():
    """With the strong one's slope held at zero, the weak one's power is 0.13."""
    y, x = system(200, [-5, -5], [0, 0], seed=3, reps=400)
    y[:, 1:] += x[:, :-1] @ [0.06, 1]
    result = mcsim.predictive_joint(y, x, draws=19, lags=0)
    assert np.mean(result.coefficient_pvalues[:, 0] <= 0.1) > 0.25


def test_weighting_keeps_the_power_after_a_break():
    """Without the weights it is 0.74."""
    y, x = system(200, [-20], [0], seed=4, reps=500)
    y *= np.repeat([1, 0.2], [100, 101])
    y[:, 1:] += 0.04 * x[:, :-1, 0]
    assert np.mean(mcsim.predictive_joint(y, x, draws=19, lags=0).pvalue <= 0.1) > 0.8


def test_runs_of_one_sign_are_allowed_for(rng, assert_rate):
    """The bootstrap alone rejects half of the time."""
    y, x = system(400, [-5], [0], seed=5, reps=300)
    y += processes.autoregression(401, -8, rng=rng, reps=300) / 6
    assert_rate(mcsim.predictive_joint(y, x, draws=19, lags=0).pvalue <= 0.1, 0, 0.1)


def test_the_overall_test_finds_a_predictor_of_one_tail(rng):
    x = rng.standard_normal(800)
    errors = rng.standard_normal(800)
    y = np.where(errors < 0, errors * np.exp(0.7 * np.roll(x, 1)), errors)
    result = mcsim.predictive_joint(y, x, TAUS, draws=199)
    assert (result.pvalue < 0.02).tolist() == [True, False, False]
    assert (result.overall.stat, result.overall.pvalue_is_bound) == (result.stat[0], True)


def test_the_one_predictor_test_has_the_same_overall_test():
    y, x = processes.predictive_system(200, -5, -0.9, slope=0.12, rng=4)

    def overall(**options):
        return mcsim.predictive_quantile(y, x, TAUS, draws=199, rng=7, **options).robust.overall

    assert overall() == mcsim.predictive_joint(y, x, TAUS, draws=199, rng=7).overall
    assert overall(alternative="greater").pvalue < 0.05 < 0.5 < overall(alternative="less").pvalue
    assert overall(null=0.12).pvalue > 0.1 > overall().pvalue
    result = mcsim.predictive_quantile(y, x, TAUS, draws=199, rng=7)
    assert result.to_dict()["robust"]["overall"]["pvalue"] == overall().pvalue
    assert "One test over all tau has a p-value" in " ".join(result.summary().split())


@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8]), st.sampled_from([-1e-8, 3.0, 1e8]))
def test_units_level_sign_and_order_do_not_matter(seed, y_unit, x_unit):
    y, x = system(151, [0, -20], [-0.9, 0], processes.Scaled(np.linspace(1, 5, 152)), seed)
    options = {"tau": TAUS, "horizon": 2, "draws": 39}
    base = mcsim.predictive_joint(y, x, **options)
    moved = mcsim.predictive_joint((y + 100) * y_unit, (x[:, ::-1] - 100) * x_unit, **options)
    assert moved.stat == pytest.approx(base.stat)
    assert moved.pvalue == pytest.approx(base.pvalue)
    assert moved.coefficient_pvalues[:, ::-1] == pytest.approx(base.coefficient_pvalues)
    assert moved.slopes[:, ::-1] * x_unit / y_unit == pytest.approx(base.slopes)


def test_replications_equal_single_series_and_a_bad_one_is_nan():
    y, x = system(120, [0, -20], [-0.9, 0], "sv", reps=3)
    x[0, :, 1], y[1, 9] = 2 * x[0, :, 0], np.nan
    with pytest.warns(mcsim.InferenceWarning, match="some replications are NaN"):
        many = mcsim.predictive_joint(y, x, TAUS, draws=39)
    one = mcsim.predictive_joint(np.asarray(y[2]), np.asarray(x[2]), TAUS, draws=39)
    for field in ("pvalue", "slopes", "coefficient_pvalues", "volatility"):
        assert np.isnan(getattr(many, field)[:2]).all()
        assert getattr(many, field)[2] == pytest.approx(getattr(one, field))


def test_values_that_already_overlap_get_a_warning():
    with pytest.warns(mcsim.InferenceWarning, match="serially correlated.*horizon"):
        mcsim.predictive_joint(pd.Series(Y).rolling(12).sum(), FRAME, draws=19)


@pytest.mark.parametrize("test", [mcsim.predictive_joint, mcsim.ivx])
@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (FRAME.assign(d=(FRAME.a - FRAME.c).round(7)), {}, "d is collinear with a and c;"),
        (np.random.default_rng(0).random((241, 11)), {}, "11 predictors.*at most 10"),
        (FRAME, {"horizon": 25}, "horizon=25 is too long.*at most 24"),
        (FRAME, {"horizon": 0}, "horizon"),
        (FRAME.assign(d=1), {}, "d is constant"),
        (FRAME[["a", "a"]], {}, "two predictors named a"),
        (FRAME.where(FRAME.index.to_series() < 30), {}, "29 pairs, and the test needs 40"),
        (FRAME.assign(d=np.roll(Y, -1)), {}, "fits it exactly"),
        (FRAME, {"level": 5}, "level"),
    ],
)
def test_bad_input_is_refused_by_name(test, x, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        test(Y, x, **options)


def test_a_thin_tail_is_refused():
    with pytest.raises(mcsim.InputError, match=r"only 2\.4 of 240 .* beyond tau=0\.01"):
        mcsim.predictive_joint(Y, X, 0.01)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda x: mcsim.predictive_joint(Y, x, TAUS, horizon=3, draws=19),
        lambda x: mcsim.predictive_joint(Y, x[NAME], draws=19),
        lambda x: mcsim.ivx(Y, x),
        lambda x: mcsim.campbell_yogo(Y, x[NAME]),
    ],
)
def test_reports_keep_names_as_text_and_results_convert(analyse):
    result = analyse(FRAME.rename(columns={"a": NAME}))
    summary = result.summary()
    assert NAME in " ".join(summary.split())
    assert max(map(len, summary.splitlines())) <= 80
    assert r"a\_b\% \$x\$" in summary.as_latex()
    figure = result.plot()
    texts = figure.findobj(lambda artist: hasattr(artist, "get_text"))
    assert any(r"a_b% \$x\$" in text.get_text() for text in texts)
    assert json.loads(json.dumps(result.to_dict()))["nobs"] == result.nobs
    assert pickle.loads(pickle.dumps(result)).to_frame().equals(result.to_frame())
