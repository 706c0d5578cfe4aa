import itertools
import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import pytest
from arch.covariance.kernel import Bartlett
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cvtables
import mcsim
from mcsim import processes
from mcsim.inference.cointegration.breaks import argmax_cdf, argmax_quantile

Y, X = processes.cointegration(160, [[1, 1], [2, 2]], [0.4], correlation=0.5, rng=1)


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@pytest.mark.parametrize("breaks", [1, 2, 3])
@pytest.mark.parametrize(
    ("trend", "tau", "decimals"), [("n", 0.5, 9), ("c", 0.3, 9), ("ct", 0.6, 9), ("c", 0.5, 0)]
)
def test_break_estimates_equal_brute_force(breaks, trend, tau, decimals):
    n, shortest = 44, 8
    for seed in range(4):
        y, x = (
            z.round(decimals)
            for z in processes.cointegration(n, [[0, 1], [1, 1.3]], [0.5], rng=seed)
        )
        x = x + 0.01 * np.arange(n) ** 0.5 * (decimals == 0)
        design = np.c_[np.vander(np.arange(n), {"n": 0, "c": 1, "ct": 2}[trend]), x]

        @cache
        def loss(start, stop, y=y, design=design):
            return mcsim.quantreg(y[start:stop], design[start:stop], tau).objective

        totals = {
            cuts: sum(itertools.starmap(loss, itertools.pairwise((0, *cuts, n))))
            for cuts in itertools.combinations(range(shortest, n - shortest + 1), breaks)
            if np.diff(cuts, prepend=0).min() >= shortest
        }
        result = mcsim.quantile_cointegration(
            y, x, tau, trend=trend, breaks=breaks, trim=shortest / n
        )
        assert totals[tuple(result.break_dates + 1)] == pytest.approx(
            min(totals.values()), rel=1e-9
        )
        assert result.objective == pytest.approx(min(totals.values()), rel=1e-9)


@pytest.mark.parametrize("formula", ["printed", "corrected"])
def test_the_modified_slopes_and_the_cusum_follow_their_formulas(formula, rng):
    """The thesis's (4.10), with arch's long-run covariances."""
    y, x = processes.cointegration(300, [1, 2, -1], correlation=0.7, ar=[0.3], rng=rng)
    design = np.c_[np.ones(300), x]
    fit = mcsim.quantreg(y, design, 0.3)
    u, v, centred = fit.residuals.round(9), np.diff(x, axis=0, prepend=x[:1]), x - x.mean(axis=0)
    psi = 0.3 - (1 - np.sign(u)) / 2
    cov = Bartlett(np.c_[psi, v], bandwidth=4, center=False).cov
    projection = np.linalg.solve(cov.long_run[1:, 1:], cov.long_run[1:, 0])
    serial = cov.one_sided.T[1:, 0] - cov.one_sided.T[1:, 1:] @ projection
    # The fit forces three residuals to zero, each of which lacks ¼ in the score's variance.
    kept, variance = u[u != 0], cov.long_run[0, 0] + 3 / 4 / 300
    if formula == "printed":
        kept, variance = u, 0.3 * 0.7
    density = stats.norm.pdf(kept, scale=1.06 * u.std(ddof=1) * 300**-0.2).mean()
    inverse = np.linalg.inv(centred.T @ centred)
    window = {"kernel": "bartlett", "kernel_bandwidth": 5}
    result = mcsim.quantile_cointegration(y, x, 0.3, formula=formula, **window)
    assert result.plain.params == pytest.approx(fit.params)
    assert result.params[1:] == pytest.approx(
        fit.params[1:] - inverse @ (centred.T @ v @ projection + 300 * serial) / density
    )
    variance -= cov.long_run[0, 1:] @ projection
    assert result.cov[1:, 1:] == pytest.approx(variance / density**2 * inverse)
    if formula == "corrected":
        scores, bias = psi - v @ projection, np.r_[0, 300 * serial]
        scores -= design @ np.linalg.solve(design.T @ design, design.T @ scores - bias)
        path = scores.cumsum() / np.sqrt(300 * variance)
        assert result.cusum_test(**window).path == pytest.approx(path, abs=1e-9)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_modified_intervals_cover_where_plain_ones_do_not(trend):
    y, x = processes.cointegration(240, [0, 1], correlation=0.9, rng=2, reps=2000)
    fit = mcsim.quantile_cointegration(y, x, trend=trend)
    low, high = fit.conf_int().transpose(2, 0, 1)
    truth = np.eye(len(fit.names))[-1]
    assert ((low < truth) & (truth < high)).mean(axis=0) == pytest.approx(
        0.955 + 0 * truth, abs=0.025
    )
    assert np.mean(fit.plain.wald(truth, 1).pvalue < 0.05) > (0.06 if trend == "n" else 0.1)


def test_a_wald_test_compares_regimes():
    y, x = processes.cointegration(200, [[1, 1], [3, 1]], [0.5], correlation=0.5, rng=3, reps=1500)
    fit = mcsim.quantile_cointegration(y, x, breaks=[99])
    assert fit.names == ("const[1]", "x[1]", "const[2]", "x[2]")
    assert np.mean(fit.wald([0, 1, 0, -1]).pvalue < 0.05) == pytest.approx(0.05, abs=0.02)
    assert np.mean(fit.wald([[1, 0, -1, 0], [0, 1, 0, -1]]).pvalue < 0.05) > 0.9


def test_breaks_are_dates_when_the_series_have_them():
    dates = pd.period_range("1980Q1", periods=160, freq="Q")
    y, x = pd.Series(Y, dates), pd.Series(X, dates)
    found, known = (mcsim.quantile_cointegration(y, x, breaks=b) for b in (1, ["1995Q4"]))
    assert found.break_dates.tolist() == [dates[63]] == known.break_intervals[0, :1].tolist()
    assert found.break_intervals[0, 0] < dates[63] < found.break_intervals[0, 1]
    assert found.break_conf_int().tolist() == found.break_intervals.tolist()
    assert found.break_conf_int(0.9999)[0, 0] < found.break_intervals[0, 0]
    assert found.params == pytest.approx(known.params)
    assert found.to_dict()["break_dates"] == ["1995Q4"]
    assert np.mean(y < found.plain.fitted()[0.5]) == pytest.approx(0.5, abs=0.02)


def test_the_break_dates_law_matches_a_simulation(rng):
    step = 0.04
    sides = (np.sqrt(step) * rng.standard_normal((2, 4000, 1500)) - step / 2).cumsum(axis=-1)
    distance = step * (
        1 + np.take_along_axis(sides.argmax(axis=-1), sides.max(axis=-1).argmax(axis=0)[None], 0)
    )
    for x in (1, 4, 11):
        assert np.mean(distance <= x) == pytest.approx(2 * argmax_cdf(x) - 1, abs=0.025)
    assert argmax_quantile(0.975) == pytest.approx(11.03, abs=0.005)


def test_one_break_needs_far_less_than_a_square_matrix():
    y, x = processes.cointegration(3000, [[1, 1], [2, 2]], [0.5], rng=4)
    mcsim.quantile_cointegration(Y, X, breaks=1)
    tracemalloc.start()
    mcsim.quantile_cointegration(y, x, breaks=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000**2 / 20


# With a trend and this much endogeneity the test is conservative at T = 500, as its page says.
@pytest.mark.parametrize(
    ("trend", "coefficients", "n"),
    [("c", [1, 1], 500), ("ct", [1, 1, -2], 2000), ("n", [0, 1], 500)],
)
def test_the_cusum_test_has_size_and_power(trend, coefficients, n):
    null, apart = (
        mcsim.quantile_cointegration(
            *processes.cointegration(n, coefficients, correlation=0.9, ar=ar, rng=5, reps=reps),
            trend=trend,
        )
        for ar, reps in (([], 2000), ([1], 200))
    )
    assert np.mean(null.cusum_test().pvalue < 0.05) == pytest.approx(0.045, abs=0.02)
    assert np.mean(apart.cusum_test().pvalue < 0.05) > 0.8
    if trend == "c":
        assert np.mean(null.cusum_test(formula="printed").pvalue < 0.05) > 0.5


def test_the_cusum_test_allows_for_the_samples_dates(rng, assert_rate):
    """A maximum over 100 dates exceeds the continuous law's 10% point only 7% of the time."""
    errors, x = rng.standard_normal((2, 20_000, 100))
    errors, x = (z - z.mean(axis=1, keepdims=True) for z in (errors, x.cumsum(axis=1)))
    errors -= x * ((x * errors).sum(axis=1) / (x * x).sum(axis=1))[:, None]
    maxima = np.abs(errors.cumsum(axis=1)).max(axis=1) / 10
    fit = mcsim.quantile_cointegration(*processes.cointegration(100, rng=rng))
    test = fit.cusum_test(kernel_bandwidth=0)
    assert_rate(maxima > test.critical_values["10%"], 0.1)
    assert test.pvalue == pytest.approx(np.mean(maxima > test.stat), abs=3 * 0.5 / np.sqrt(20_000))


def test_without_regressors_the_cusum_table_is_kolmogorovs():
    table, probs = cvtables.load("cusum"), np.array([0.1, 0.5, 0.95, 0.99])
    gaps = table.quantile(probs, trend="c", k=0) - stats.kstwobign.ppf(probs)
    assert (abs(gaps) < 4 * table.standard_error(probs, trend="c", k=0)).all()
    critical = table.quantile(0.95, trend="c", k=range(1, 9))
    assert critical[0] == pytest.approx(1.20, abs=0.01)  # from a separate simulation
    assert (np.diff(critical) < 0).all()


@given(st.integers(0, 10**6), st.sampled_from([1e-8, 3, 1e8]), st.sampled_from([1e-8, -7, 1e8]))
def test_units_and_level_do_not_matter(seed, y_unit, x_unit):
    y, x = processes.cointegration(100, [[1, 1, 0], [2, 1.5, 1]], [0.5], correlation=0.5, rng=seed)
    moved = (y + 1e4) * y_unit, (x - 1e3) * [x_unit, 1]
    base, other = (
        mcsim.quantile_cointegration(*data, [0.3, 0.5], breaks=1) for data in ((y, x), moved)
    )
    assert other.break_intervals.tolist() == base.break_intervals.tolist()
    assert other.params[:, 1] * x_unit / y_unit == pytest.approx(base.params[:, 1], abs=1e-7)
    assert other.wald(np.eye(6)[[2, 4]]).stat == pytest.approx(
        base.wald(np.eye(6)[[2, 4]]).stat, rel=1e-6
    )
    tests = [mcsim.quantile_cointegration(*data).cusum_test().stat for data in ((y, x), moved)]
    assert tests[1] == pytest.approx(tests[0], rel=1e-6)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.c_[X, 3 * X - 1], {}, "x2 is collinear"),
        (2 * Y, {}, "fits it exactly"),
        (X, {"breaks": 6}, "at most 5"),
        (X, {"breaks": 1, "tau": 0.02}, "too extreme for a regime of 24"),
        (X, {"breaks": [2]}, "too short"),
        (X, {"breaks": [500]}, "not a date inside the sample"),
        (X, {"breaks": ["1990"]}, "not a date inside the sample"),
        (X, {"breaks": -1}, "whole number"),
        (X, {"kernel": "tukey"}, "bartlett"),
    ],
)
def test_bad_input_is_refused(x, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.quantile_cointegration(Y, x, **options)


def test_a_wald_tests_frame_has_a_row_per_tau():
    test = mcsim.quantile_cointegration(Y, X, [0.25, 0.75]).wald([0, 1], 2)
    assert test.to_frame()["pvalue"].to_dict() == dict(zip([0.25, 0.75], test.pvalue, strict=True))


def test_doubtful_models_get_a_warning():
    with pytest.warns(mcsim.InferenceWarning, match="quantile is zero"):
        mcsim.quantile_cointegration(Y, X, 0.25, trend="n")
    with pytest.warns(mcsim.InferenceWarning, match="drifts"):
        mcsim.quantile_cointegration(Y, X + np.arange(160)).cusum_test()


@pytest.mark.parametrize("date", [199506, "02/06/1995"])
def test_a_break_date_with_two_readings_is_refused(date):
    dates = pd.date_range("1990", periods=160, freq="MS")
    with pytest.raises(mcsim.InputError, match="write it as"):
        mcsim.quantile_cointegration(pd.Series(Y, dates), pd.Series(X, dates), breaks=[date])


def test_the_date_of_a_small_shift_is_covered_despite_endogeneity():
    y, x = processes.cointegration(300, [[0, 1], [1, 1]], [0.5], correlation=0.9, rng=6, reps=600)
    fit = mcsim.quantile_cointegration(y, x, breaks=1)
    low, high = fit.break_intervals[:, 0].T
    assert np.mean((low <= 149) & (high >= 149)) > 0.87
    # The dates minimise the plain loss, so Bai's margin has the plain fit's variance.
    for i, (last,) in enumerate(fit.break_dates[:10]):
        noise = fit.plain.cov[i, 1, 1] * (last + 1) * np.asarray(x[i, : last + 1]).var()
        jump = (fit.params[i, 2:] - fit.params[i, :2]) @ [1, x[i, last]]
        assert high[i] == min(last + np.ceil(11.033 * noise / jump**2), 299)
