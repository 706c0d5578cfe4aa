import numpy as np
import pandas as pd
import pytest

import cvtables
import mcsim
from mcsim import processes


def test_intervals_agree_with_stocks_table(shared):
    """He simulated at T = 500, which moves his ends by a share |c|/2T. Some digits are misread."""
    table = pd.read_csv(shared / "outside" / "stock1991_tableA1.csv")
    gaps = []
    for case, rows in table.groupby("case"):
        for percent in (95, 90, 80, 70):
            options = {"trend": "c" if case == "demeaned" else "ct", "confidence": percent / 100}
            ours = mcsim.c_interval(rows["adf_t"], nobs=500, **options)
            for column, found in zip((f"lo{percent}", "median", f"hi{percent}"), ours, strict=True):
                gaps += (found - rows[column]).dropna().abs().tolist()
    assert len(gaps) > 1000
    assert np.median(gaps) < 0.1
    assert np.mean(np.array(gaps) < 0.6) > 0.97


def test_intervals_agree_with_campbell_and_yogos_table(shared):
    """They too simulated at T = 500, where c is meaningful to a share |c|/2T: 6% at −60."""
    table = pd.read_csv(shared / "outside" / "campbell_yogo2005_table1_dfgls_ci.csv")
    for confidence, rows in table.groupby("confidence"):
        ours = mcsim.c_interval(rows["dfgls"], statistic="gls", confidence=confidence, nobs=500)
        assert ours.lower == pytest.approx(rows["c_lower"], rel=0.03, abs=0.3)
        assert ours.upper == pytest.approx(rows["c_upper"], rel=0.03, abs=0.3)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("c", [3, 0, -10, -80, -200])
def test_intervals_cover_from_explosive_roots_to_white_noise(c, trend):
    stat = mcsim.adf(processes.autoregression(200, c, rng=1, reps=3000), trend=trend, lags=0).stat
    lower, median, upper = mcsim.c_interval(stat, trend=trend, confidence=0.9, nobs=200)
    covered = np.mean((lower <= c) & (c <= upper))
    if c > 0:  # covering the hole in the set is conservative
        assert 0.88 < covered < 0.97
    else:
        assert covered == pytest.approx(0.9, abs=0.025)
        assert np.mean(median < c) == pytest.approx(0.5, abs=0.11 if c < -50 else 0.035)


@pytest.mark.parametrize(
    ("statistic", "name"), [("t", "adf_t"), ("coef", "adf_coef"), ("gls", "dfgls_t")]
)
def test_the_interval_spans_exactly_the_values_that_are_not_rejected(statistic, name):
    c, stats = np.arange(-60, 10, 0.01), np.arange(-4, 3, 0.13)
    low, high = cvtables.load(name).grid([0.025, 0.975], trend="ct", c=c).T
    lower, _, upper = mcsim.c_interval(stats, statistic=statistic, trend="ct")
    for stat, *ends in zip(stats, lower, upper, strict=True):
        accepted = c[(low <= stat) & (stat <= high)]
        assert ends == pytest.approx([accepted[0], accepted[-1]], abs=0.05)


def test_ends_past_the_table_are_infinite():
    assert mcsim.c_interval(1e6)[::2] == (10, np.inf)
    assert mcsim.c_interval(-1e4).lower == -np.inf
    assert np.isnan(mcsim.c_interval(np.nan)).all()
