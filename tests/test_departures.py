"""The figures of docs/departures.md that no other test or page holds."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import cvtables
import mcsim
from experiments.framework import published
from mcsim import processes
from mcsim.inference.unit_root import null_draws

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")

PAGE = (Path(__file__).parents[1] / "docs" / "departures.md").read_text(encoding="utf-8")
DECILES = np.arange(1, 10) / 10


def assert_page_gives(text, stated, measured, tolerance):
    assert text.format(*np.atleast_1d(stated)) in PAGE
    assert measured == pytest.approx(stated, abs=tolerance)


def ks_size(errors, has_covariate=False, **options):
    """In percent, with a standard error of at most 0.45."""

    def generate(rng, reps, n):
        if not has_covariate:
            return processes.autoregression(n, innovations=errors, rng=rng, reps=reps), {}, rng
        var = [[0, 0.3], [0.3, 0]]
        y, x = processes.covariate_system(n, var=var, correlation=0.4, rng=rng, reps=reps)
        return y, {"covariates": x, "covariate_lags": 1}, rng

    def analyse(data, n):
        y, covariates, rng = data
        return {
            "rate": mcsim.rejects(mcsim.quantile_ks(y, rng=rng, **covariates, **options).pvalue)
        }

    settings = {"reps": 4000, "seed": 0, "jobs": 1, "batch": True, "chunk_reps": 25}
    return 100 * mcsim.study(generate, analyse, {"n": [200]}, **settings)["rate"].item()


def test_the_sparsity_estimate_is_noisy():
    ys = processes.autoregression(200, rng=0, reps=2000)
    errors = mcsim.quantile_unit_root(ys, DECILES, lags=0).standard_error
    sparsity = errors * np.sqrt(199 * np.asarray(ys)[:, :-1].var(axis=1, keepdims=True))
    ratios = sparsity / np.sqrt(DECILES * (1 - DECILES)) * stats.norm.pdf(stats.norm.ppf(DECILES))
    off = 100 * np.sqrt(((ratios - 1) ** 2).mean(axis=0))
    assert_page_gives("off by {}% at the median and {}% at", [11, 23], [off[4], off[0]], 1)


@pytest.mark.slow
def test_ks_rejects_too_often_if_the_sparsity_is_taken_as_known():
    sizes = [
        ks_size("normal", x, trend="ct", method="asymptotic", draws=199) for x in (False, True)
    ]
    assert_page_gives("rejects {}% with a trend, and {}% with a covariate", [6.5, 8.1], sizes, 0.8)


@pytest.mark.slow
def test_so_does_the_fast_bootstrap(monkeypatch):
    monkeypatch.setattr(null_draws, "_sparsity_divisors", lambda *_: None)
    options = {"method": "fast-bootstrap", "draws": 19}
    sizes = ks_size("normal", trend="ct", **options), ks_size("t3", statistic="qks_coef", **options)
    assert_page_gives(
        "rejects {}% in the t form with a trend, and {}% in the", [6.8, 2.3], sizes, 0.8
    )


def test_bofingers_bandwidth_is_the_more_conservative():
    ys = processes.autoregression(100, rng=1, reps=10_000)
    sizes = [
        100 * np.mean(mcsim.quantile_unit_root(ys, lags=0, bandwidth=rule).pvalue <= 0.05)
        for rule in ("bofinger", "hall-sheather")
    ]
    assert sizes[0] < sizes[1] - 0.5
    assert_page_gives("rejects {}% with Bofinger's, against {}%", [3.7, 4.8], sizes, 0.3)


def test_the_thesis_rejects_too_often_in_short_samples():
    highest = 100 * published("thesis_predictive_size", "3.4")["rejection_rate"].max()
    assert_page_gives("rejects up to {}%", 15.6, highest, 0.051)


def test_thompsons_mean_needs_another_decimal_point():
    mean = cvtables.load("limit_t").moments(trend="ct", c=0, delta=1)[0]
    assert_page_gives("E DF(0) is −{}", 2.18, -mean, 0.005)
    assert mean == pytest.approx(-0.2013 - 15.809 / 8.1, abs=0.03)


def test_thompsons_lambda_for_normal_ranks_is_a_misprint():
    """λ = ∫ f(F⁻¹(u)) dΦ⁻¹(u), and the Laplace law of variance 1 has f(F⁻¹(u)) = √2·min(u, 1−u)."""
    z = np.linspace(0, 8, 8001)
    value = 2 * np.sqrt(2) * stats.norm.sf((z[1:] + z[:-1]) / 2).sum() * z[1]
    assert_page_gives("√(4/π) = {}", 1.128, value, 0.0005)


def test_thompsons_mixture_has_outliers_of_variance_100():
    """For LAD, λ is 2·f(0) times the standard deviation."""
    printed = published("thompson2001_nuisance").query("test == 'lad' and errors == 'mixture'")
    values = [
        2 * stats.norm.pdf(0) * (0.95 + 0.05 / np.sqrt(variance)) * np.sqrt(0.95 + 0.05 * variance)
        for variance in (100, 36)
    ]
    assert values[0] == pytest.approx(printed["lambda"].item(), abs=0.01)
    assert_page_gives(
        "is {} with 100, as in his Table 2, and {} with 36", [1.86, 1.27], values, 0.005
    )


def test_the_critical_values_of_kx06_are_for_the_l1_norm(rng):
    paths = rng.standard_normal((10_000, 2, 200)).cumsum(axis=-1)[..., 9:190] / np.sqrt(200)
    shortfall = 0.5826 * np.sqrt(np.array([2, 1]) / 200)  # of a maximum over 200 steps
    norms = [np.linalg.norm(paths, order, axis=1).max(axis=-1) for order in (1, 2)]
    values = np.quantile(norms, 0.95, axis=1) + shortfall
    assert_page_gives("they print {}. The Euclidean norm gives {}", [3.393, 2.65], values, 0.06)


def test_a_maximum_over_dates_falls_short_as_siegmund_says(rng):
    walks = rng.standard_normal((40_000, 100)).cumsum(axis=1) / 10
    maxima = np.abs(walks - np.outer(walks[:, -1], np.arange(1, 101) / 100)).max(axis=1)
    assert_page_gives("by {}/√T", 0.58, 10 * (stats.kstwobign.mean() - maxima.mean()), 0.04)


def test_forced_zeros_overstate_the_density_in_the_tails():
    ys, xs = processes.cointegration(100, [1, 1], rng=1, reps=2000)
    fit = mcsim.quantile_cointegration(ys, xs, 0.1, fully_modified=False, formula="printed")
    spread = 100 * np.asarray(xs).var(axis=1)
    density = np.sqrt(0.1 * 0.9 / (spread * fit.cov[:, 1, 1])).mean()
    excess = 100 * (density / stats.norm.pdf(stats.norm.ppf(0.1)) - 1)
    assert_page_gives("is {}% too high", 13, excess, 1)
