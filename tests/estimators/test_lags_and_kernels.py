import numpy as np
import pytest
from arch.covariance.kernel import Parzen
from statsmodels.tsa.stattools import adfuller

from mcsim import processes
from mcsim.deterministic import TRENDS
from mcsim.estimators.autoregression import T_STAT, Model, choose_lags
from mcsim.estimators.long_run import PARZEN, Window, long_run_covariance, plug_in_bandwidth


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_general_to_specific_lags_are_statsmodels(trend):
    """arch leaves the degrees of freedom out of these t-ratios, so it keeps a lag more often."""
    ys = np.asarray(processes.autoregression(90, ar=[0.3, 0.2], rng=1, reps=30))
    model = Model(TRENDS[trend].rows(90), 6, T_STAT)
    ours = [choose_lags(y, np.empty((0, 90)), model) for y in ys]
    assert ours == [adfuller(y, 6, trend, "t-stat")[2] for y in ys]
    assert len(set(ours)) > 4


def test_the_parzen_kernel_is_archs(rng):
    series = rng.standard_normal((2, 80))
    # arch gives lag j the weight k(j / (bandwidth + 1)).
    theirs = Parzen(series.T, bandwidth=6, center=False).cov.long_run
    assert long_run_covariance(series, Window(PARZEN, 7.0))[0] == pytest.approx(theirs)


def test_the_parzen_bandwidth_is_andrews():
    series = 0.5 ** np.arange(100.0)[None]
    alpha = 4 * 0.5**2 / (1 - 0.5) ** 4
    assert plug_in_bandwidth(series, PARZEN) == pytest.approx(2.6614 * (alpha * 100) ** 0.2)
