import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS, PhillipsPerron
from scipy import stats

import cvtables
import mcsim
from mcsim import processes
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.normal import normal_quantile
from mcsim.inference.unit_root.rank_scores import RANK_SCORES, rank_scores

Y = processes.autoregression(180, -6, ar=[0.4], mean=3, rng=1)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("lags", [None, 0, 3])
def test_adf_and_phillips_perron_equal_archs(trend, lags):
    theirs = ADF(Y, lags, trend, max_lags=10, method="bic")
    ours = mcsim.adf(Y, trend=trend, lags=lags, max_lags=10)
    assert (ours.stat, ours.lags) == (pytest.approx(theirs.stat, abs=1e-8), theirs.lags)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=0.01)
    params = theirs.regression.params
    coefficient = theirs.nobs * params["Level.L1"] / (1 - params.filter(like="Diff").sum())
    found = mcsim.adf(Y, trend=trend, lags=theirs.lags, statistic="coef").stat
    assert found == pytest.approx(coefficient, abs=1e-8)
    for statistic, test_type in (("t", "tau"), ("coef", "rho")):
        ours = mcsim.phillips_perron(Y, trend=trend, lags=lags, statistic=statistic)
        assert ours.stat == pytest.approx(PhillipsPerron(Y, lags, trend, test_type).stat, abs=1e-8)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_dfgls_equals_archs(trend):
    ours = mcsim.adf(Y, trend=trend, lags=2, statistic="gls")
    assert ours.stat == pytest.approx(DFGLS(Y, 2, trend).stat, abs=1e-8)


def test_maic_takes_more_lags_under_a_negative_moving_average():
    y = processes.autoregression(200, ma=[-0.8], rng=2, reps=500)
    bic, maic = (np.mean(mcsim.adf(y, criterion=name).pvalue < 0.05) for name in ("bic", "maic"))
    assert maic < 0.15 < 0.3 < bic


@pytest.mark.parametrize("score", RANK_SCORES)
def test_rank_scores_equal_quantregs(run_r, rng, score):
    design, y = np.vstack([np.ones(61), rng.standard_normal((2, 61))]), rng.standard_t(3, 61)
    data = (
        f"X <- matrix(c({','.join(map(str, design.ravel()))}), 61); y <- c({','.join(map(str, y))})"
    )
    code = f"r <- ranks(rq(y ~ X - 1, tau=-1), score='{score}'); cat(r$ranks / sqrt(r$A2))"
    expected = run_r("quantreg", data.replace(",", ",\n") + "\n" + code)
    ours = rank_scores(orthonormalise(design)[0], y, RANK_SCORES[score])
    assert ours == pytest.approx(expected, abs=1e-8)


def test_with_an_intercept_alone_wilcoxon_scores_are_centred_ranks(rng):
    y = rng.standard_normal(50)
    expected = np.sqrt(12) * ((stats.rankdata(y) - 0.5) / 50 - 0.5)
    assert rank_scores(orthonormalise(np.ones((1, 50)))[0], y, 0) == pytest.approx(
        expected, abs=1e-9
    )


def test_the_compiled_normal_quantile_is_scipys():
    for prob in (1e-13, 1e-6, 0.01, 0.3, 0.5, 0.51, 0.999):
        assert normal_quantile(prob) == pytest.approx(stats.norm.ppf(prob), abs=1e-12)


@pytest.mark.parametrize("score", RANK_SCORES)
def test_rank_tests_have_their_size_and_gain_from_heavy_tails(score):
    null, near = (
        processes.autoregression(200, c, innovations="t3", rng=3, reps=1500) for c in (0, -10)
    )
    size, power = (
        np.mean(mcsim.rank_unit_root(y, score=score, lags=1).pvalue <= 0.05) for y in (null, near)
    )
    assert size == pytest.approx(0.05, abs=0.018)
    assert power > np.mean(mcsim.adf(near, lags=1).pvalue <= 0.05) + 0.1


def test_local_power_matches_the_table_and_a_long_sample():
    c = np.array([0, -5, -15])
    power, error = mcsim.local_power(c, 1, 1, trend="ct")
    table = cvtables.load("adf_t")
    expected = table.cdf(table.quantile(0.05, trend="ct", c=0), trend="ct", c=c)
    assert (abs(power - expected) < 4 * error).all()

    y = processes.autoregression(1000, -10, rng=5, reps=2000)
    simulated, weight = (
        np.mean(mcsim.quantile_unit_root(y, lags=0).pvalue <= 0.05),
        (2 / np.pi) ** 0.5,
    )
    assert mcsim.local_power(-10, weight, weight).power == pytest.approx(simulated, abs=0.03)
