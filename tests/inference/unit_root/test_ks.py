import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import norm

import cvtables
import mcsim
from mcsim import processes
from mcsim.inference.common.resampling import Iid
from mcsim.inference.unit_root.sieve import fit_sieve, resample
from mcsim.processes.quantile_process import gaussian_part_factor

LONG_WALK = processes.autoregression(20_000, rng=0)


@pytest.mark.parametrize("form", ["t", "coef"])
def test_the_statistics_summarise_the_process_on_any_grid(walk, form):
    taus = [0.15, 0.2, 0.5, 0.85]
    process = mcsim.quantile_unit_root(walk, taus, statistic=form).stat
    result = mcsim.quantile_ks(walk, taus[::-1], statistic=f"qcm_{form}")
    assert result.stat == pytest.approx(trapezoid(process**2, taus))
    assert (result.companion.statistic, result.companion.stat) == (
        f"qks_{form}",
        abs(process).max(),
    )


@pytest.mark.parametrize(
    ("method", "expected"),
    [("asymptotic", 3.29), ("limit", 3.29), ("table", 3.29), ("independent", 3.41)],
)
def test_the_joint_law_and_galvaos_recipe_give_their_known_values(method, expected):
    """From a separate simulation on the deciles, with normal errors, and to two decimals."""
    result = mcsim.quantile_ks(LONG_WALK, lags=0, method=method, draws=200_000)
    error = result.mcse.critical_values["5%"] if result.mcse else 0
    assert result.critical_values["5%"] == pytest.approx(expected, abs=0.01 + 3 * error)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("statistic", ["qks_t", "qcm_coef"])
def test_every_method_finds_the_same_law_in_a_long_sample(trend, statistic):
    y = processes.autoregression(1500, ar=[0.5], rng=1)
    options = {
        "tau": [0.3, 0.5, 0.7],
        "statistic": statistic,
        "trend": trend,
        "lags": 1,
        "draws": 1500,
    }
    limit = mcsim.quantile_ks(y, **options).critical_values["10%"]
    for method in ("bootstrap", "fast-bootstrap"):
        found = mcsim.quantile_ks(y, method=method, **options).critical_values["10%"]
        assert found == pytest.approx(limit, rel=0.06 if statistic == "qks_t" else 0.25)


@pytest.fixture(scope="module")
def short_walks():
    y = processes.autoregression(200, rng=2, reps=12_000)
    return y, mcsim.quantile_ks(y, trend="ct", method="table").stat


@pytest.mark.parametrize("method", ["limit", "fast-bootstrap"])
def test_critical_values_are_those_of_a_short_sample(short_walks, method, assert_rate):
    """With the sparsity taken as known, the size is over 6%."""
    y, stats = short_walks
    options = {"trend": "ct", "method": method, "draws": 499}
    found = [mcsim.quantile_ks(np.asarray(y[i]), rng=i, **options) for i in range(40)]
    critical = np.mean([one.critical_values["5%"] for one in found])
    assert_rate(stats > critical, 0.045, 0.05, draws=40 * 499)


def test_the_bootstrap_estimates_the_sparsity_in_every_resample(walk, rng, monkeypatch):
    shocks = rng.standard_normal((19, walk.size - 1))
    monkeypatch.setattr(Iid, "shocks", lambda *_: shocks)
    found = mcsim.quantile_ks(walk, lags=0, method="bootstrap", draws=19).critical_values
    resamples = mcsim.Replications(np.c_[np.zeros(19), shocks].cumsum(axis=1))
    stats = mcsim.quantile_ks(resamples, lags=0, method="table").stat
    assert [found["10%"], found["5%"]] == pytest.approx(np.sort(stats)[-2:])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["limit", "bootstrap", "fast-bootstrap"])
def test_size(method, assert_rate):
    # A batch shares the limit law's draws, so small batches keep their error from adding up.
    batches = (processes.autoregression(200, rng=seed, reps=20) for seed in range(500))
    options = {"trend": "ct", "method": method, "draws": 999 if method == "limit" else 19}
    pvalues = [mcsim.quantile_ks(y, rng=i, **options).pvalue for i, y in enumerate(batches)]
    assert_rate(np.concatenate(pvalues) <= 0.05, 0.045, 0.052)


@pytest.mark.parametrize("method", ["limit", "bootstrap", "fast-bootstrap"])
def test_power(method):
    y = processes.asymmetric_autoregression(200, "phi3", rng=3, reps=300)
    draws = 1999 if method == "limit" else 99  # one set of limit draws serves the whole batch
    result = mcsim.quantile_ks(y, [0.25, 0.5, 0.75], method=method, draws=draws, lags=1)
    assert np.mean(result.pvalue <= 0.05) > 0.9


def test_the_coefficients_law_is_divided_by_the_bias_of_the_sparsity_estimate():
    """Four slopes pull it down by 4%. With few points beyond τ − h, the law overstates the bias."""
    y, taus = processes.autoregression(100, rng=6, reps=4000), np.array([0.3, 0.5])
    options = {"tau": taus, "trend": "ct", "lags": 2}
    errors = mcsim.quantile_unit_root(y, **options).standard_error
    y, changes = np.asarray(y), np.diff(y)
    columns = np.broadcast_arrays(1, np.arange(97), changes[:, 1:-1], changes[:, :-2], y[:, 2:-1])
    sizes = np.abs(np.linalg.qr(np.stack(columns, axis=-1), mode="r")[:, -1, -1:])
    ratios = errors * sizes * norm.pdf(norm.ppf(taus)) / np.sqrt(taus * (1 - taus))
    raw, corrected = (
        mcsim.quantile_unit_root(y[0], statistic="coef", method=method, **options).critical_values
        for method in ("asymptotic", "limit")
    )
    # The law's factor is right to first order, and the mean's standard error is 0.0025.
    for level in raw:
        assert raw[level] / corrected[level] == pytest.approx(ratios.mean(axis=0), abs=0.015)


def test_the_fast_bootstrap_agrees_with_the_full_one_in_a_short_sample():
    y = processes.autoregression(200, rng=5, reps=20)
    fast, full = (
        mcsim.quantile_ks(y, method=method, trend="ct", lags=1, draws=999).critical_values["5%"]
        for method in ("fast-bootstrap", "bootstrap")
    )
    assert fast.mean() == pytest.approx(full.mean(), rel=0.03)


def test_the_coefficient_test_has_its_size():
    y = processes.autoregression(200, ar=[0.5], rng=4, reps=1000)
    result = mcsim.quantile_unit_root(y, statistic="coef", lags=1, draws=3999)
    assert result.stat == pytest.approx(result.nobs * (result.root - 1))
    assert np.mean(result.pvalue <= 0.05) == pytest.approx(0.05, abs=0.02)


def test_resamples_have_the_fitted_coefficients_in_the_right_order(rng):
    sieve = fit_sieve(processes.autoregression(20_000, ar=[0.6, 0], rng=rng), 2)
    changes = np.diff(resample(sieve, rng.choice(sieve.residuals, 20_000)))
    refit = np.linalg.lstsq(np.c_[changes[1:-1], changes[:-2]], changes[2:], rcond=None)[0]
    assert refit == pytest.approx([0.6, 0], abs=0.035)
    assert changes.mean() == pytest.approx(0, abs=0.07)


def test_simulated_pvalues_repeat_with_their_seed_and_know_their_error(walk):
    def run(rng, **options):
        return mcsim.quantile_ks(walk, [0.3, 0.7], draws=600, rng=rng, **options)

    assert run(1, method="bootstrap").to_dict() == run(1, method="bootstrap", jobs=2).to_dict()
    # Neighbouring seeds share no draws.
    assert len({run(seed, method="bootstrap").critical_values["10%"] for seed in range(10)}) == 10
    results, rel = [run(seed) for seed in range(400)], 3 / np.sqrt(2 * 400)
    for read in (lambda one: one.pvalue, lambda one: one.critical_values["10%"]):
        spread = np.std([read(result) for result in results])
        assert np.mean([read(result.mcse) for result in results]) == pytest.approx(spread, rel=rel)


def test_an_impossible_delta_is_repaired_without_changing_each_taus_law():
    deltas = np.array([0.95, -0.5, 0.95])
    factor = gaussian_part_factor(np.array([0.4, 0.5, 0.6]), deltas)
    assert (factor**2).sum(axis=0) == pytest.approx(1 - deltas**2)


def test_an_untestable_tau_is_left_out_of_statistic_and_law(walk):
    with pytest.warns(mcsim.InferenceWarning, match="tau = 0.001"):
        result = mcsim.quantile_ks(walk, [0.001, 0.5], method="asymptotic")
    single = mcsim.quantile_unit_root(walk)
    where = {"trend": "c", "c": 0, "delta": single.delta}
    table = cvtables.load("limit_t")
    expected = table.cdf(-abs(single.stat), **where) + table.sf(abs(single.stat), **where)
    assert result.pvalue == pytest.approx(expected, abs=4 * result.mcse.pvalue)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tau": 0.5}, "at least two levels"),
        ({"statistic": "ks"}, "qks_t, qcm_t"),
        ({"method": "table", "tau": [0.1, 0.2, 0.9]}, "even grid"),
        ({"method": "table", "statistic": "qks_coef"}, "t forms"),
        ({"draws": 10}, "draws"),
        ({"rng": "seed"}, "rng"),
    ],
)
def test_bad_options_are_refused(walk, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.quantile_ks(walk, **options)
