import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim import processes
from mcsim.inference.autoregression.mirror_scores import (
    Autoregression,
    mirror_images,
    mirrored_scores,
)
from mcsim.inference.common import score_regression

TAUS = [0.1, 0.5, 0.9]


def tripling(n):
    return processes.Scaled(np.where(np.arange(n) < 0.8 * n, 1, 3))


Y = processes.autoregression(240, root=0.8, ar=[0.3], mean=2, innovations=tripling(240), rng=1)


def rate(test):
    assert np.isfinite(test.pvalue).all()
    return np.mean(test.pvalue <= 0.05)


def test_the_robust_tests_hold_their_size_where_the_standard_ones_fail():
    y = processes.autoregression(300, root=0.9, innovations=tripling(300), rng=2, reps=500)
    fit = mcsim.qar(y, 1, TAUS, draws=99)
    for test in (
        fit.wald([0, 1], 0.9, 0.1, draws=39),
        fit.wald([0, 1], 0.9, method="limit", draws=99),
        fit.constancy_test(method="limit", draws=99),
    ):
        assert rate(test) > 0.12
        assert rate(test.robust) == pytest.approx(0.05, abs=0.03)
    low, high = fit.robust.conf_int()[:, :, 1].T
    assert np.mean((low > 0.9) | (high < 0.9), axis=1) == pytest.approx([0.05] * 3, abs=0.03)


def test_bad_news_that_raises_volatility_is_not_taken_for_asymmetric_dynamics():
    fit = mcsim.qar(processes.autoregression(600, root=0.9, innovations="gjr", rng=3, reps=200))
    assert rate(fit.robust.constancy_test(draws=39)) < 0.13


@pytest.mark.parametrize("statistic", ["ks", "cm"])
def test_asymmetric_dynamics_are_not_taken_for_volatility(statistic):
    fit = mcsim.qar(processes.asymmetric_autoregression(300, "phi1", rng=4, reps=150), 1, 0.5)
    assert rate(fit.robust.constancy_test(statistic=statistic, draws=99)) > 0.9


def test_the_constancy_test_finds_the_slope_that_varies():
    y = processes.quantile_autoregression(1500, [lambda u: 1 + u, 0.2, lambda u: 0.7 * u], rng=8)
    test = mcsim.qar(y, 2).robust.constancy_test()
    assert test.pvalue <= 0.01
    assert (test.coefficient_pvalues < 0.02).tolist() == [False, True]


def test_restrictions_on_the_intercept_are_tested_too():
    y = processes.autoregression(200, root=0.5, mean=4, innovations=tripling(200), rng=5, reps=400)
    fit = mcsim.qar(y, 1, 0.5).robust
    for R, r in (([1, 0], 2), (np.eye(2), [2, 0.5])):
        assert rate(fit.wald(R, r, draws=99)) == pytest.approx(0.05, abs=0.03)
    assert rate(fit.wald(np.eye(2), [2.6, 0.5], draws=99)) > 0.8


def test_an_explosive_null_is_rejected():
    assert mcsim.qar(Y).robust.wald([0, 1], 50).pvalue == 0.001


def test_the_fit_is_the_weighted_quantile_regression():
    fit = mcsim.qar(Y, 2, 0.2).robust
    sigma = fit.volatility
    assert sigma[200:].mean() / sigma[:180].mean() == pytest.approx(3, rel=0.3)
    design = np.c_[np.ones(238), Y[1:-1], Y[:-2], sigma - sigma.mean()]
    expected = mcsim.quantreg(Y[2:] / sigma, design / sigma[:, None], 0.2).params
    assert fit.params == pytest.approx(expected[:3])
    assert fit.conditional_quantiles()[0.2].to_numpy() == pytest.approx(design @ expected)
    assert fit.conditional_quantiles(Y) == pytest.approx(expected[:3] @ [1, Y[-1], Y[-2]])


def test_the_score_statistic_is_quantregs_rank_test(run_r):
    fit = mcsim.qar(Y, 2, 0.3).robust
    code = f"y <- c({','.join(map(str, Y))}); s <- c({','.join(map(str, fit.volatility))})"
    code = (
        code.replace(",", ",\n")
        + """
    d <- embed(y, 3); free <- cbind(1, 1 / s, d[, 2] / s)
    a <- rq.fit.br(free, (d[, 1] + .2 * d[, 3]) / s, tau=.3)$dual - .7
    w <- qr.resid(qr(free), d[, 3] / s)
    cat(sum(w * a)^2 / sum(w^2) / .21)"""
    )
    assert fit.wald([0, 0, 1], -0.2).stat == pytest.approx(run_r("quantreg", code)[0])


def test_the_draws_equal_a_plain_twin(rng):
    n, taus, scale = 60, np.array([0.25, 0.5]), rng.uniform(1, 2, 60)
    z, signs = rng.chisquare(4, n), rng.choice([-1.0, 1.0], (1, n))
    fixed = np.linalg.qr(np.c_[1 / scale, np.ones(n)])[0].T.copy()
    ranks = np.where(signs[0] < 0, n - stats.rankdata(z), stats.rankdata(z) - 1).astype(int)
    y = [0.3, -0.1]
    for shock in scale * (np.sort(z)[ranks] - z.mean()):
        y.append(0.2 + 0.9 * y[-1] - 0.3 * y[-2] + shock)
    q, r = np.linalg.qr(np.c_[fixed.T, y[1:-1] / scale, y[:-2] / scale])
    expected = (taus[:, None] - (ranks < n * taus[:, None])) @ (q * np.sign(np.diag(r)))[:, 2:]
    images = [part[0] for part in mirror_images(z[None], scale[None], taus)]
    model = Autoregression(np.array(y[:2]), np.array([0.2, 0.9, -0.3]), scale, *images, fixed)
    assert mirrored_scores(model, signs, taus)[0] == pytest.approx(expected)


def test_errors_moments_and_paths_are_those_of_the_weighted_model():
    y = processes.autoregression(4000, root=0.6, innovations=tripling(4000), rng=6)
    fit = mcsim.qar(y, 1, TAUS).robust
    error = np.sqrt(0.64 / 4000 * fit.tau * (1 - fit.tau)) / stats.norm.pdf(stats.norm.ppf(TAUS))
    assert fit.standard_errors[:, 1] == pytest.approx(error, rel=0.15)
    assert fit.eigenvalues[0] == pytest.approx(0.36, abs=0.04)
    # At the average volatility of 1.4 the shocks are normal, and not a mixture of two scales.
    path = fit.simulate(5000, rng=1)
    assert stats.kstest((path[1:] - 0.6 * path[:-1]) / 1.4, "norm").statistic < 0.03


def test_the_adf_form_is_the_same_model():
    levels, adf = (mcsim.qar(Y, 2, TAUS, form=form).robust for form in ("levels", "adf"))
    assert adf.conf_int()[:, 2] == pytest.approx(-levels.conf_int()[:, 2, ::-1])
    assert adf.wald([0, 1, 0], 0.8).pvalue == levels.wald([0, 1, 1], 0.8).pvalue
    assert adf.eigenvalues == pytest.approx(levels.eigenvalues)


def test_a_tests_twin_is_the_twins_test_and_follows_its_options():
    y = mcsim.load_example()["tbill"]
    fit, options = mcsim.qar(y, 2), {"draws": 39, "rng": 5}
    for test in (
        lambda f: f.wald([0, 1, 1], 1, **options),
        lambda f: f.constancy_test([0.2, 0.5, 0.7], statistic="cm", **options),
    ):
        twin = pickle.loads(pickle.dumps(test(fit))).robust
        assert str(twin.to_dict()) == str(test(fit.robust).to_dict())
        assert twin.volatility.index.equals(y.index[2:])
        assert twin.mcse.draws == 39
        assert "Robust to changing volatility" in test(fit).summary()
    first, second = (mcsim.qar(y, draws=99, rng=seed).robust for seed in (1, 2))
    assert not np.array_equal(first.conf_int(), second.conf_int())
    assert np.isinf(first.conf_int(0.999)).all()  # 99 draws cannot resolve it


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
def test_a_replication_has_its_own_result_and_a_failed_one_is_nan():
    ys = mcsim.Replications(np.array([Y, Y[::-1], Y * np.nan, Y * 0]))
    many, one = (mcsim.qar(y, 2, TAUS).robust for y in (ys, Y))
    for read in (
        lambda fit: fit.conf_int(),
        lambda fit: fit.volatility,
        lambda fit: fit.wald([0, 1, 0], 1).pvalue,
        lambda fit: fit.constancy_test().coefficient_pvalues,
    ):
        assert read(many)[0] == pytest.approx(read(one))
        assert np.isnan(read(many)[2:]).all()


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8, 3.3]))
def test_units_and_level_do_not_matter(seed, unit):
    y = processes.autoregression(120, root=0.7, innovations=tripling(120), rng=seed)
    base, moved = (mcsim.qar(z, 2, [0.3, 0.6], draws=99).robust for z in (y, (y + 1e4) * unit))
    assert moved.conf_int()[:, 1:] == pytest.approx(base.conf_int()[:, 1:], abs=1e-6)
    assert moved.volatility == pytest.approx(base.volatility * unit, rel=1e-6, abs=0)
    assert moved.constancy_test(draws=99).pvalue == base.constancy_test(draws=99).pvalue


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@pytest.mark.parametrize("fault", ["still start", "outlier", "rounded"])
def test_awkward_series_are_tested_at_about_the_right_size(fault, rng):
    shocks = rng.standard_normal((300, 200))
    shocks[:, :20] *= fault != "still start"
    shocks[:, 70] += 30 * (fault == "outlier")
    y = processes.autoregression(200, root=0.9, innovations=lambda *_: shocks, reps=300)
    fit = mcsim.qar(mcsim.Replications(np.round(y, 0 if fault == "rounded" else 12))).robust
    assert np.isfinite(fit.standard_errors).all()
    assert rate(fit.constancy_test(draws=39)) < 0.12
    # Rounding errors lower the autocorrelation by their share of the variance.
    root = 0.9 / (1 + 0.19 / 12 * (fault == "rounded"))
    assert rate(fit.wald([0, 1], root, draws=39)) < 0.12


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
def test_the_unemployment_rate_has_an_answer_at_every_decile(shared):
    fit = mcsim.qar(mcsim.read_series(shared / "data" / "UNRATE.csv"), 2, form="adf")
    assert np.isnan(fit.standard_errors[:, 1]).sum() == 8
    assert np.isfinite(fit.robust.conf_int()).all()
    assert (fit.robust.params[:, 1] < 0.995).all()  # the standard ones snap to 1
    assert np.isfinite(fit.robust.constancy_test().pvalue)


def test_a_thin_tail_has_no_interval():
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.01"):
        fit = mcsim.qar(Y, 1, [0.01, 0.5])
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.01"):
        intervals = fit.robust.conf_int()
    assert np.isnan(intervals).all(axis=(1, 2)).tolist() == [True, False]


def test_only_changing_volatility_gets_the_warning():
    with pytest.warns(mcsim.InferenceWarning, match=r"volatility of y.*\.robust"):
        assert mcsim.qar(Y, 2).robust.notes == ()
    with warnings.catch_warnings(record=True, action="always") as caught:
        for y in np.asarray(processes.autoregression(200, root=0.9, rng=7, reps=200)):
            mcsim.qar(y, 1, 0.5)
    assert len(caught) <= 7


def test_work_in_pieces_gives_the_same_numbers(monkeypatch):
    def numbers():
        fit = mcsim.qar(Y, 1, [0.11, 0.52, 0.83])
        found = fit.conf_int(), fit.eigenvalues, fit.robust.conf_int(), fit.robust.eigenvalues
        return np.concatenate(found, axis=None)

    whole = numbers()
    monkeypatch.setattr(score_regression, "_VALUES_PER_PIECE", 1)
    assert numbers() == pytest.approx(whole)
