"""The shipped tables against sources that share no code with them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import cvtables
import mcsim

LIMIT = cvtables.load("limit_t")
PUBLISHED = Path(__file__).parents[2] / "experiments" / "published"


def test_stored_errors_meet_their_targets():
    assert LIMIT.to_xarray()["standard_error"].sel(prob=slice(0.01, 0.99)).max() <= 0.001
    errors = cvtables.load("predictive_t").to_xarray()["standard_error"]
    assert errors.sel(prob=slice(0.025, 0.975)).max() <= 0.005


def test_the_limit_law_is_normal_where_it_should_be():
    probs = np.array([0.0001, 0.037, 0.5, 0.99])
    for where in ({"c": -np.inf, "delta": 0.9}, {"c": 1.3, "delta": 0}):
        assert LIMIT.quantile(probs, trend="ct", **where) == pytest.approx(
            norm.ppf(probs), abs=1e-6
        )
    mirrored = -LIMIT.quantile(1 - probs, trend="c", c=2.2, delta=-0.8)
    assert LIMIT.quantile(probs, trend="c", c=2.2, delta=0.8) == pytest.approx(mirrored, abs=1e-6)


@pytest.mark.parametrize(("trend", "urca"), [("n", "nc"), ("c", "c"), ("ct", "ct")])
def test_dickey_fuller_quantiles_are_mackinnons(run_r, trend, urca):
    probs = [0.01, 0.025, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99]
    code = f"for (s in c('t', 'n')) cat(qunitroot(c{tuple(probs)}, Inf, '{urca}', s), '')"
    t, coefficient = run_r("urca", code).reshape(2, -1)
    assert LIMIT.quantile(probs, trend=trend, c=0, delta=1) == pytest.approx(t, abs=0.003)
    assert cvtables.load("adf_t").quantile(probs, trend=trend, c=0) == pytest.approx(t, abs=0.005)
    found = cvtables.load("adf_coef").quantile(probs, trend=trend, c=0)
    assert found == pytest.approx(coefficient, rel=0.003, abs=0.005)


def test_hansens_table_is_matched_to_its_own_noise():
    paper = pd.read_csv(PUBLISHED / "hansen1995_critical_values.csv")
    ours = LIMIT.quantile(
        paper["prob"], trend=paper["trend"], c=0, delta=paper["delta_squared"] ** 0.5
    )
    assert ours == pytest.approx(paper["quantile"], abs=0.03)


def test_the_limit_laws_match_a_separate_simulation(shared):
    laws = dict(list(pd.read_csv(shared / "reference" / "limit_law.csv").groupby("law")))
    rows = laws["mixture"]
    ours = LIMIT.quantile(rows["prob"], trend=rows["trend"], c=rows["c"], delta=rows["delta"])
    assert ours == pytest.approx(rows["quantile"], abs=0.003)
    # At c = −100 the reference's extrapolation from 1,000 steps is itself off by 0.006 or more.
    rows, table = laws["adf_t"].query("-50 <= c <= 10"), cvtables.load("adf_t")
    where = {"trend": rows["trend"], "c": rows["c"]}
    gaps = abs(table.quantile(rows["prob"], **where) - rows["quantile"])
    assert (gaps < 5 * table.standard_error(rows["prob"], **where) + 0.003).all()


def test_the_predictive_law_matches_a_separate_simulation(shared):
    rows = pd.read_csv(shared / "reference" / "predictive_law.csv")
    ours = cvtables.load("predictive_t").quantile(**rows.drop(columns="quantile"))
    assert ours == pytest.approx(rows["quantile"], abs=0.02)


def test_the_weight_is_delta_of_tau_and_not_the_correlation():
    """The thesis's Table 3.1 has ±1.65 rejecting 27% here; its printed limit would give 1%."""
    table, where = cvtables.load("predictive_t"), {"c": 0, "delta": 0.95, "tau": 0.5}
    finite, limit = (
        table.cdf(-1.65, n=n, **where) + table.sf(1.65, n=n, **where) for n in (1000, np.inf)
    )
    assert (finite, limit) == (pytest.approx(0.2725, abs=0.02), pytest.approx(0.30, abs=0.005))


def test_dfgls_critical_values_are_archs():
    from arch.unitroot import DFGLS

    long_walk = np.random.default_rng(0).standard_normal(200_000).cumsum()
    for trend in ("c", "ct"):
        expected = list(DFGLS(long_walk, lags=0, trend=trend).critical_values.values())
        found = cvtables.load("dfgls_t").quantile([0.01, 0.05, 0.1], trend=trend, c=0)
        assert found == pytest.approx(expected, abs=0.006)


def test_ks_tables_reduce_to_known_laws():
    ks, cm = cvtables.load("qks_t"), cvtables.load("qcm_t")
    # From a separate simulation of the joint law, to two decimals.
    assert ks.quantile(0.95, trend="c", delta=1, trim=0.1, step=[0.1, 0.01]) == pytest.approx(
        [3.29, 3.56], abs=0.015
    )
    # At δ = 0 every t(τ) is N(0, 1), so the integral's mean is the length of the range.
    probs = (np.arange(5000) + 0.5) / 5000
    assert cm.quantile(probs, trend="ct", delta=0, trim=0.2, step=0.05).mean() == pytest.approx(
        0.6, abs=0.004
    )


@pytest.mark.slow
def test_the_limit_law_between_nodes_matches_a_fresh_simulation(rng):
    c = np.concatenate(
        [-np.exp(rng.uniform(0, 9, 4)), rng.uniform(0, 8, 10), rng.uniform(8, 30, 2)]
    )
    axes = {
        "c": c,
        "delta": [*rng.uniform(-1, 1, 4), 0.98, 0.9995, 1],
        "prob": norm.cdf(rng.uniform(-2.32, 2.32, 30)),
    }
    fresh = mcsim.build_table("limit_t", reps=30_000_000, seed=2026, **axes).to_xarray()
    shipped = LIMIT.grid(
        fresh["prob"], **{name: fresh[name].values for name in ("trend", "c", "delta")}
    )
    gaps = abs(fresh["quantile"] - shipped)
    print(f"largest gap {gaps.max():.4f}, rms {np.sqrt((gaps**2).mean()):.5f}")
    assert (gaps < 0.003 + 2 * fresh["standard_error"]).all()


@pytest.mark.slow
@pytest.mark.parametrize("n", [57, 83, 140, 333, 900])
def test_the_predictive_law_between_nodes_matches_a_fresh_simulation(n):
    rng = np.random.default_rng(n)
    axes = {
        "n": [n],
        "c": [-n, -np.exp(rng.uniform(0, np.log(n))), rng.uniform(-1, 4), rng.uniform(4, 9.5)],
        "delta": [rng.uniform(-0.9, -0.3), rng.uniform(0.85, 1)],
        "tau": [rng.uniform(0.05, 0.1), rng.uniform(0.1, 0.25), rng.uniform(0.55, 0.72)],
        "prob": [0.027, 0.06, 0.45, 0.92, 0.97],
    }
    fresh = mcsim.build_table("predictive_t", reps=400_000, seed=2026, **axes).to_xarray()
    shipped = cvtables.load("predictive_t").grid(
        fresh["prob"], **{k: fresh[k].values for k in list(axes)[:-1]}
    )
    gaps, beyond = abs(fresh["quantile"] - shipped), n * np.minimum(fresh["tau"], 1 - fresh["tau"])
    print(beyond.values.round(1), gaps.max(["n", "c", "delta", "prob"]).values.round(3))
    assert (
        gaps < 2 * fresh["standard_error"] + beyond.copy(data=np.where(beyond < 15, 0.1, 0.02))
    ).all()
