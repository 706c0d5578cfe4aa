import pickle

import numpy as np
import pytest

import mcsim
from mcsim import processes

DATA = mcsim.load_example()
TRIPLING = processes.Scaled([1] * 80 + [3] * 20)


@pytest.mark.parametrize("c", [0, -15])
def test_coverage_when_the_scale_triples(c):
    y = processes.autoregression(100, c, innovations=TRIPLING, rng=1, reps=1500)
    standard, robust = (
        np.mean(mcsim.root_pvalues(y, c, trend="ct", lags=0, robust=flag, draws=39) <= 0.05)
        for flag in (False, True)
    )
    assert 0.03 < robust < 0.08 < standard


def test_a_distant_root_is_rejected():
    y = processes.autoregression(200, -40, innovations="garch", rng=2, reps=100)
    assert np.mean(mcsim.root_pvalues(y, 0, lags=0, robust=True, draws=79) <= 0.05) > 0.9


def test_weighting_keeps_the_power_after_a_break():
    """Without the weights the size is right, but the power is 0.2."""
    law = processes.Scaled([5] * 40 + [1] * 160)
    y = processes.autoregression(200, -20, innovations=law, rng=5, reps=300)
    assert np.mean(mcsim.root_pvalues(y, 0, lags=0, robust=True, draws=79) <= 0.05) > 0.5


def test_with_iid_errors_the_two_sets_are_alike():
    result = mcsim.root_confidence_set(processes.autoregression(500, -20, rng=3), lags=0)
    assert result.robust.c_interval == pytest.approx(result.c_interval, abs=3)
    assert result.robust.c_estimate == pytest.approx(result.c_estimate, abs=2)


@pytest.mark.parametrize("score", ["wilcoxon", "huber", "adf"])
def test_the_set_holds_what_its_tests_accept_in_any_units(score):
    y, options = DATA["inflation"], {"score": score, "lags": 0, "draws": 199, "rng": 4}
    robust = pickle.loads(pickle.dumps(mcsim.root_confidence_set(y, **options).robust))
    low, high = robust.c_interval
    nulls = [low - 3, (low + high) / 2, high + 3]
    pvalues = mcsim.root_pvalues(1e5 * y + 7, nulls, robust=True, **options)
    assert (pvalues > 0.05).tolist() == [False, True, False]
    assert (robust.draws, robust.volatility.index[-1]) == (199, y.index[-1])


def test_the_estimate_does_not_fall_to_the_lower_end():
    """The T-bill rate's curve peaks just short of ½, and crosses it only at the root 0.45."""
    assert 0.75 < mcsim.root_confidence_set(DATA["tbill"]).robust.root < 1
