import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cvtables
import mcsim
from mcsim import processes
from mcsim.inference.autoregression.khmaladze import (
    adaptive_density_at_quantiles,
    martingale_transform,
)

Y = processes.autoregression(230, root=0.8, ar=[0.3], mean=2, innovations="t3", rng=1)
VARYING = processes.quantile_autoregression(5000, [lambda u: 2 + u, lambda u: 0.2 + 0.6 * u], rng=2)


@pytest.mark.parametrize("covariance", ["nid", "ker", "iid"])
@pytest.mark.parametrize("bandwidth", ["hall-sheather", "bofinger"])
def test_coefficients_and_errors_equal_quantregs(run_r, covariance, bandwidth):
    code = f"y <- c({','.join(map(str, Y))})".replace(",", ",\n")
    code += f"""
    d <- embed(y, 3)
    for (tau in c(.12, .45, .8)) {{
      fit <- rq(d[, 1] ~ d[, 2:3], tau)
      found <- summary(fit, se="{covariance}", hs={str(bandwidth != "bofinger").upper()})
      cat(found$coef[, 1:2], "")
    }}"""
    params, errors = run_r("quantreg", code).reshape(3, 2, 3).swapaxes(0, 1)
    result = mcsim.qar(Y, 2, [0.12, 0.45, 0.8], covariance=covariance, bandwidth=bandwidth)
    assert result.params == pytest.approx(params, abs=1e-9)
    assert result.standard_errors == pytest.approx(errors, rel=1e-6)


def test_the_adf_form_is_the_same_model():
    levels, adf = (mcsim.qar(Y, 3, form=form) for form in ("levels", "adf"))
    assert adf.params[:, 1] == pytest.approx(levels.params[:, 1:].sum(axis=1))
    assert adf.params[:, 1] == pytest.approx(mcsim.quantile_unit_root(Y, adf.tau, lags=2).root)
    pd.testing.assert_frame_equal(adf.conditional_quantiles(), levels.conditional_quantiles())
    assert adf.wald([0, 1, 0, 0], 0.9, draws=99).to_frame().values == pytest.approx(
        levels.wald([0, 1, 1, 1], 0.9, draws=99).to_frame().values
    )
    assert mcsim.qar(Y, None).lags == 2


def test_it_recovers_a_known_process():
    result = mcsim.qar(VARYING)
    truth = np.c_[2 + result.tau, 0.2 + 0.6 * result.tau]
    assert (abs(result.params - truth) < 3.5 * result.standard_errors).all()
    assert result.eigenvalues[0] == pytest.approx(0.5**2 + 0.6**2 / 12, abs=0.02)
    # After y = 5 the next value is uniform on (3, 7).
    assert result.conditional_quantiles([9, 5]) == pytest.approx(3 + 4 * result.tau, abs=0.1)
    assert result.conditional_density([5]).to_numpy() == pytest.approx(np.full(8, 0.25), rel=0.15)
    simulated = result.simulate(5000, rng=3)
    assert stats.ks_2samp(simulated[::5], VARYING[::5]).pvalue > 0.01
    assert result.simulate(1, rng=4, reps=4000).mean() == pytest.approx(
        2.5 + 0.5 * VARYING[-1], abs=0.1
    )


def test_the_stationarity_condition_for_two_lags():
    y = processes.quantile_autoregression(
        20_000, [lambda u: 3 + u, lambda u: 0.1 + 0.6 * u, lambda u: 0.4 * u], rng=5
    )
    companions = [
        np.array([[0.1 + 0.6 * u, 0.4 * u], [1, 0]]) for u in (np.arange(1000) + 0.5) / 1000
    ]
    expected = np.abs(np.linalg.eigvals(np.mean([np.kron(a, a) for a in companions], axis=0)))
    assert mcsim.qar(y, 2).eigenvalues == pytest.approx(np.sort(expected)[::-1], abs=0.02)
    assert not mcsim.qar(processes.autoregression(200, root=1.03, rng=0)).is_stationary


def test_crossings_are_reported_and_can_be_rearranged():
    result = mcsim.qar(mcsim.load_example()["tbill"], 2, np.arange(2, 19) / 20)
    fitted = result.conditional_quantiles()
    crossed = fitted.index[(fitted.diff(axis=1) < -1e-9).any(axis=1)]
    assert result.crossings == tuple(map(str, crossed)) != ()
    assert (np.diff(result.conditional_quantiles(rearrange=True), axis=1) >= 0).all()


def test_bands_cover():
    y = processes.autoregression(500, root=0.5, rng=6, reps=1000)
    low, high = mcsim.qar(y, 1, 0.4).conf_int(0.9)[:, 1].T
    assert np.mean((low < 0.5) & (high > 0.5)) == pytest.approx(0.9, abs=0.03)


def test_the_wald_test_at_one_tau_is_the_squared_z_test():
    result = mcsim.qar(Y, 2, 0.3)
    for column, value in ((0, 0.1), (2, -0.2)):
        z = (result.params[column] - value) / result.standard_errors[column]
        test = result.wald(np.eye(3)[column], value)
        assert (test.stat, test.pvalue) == pytest.approx((z * z, 2 * stats.norm.sf(abs(z))))


def test_limit_laws_on_a_finer_grid_approach_the_tables_from_below():
    fit, fine = mcsim.qar(VARYING[:1000], 2), np.arange(50, 451) / 500
    for name, test in (
        ("sup_wald", lambda tau: fit.wald(np.eye(3)[1:], 0, tau, method="limit")),
        ("khmaladze", lambda tau: fit.constancy_test(tau, method="limit")),
    ):
        coarse, close = (test(tau).critical_values["10%"] for tau in (fine[::50], fine))
        table = cvtables.load(name).quantile(0.9, q=2, trim=0.1)
        assert coarse < 0.95 * table < close < 1.005 * table


@pytest.mark.parametrize("reps", [800, pytest.param(8000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("errors", ["normal", "t3"])
def test_default_tests_hold_their_size_near_a_unit_root(errors, reps, assert_rate):
    """By their limit laws, the constancy test rejects 2–4% at 5%, and the Wald test 8–12%."""
    y = processes.autoregression(100, root=0.95, innovations=errors, rng=7, reps=reps)
    fit = mcsim.qar(y)
    for test, claim in (
        (fit.constancy_test(draws=19), (0.042, 0.051)),
        (fit.wald([0, 1], 0.95, draws=19), (0.042, 0.057)),
    ):
        assert_rate(test.pvalue <= 0.05, *claim)
        assert_rate(test.pvalue <= 0.2, 0.2)


@pytest.mark.parametrize("is_robust", [False, True])
def test_the_wald_tests_draws_obey_the_null(is_robust, assert_rate):
    """Draws with the sample's root of 0.7 would give χ²'s values, which a unit root far exceeds."""

    def test(root, reps, draws):
        fit = mcsim.qar(processes.autoregression(200, root=root, rng=9, reps=reps), 1, 0.5)
        fit = fit.robust if is_robust else fit
        return fit.wald([0, 1], 1, method=None if is_robust else "bootstrap", draws=draws)

    critical = test(0.7, 20, 499).critical_values["10%"].mean()
    assert_rate(test(1, 500, 19).stat > critical, 0.1, draws=499)


def test_the_constancy_process_is_a_brownian_motion():
    """Without the transform it is a bridge, whose variance at τ = 0.9 is a tenth as large."""
    fit = mcsim.qar(processes.autoregression(1000, root=0.5, rng=10, reps=400), 1, 0.5)
    test = fit.constancy_test([0.1, 0.3, 0.5, 0.7, 0.9], method="limit", draws=19)
    assert test.process[..., 0].var(axis=0) == pytest.approx(test.tau, rel=3 * np.sqrt(2 / 400))


@pytest.mark.parametrize("statistic", ["ks", "cm"])
def test_the_constancy_test_finds_the_slope_that_varies(statistic):
    y = processes.quantile_autoregression(1500, [lambda u: 1 + u, 0.2, lambda u: 0.7 * u], rng=8)
    test = mcsim.qar(y, 2).constancy_test(statistic=statistic, draws=199)
    assert test.pvalue <= 0.01
    assert (test.coefficient_pvalues < 0.02).tolist() == [False, True]


def test_the_transform_turns_a_drifting_bridge_into_brownian_motion():
    taus = np.array([0.1, 0.15, 0.3, 0.5, 0.8, 0.9, 0.93])
    heights, matrix = stats.norm.pdf(stats.norm.ppf(taus)), np.empty((7, 6))
    for unit, row in zip(np.eye(7), matrix, strict=True):
        martingale_transform(unit, taus, heights, row)
    overlap = np.minimum.outer(taus, taus)
    assert matrix.T @ (overlap - np.outer(taus, taus)) @ matrix == pytest.approx(overlap[:6, :6])
    assert heights @ matrix == pytest.approx(np.zeros(6), abs=1e-12)


def test_the_adaptive_density_is_quantregs(run_r, rng):
    sample, taus = np.sort(rng.standard_t(4, 300)), np.arange(1, 10) / 10
    code = f"x <- c({','.join(map(str, sample))})".replace(",", ",\n")
    expected = run_r("quantreg", code + "\ncat(akj(x, quantile(x, 1:9/10))$dens)")
    found = adaptive_density_at_quantiles(sample, taus)
    assert found / found.sum() == pytest.approx(expected / expected.sum(), rel=0.02)


@given(st.integers(0, 10**6), st.sampled_from([1e-8, 1e8, 3.3]))
def test_units_and_level_do_not_matter(seed, unit):
    y = processes.autoregression(120, root=0.7, rng=seed)
    base, moved = (mcsim.qar(z, 2, [0.3, 0.6]) for z in (y, (y + 1e4) * unit))
    assert moved.standard_errors[:, 1:] == pytest.approx(base.standard_errors[:, 1:], rel=1e-5)
    tests = [fit.constancy_test(method="limit", draws=99).stat for fit in (base, moved)]
    assert tests[1] == pytest.approx(tests[0], rel=1e-5)


@pytest.mark.parametrize(
    ("R", "r", "message"),
    [
        ([1, 0], 0, "3 columns"),
        (np.ones((2, 2, 3)), 0, "3 columns"),
        ([[0, 1, 0], [0, 2, 0]], 0, "2 rows but rank 1"),
        ([0, 0, 0], 0, "rank 0"),
        ([[0, 1, 0], [0, 0, 1]], [1, 2, 3], "one number per row"),
        ([0, np.nan, 0], 0, "finite"),
    ],
)
def test_a_bad_restriction_is_refused(R, r, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.qar(Y, 2).wald(R, r)


def test_the_gasoline_roots_are_table_6s(shared):
    result = mcsim.qar(
        mcsim.read_series(shared / "data" / "gasprice.csv", "gasprice"), 4, form="adf"
    )
    table_6 = [0.948, 0.958, 0.971, 0.980, 0.996, 1.005, 1.016, 1.024, 1.047]
    assert result.params[:, 1] == pytest.approx(table_6, abs=0.006)


def test_a_dated_past_is_put_in_order():
    y = mcsim.load_example()["tbill"]
    fit = mcsim.qar(y, 2)
    assert fit.conditional_quantiles(y[::-1]) == pytest.approx(
        fit.params @ [1, y.iloc[-1], y.iloc[-2]]
    )
