"""`dickey_fuller`, `fourier_t` and `kss_t` against sources that share no code with them."""

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF, DFGLS
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import cvtables
import mcsim
from mcsim.processes.random_walk_ratios import t_ratios

NAMES = ("dickey_fuller", "fourier_t", "kss_t")
FINITE, FOURIER, KSS = map(cvtables.load, NAMES)
PROBS = np.array([0.01, 0.025, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99])


def least_squares_ratios(rng, reps, n, trend, frequency=None, power=1):
    """The t-ratio on the detrended level to a `power`, in plain numpy."""
    time = np.arange(1, n + 1) / n
    terms = [time**k for k in range(len(trend))]
    if frequency:
        terms += [np.sin(2 * np.pi * frequency * time), np.cos(2 * np.pi * frequency * time)]
    basis, found = np.linalg.qr(np.transpose(terms))[0], []

    def residuals(rows):
        return rows - rows @ basis @ basis.T

    for _ in range(reps // 500):
        shocks = rng.standard_normal((500, n))
        level = residuals(shocks.cumsum(axis=1) - shocks)
        x, e = residuals(level * level * level if power == 3 else level), residuals(shocks)
        xe, xx, ee = (np.einsum("rt,rt->r", *pair) for pair in ((x, e), (x, x), (e, e)))
        found.append(xe * np.sqrt((n - len(terms) - 1) / (xx * ee - xe**2)))
    return np.concatenate(found)


def assert_is_its_law(table, ratios, bias, **where):
    """`bias` allows, in standard deviations, for the walks' finite length."""
    below = (ratios[:, None] <= table.quantile(PROBS, **where)).mean(axis=0)
    noise = np.sqrt(PROBS * (1 - PROBS) / ratios.size)
    assert (abs(below - PROBS) < 3.5 * noise + bias * norm.pdf(norm.ppf(PROBS))).all()


@pytest.mark.parametrize("name", NAMES)
def test_stored_errors_meet_their_target(name):
    errors = cvtables.load(name).to_xarray()["standard_error"]
    assert errors.sel(prob=slice(0.01, 0.99)).max() <= 0.002


@pytest.mark.parametrize(("trend", "urca"), [("n", "nc"), ("c", "c"), ("ct", "ct")])
def test_finite_sample_quantiles_are_mackinnons(run_r, rng, trend, urca):
    sizes = [25, *np.round(25 / rng.uniform(0.01, 1, 12)).tolist(), np.inf]
    code = f"""for (s in c('t', 'n')) for (n in c({", ".join(map(str, sizes)).title()}))
      cat(qunitroot(c{tuple(PROBS.tolist())}, n, '{urca}', s), '')"""
    t, coefficient = run_r("urca", code).reshape(2, len(sizes), -1)
    ours = FINITE.grid(PROBS, statistic=["t", "coef"], trend=trend, n=sizes)
    assert ours[0] == pytest.approx(t, abs=0.005)
    assert ours[1] == pytest.approx(coefficient, rel=0.001, abs=0.005)


def test_the_integrated_coefficient_is_that_of_a_simulation(rng):
    y = rng.standard_normal((100_000, 28)).cumsum(axis=1)
    ratios = 27 * (y[:, :-1] * np.diff(y)).sum(axis=1) / (y[:, :-1] ** 2).sum(axis=1)
    assert_is_its_law(FINITE, ratios, 0, statistic="coef", trend="n", n=27)


@given(st.integers(20, 90), st.integers(0, 1000))
def test_the_running_sums_give_archs_ratios(n, seed):
    shocks = np.random.default_rng(seed).standard_normal((1, 95))
    y, (plain, gls) = shocks[0, : n + 1].cumsum(), t_ratios(shocks, np.array([10, n]))[0, ..., 1]
    assert plain == pytest.approx([ADF(y, 0, trend).stat for trend in ("n", "c", "ct")])
    assert gls[1:] == pytest.approx([DFGLS(y, 0, trend).stat for trend in ("c", "ct")])


def test_the_limit_is_that_of_the_older_tables():
    for statistic, name in (("t", "adf_t"), ("gls", "dfgls_t"), ("coef", "adf_coef")):
        ours = FINITE.grid(PROBS, statistic=statistic, trend=["c", "ct"], n=np.inf)
        older = cvtables.load(name).grid(PROBS, trend=["c", "ct"], c=0)
        assert ours == pytest.approx(older, rel=0.002, abs=0.005)


@pytest.mark.parametrize(("trend", "frequency"), [("c", 1.13), ("ct", 0.1), ("ct", 3.67)])
def test_the_fourier_law_is_that_of_least_squares(rng, trend, frequency):
    ratios = least_squares_ratios(rng, 10_000, 600, trend, frequency)
    assert_is_its_law(FOURIER, ratios, 0.02, trend=trend, frequency=frequency, delta=1)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_cubic_law_is_that_of_least_squares(rng, trend):
    ratios = least_squares_ratios(rng, 10_000, 600, trend, power=3)
    assert_is_its_law(KSS, ratios, 0.03, trend=trend, delta=1)
    mixed = 0.6 * ratios + 0.8 * rng.standard_normal(ratios.size)
    assert_is_its_law(KSS, mixed, 0.02, trend=trend, delta=0.6)


def test_the_cubic_law_matches_tspdlibs_table_to_its_noise(shared):
    rows = pd.read_csv(shared / "outside" / "quantile_kss_critical_values.csv")
    for prob, column, noise in ((0.01, "cv1", 0.04), (0.05, "cv5", 0.03), (0.1, "cv10", 0.03)):
        ours = KSS.quantile(prob, trend=rows["trend"], delta=rows["delta2"] ** 0.5)
        assert ours == pytest.approx(rows[column], abs=noise)


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        ("dickey_fuller", {"statistic": ["coef", "gls"], "trend": ["ct"], "n": [33]}),
        ("fourier_t", {"trend": ["ct"], "frequency": [0.93, 1.3], "delta": [-0.5, 1]}),
        ("kss_t", {"trend": ["ct"], "delta": [0.77]}),
    ],
)
def test_a_part_of_each_table_can_be_rebuilt(name, axes):
    fresh = mcsim.build_table(name, reps=20_000, seed=5, jobs=1, prob=PROBS, **axes).to_xarray()
    gaps = abs(cvtables.load(name).grid(PROBS, **axes) - fresh["quantile"])
    assert (gaps < 4 * fresh["standard_error"] + 0.002).all()


@pytest.mark.slow
def test_the_fourier_law_between_nodes(rng):
    """The table's own random numbers, so that only the error of interpolation is left."""
    axes = {
        "frequency": np.sort([*rng.uniform(0.1, 2.2, 10), *rng.uniform(2.2, 5, 8)]),
        "delta": np.sort([*rng.uniform(-1, 1, 4), 0.985, 1]),
        "prob": np.sort(norm.cdf(rng.uniform(-2.32, 2.32, 20))),
    }
    reps = FOURIER.attrs["replications"]
    fresh = mcsim.build_table("fourier_t", reps=reps, jobs=1, **axes).to_xarray()["quantile"]
    gaps = abs(fresh - FOURIER.grid(trend=["c", "ct"], **axes))
    print(f"largest gap {gaps.max():.4f}")
    assert gaps.max() < 0.005


@pytest.mark.slow
@pytest.mark.parametrize(("trend", "frequency"), [("c", 1.13), ("ct", 2.46)])
def test_the_fourier_law_is_the_limit_of_least_squares(rng, trend, frequency):
    ratios = least_squares_ratios(rng, 200_000, 2000, trend, frequency)
    where = {"trend": trend, "frequency": frequency, "delta": 1}
    print((np.quantile(ratios, PROBS) - FOURIER.quantile(PROBS, **where)).round(3))
    assert_is_its_law(FOURIER, ratios, 0.005, **where)
