import numpy as np
import pytest
from scipy.integrate import trapezoid

import cvtables
import mcsim
from mcsim import processes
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


def test_the_joint_law_and_galvaos_recipe_give_their_known_values():
    """From a separate simulation: 3.29 and 3.41 on the deciles, with normal errors."""
    for method, expected in (
        ("asymptotic", 3.29),
        ("limit", 3.29),
        ("table", 3.29),
        ("independent", 3.41),
    ):
        result = mcsim.quantile_ks(LONG_WALK, lags=0, method=method, draws=40_000)
        assert result.critical_values["5%"] == pytest.approx(expected, abs=0.035)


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


@pytest.mark.parametrize("method", ["limit", "bootstrap", "fast-bootstrap"])
def test_size_and_power(method):
    null = processes.autoregression(200, ar=[0.5], rng=2, reps=600)
    asymmetric = processes.asymmetric_autoregression(200, "phi3", rng=3, reps=300)
    options = {"tau": [0.25, 0.5, 0.75], "method": method, "draws": 99, "lags": 1}
    if method == "limit":
        options["draws"] = 1999  # one set of draws serves the whole batch
    assert np.mean(mcsim.quantile_ks(null, **options).pvalue <= 0.05) == pytest.approx(
        0.05, abs=0.027
    )
    assert np.mean(mcsim.quantile_ks(asymmetric, **options).pvalue <= 0.05) > 0.9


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
        return mcsim.quantile_ks(
            walk, [0.3, 0.7], method="bootstrap", draws=600, rng=rng, **options
        )

    assert run(1).to_dict() == run(1, jobs=2).to_dict()
    results = [run(seed) for seed in range(60)]
    criticals = [result.critical_values["10%"] for result in results]
    assert len(set(criticals)) == 60  # neighbouring seeds share no draws
    assert np.std([r.pvalue for r in results]) == pytest.approx(results[0].mcse.pvalue, rel=0.3)
    errors = [result.mcse.critical_values["10%"] for result in results]
    assert np.std(criticals) == pytest.approx(np.mean(errors), rel=0.3)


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
