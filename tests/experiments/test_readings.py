"""The computations behind the second readings, against the library and other packages."""

import numpy as np
import pytest
from arch.covariance.kernel import QuadraticSpectral
from arch.unitroot import ADF
from scipy import stats
from statsmodels.regression.linear_model import OLS

import cvtables
import mcsim
from experiments.diagnoses.kx06_bandwidths import printed_bandwidth
from experiments.readings import thompson_steps
from experiments.readings.thesis_slopes import reread_slopes
from experiments.thompson import SCORES, _covers_his_way

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")

C = -30


@pytest.fixture
def ys():
    return mcsim.processes.autoregression(100, C, ar=[0.3], rng=0, reps=40)


def test_without_the_extra_lag_thompsons_steps_are_the_librarys(ys):
    nuisance = thompson_steps.estimate_nuisance(ys, C)
    assert len(nuisance) > 1
    same, more = (thompson_steps.aligned_pvalues(ys, C, nuisance, lags) for lags in (0, 1))
    for score in SCORES:
        expected = mcsim.root_pvalues(
            ys, C, score=score, trend="ct", algorithm="thompson", method="cornish-fisher"
        )
        assert same[score] == pytest.approx(np.asarray(expected), abs=1e-3), score
        assert np.abs(more[score] - same[score]).max() > 0.1


def test_thompsons_p_t_takes_its_variance_from_his_own_regression(ys):
    def gls(y, c):
        both = np.c_[y, np.ones(100), np.arange(100)]
        quasi = np.r_[both[:1], both[1:] - (1 + c / 100) * both[:-1]]
        fit = OLS(quasi[:, 0], quasi[:, 1:]).fit()
        return y - both[:, 1:] @ fit.params, fit.ssr

    nuisance, expected = thompson_steps.estimate_nuisance(ys, C), np.empty(len(ys))
    for group in nuisance:
        for row in group.rows:
            y = np.asarray(ys)[row]
            fit = ADF(gls(y, C)[0], group.lags, "n").regression
            variance = fit.ssr / fit.nobs / (1 - np.asarray(fit.params)[1:].sum()) ** 2
            stat = (gls(y, -13.5)[1] - 0.865 * gls(y, 0)[1]) / variance
            below = cvtables.load("ers_pt").cdf(stat, warn=False, trend="ct", c=C)
            expected[row] = 2 * min(below, 1 - below)
    assert thompson_steps.point_optimal_pvalues(ys, C, nuisance) == pytest.approx(expected)
    assert (_covers_his_way(ys, C)["p_t"] == (expected > 0.05)).all()


def test_the_reread_standard_errors_follow_their_description():
    n, tau = 120, 0.3
    ys, xs = mcsim.processes.cointegration(n, [[1, 1], [2, 2]], [0.5], rng=0, reps=2)
    fit = mcsim.quantile_cointegration(ys, xs, [tau], breaks=[59], formula="printed")
    y, x, is_late = np.asarray(ys)[1], np.asarray(xs)[1], np.arange(n) > 59
    design = np.c_[~is_late, ~is_late * x, is_late, is_late * x]
    residuals = OLS(y, design).fit().resid
    density = stats.gaussian_kde(residuals, 1.06 * n**-0.2)(np.quantile(residuals, tau))
    scores = tau - (1 - np.sign(mcsim.quantreg(y, design, tau).residuals.round(9))) / 2
    rho = np.array([z[1:] @ z[:-1] / (z[:-1] @ z[:-1]) for z in (scores, np.diff(x, prepend=x[0]))])
    weights = (1 - rho**2) ** 2 / (1 - rho) ** 4  # Andrews's (6.4), for series of variance 1
    alpha = (weights * 4 * rho**2 / (1 - rho) ** 4).sum() / weights.sum()
    variance = QuadraticSpectral(scores, 1.3221 * (n * alpha) ** 0.2, center=False).cov.long_run
    expected = np.sqrt(variance.item() / (60 * np.array([x[:60].var(), x[60:].var()]))) / density
    assert reread_slopes(ys, xs, fit)[0].standard_errors[1, 0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.r
def test_kx06s_bandwidths_are_those_of_quantreg(run_r):
    expected = run_r(
        "quantreg", "for (hs in c(TRUE, FALSE)) cat(bandwidth.rq(c(0.1, 0.5), 100, hs), '')"
    )
    taus = np.array([0.1, 0.5])
    ours = [printed_bandwidth(rule, taus, 100) for rule in ("hall-sheather", "bofinger")]
    assert np.ravel(ours) == pytest.approx(expected)
