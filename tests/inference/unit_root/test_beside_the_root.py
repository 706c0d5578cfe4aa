"""What readers of other programs expect beside the root."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import mcsim
from mcsim import processes

Y = np.asarray(processes.autoregression(120, -8, ar=[0.4], mean=3000, rng=2))


def test_the_intercept_is_that_of_the_regression_in_levels():
    result = mcsim.quantile_unit_root(Y, [0.8, 0.3], lags=1, trend="ct")
    design = np.column_stack([np.ones(118), Y[1:-1], np.diff(Y)[:-1], np.arange(1, 119)])
    assert result.intercept == pytest.approx(mcsim.quantreg(Y[2:], design, result.tau).params[:, 0])
    assert result.least_squares_root == pytest.approx(
        np.linalg.lstsq(design, Y[2:], rcond=None)[0][1]
    )
    frame = result.to_frame()
    assert frame["intercept"].tolist() == result.intercept.tolist()
    assert frame["robust_delta_squared"].to_numpy() == pytest.approx(result.robust.delta**2)


def test_a_bootstrap_reports_all_three_critical_values():
    result = mcsim.quantile_unit_root(Y, method="fast-bootstrap", draws=199)
    headers = [line for line in result.summary().splitlines() if "p-value  " in line]
    assert [line.split("(mcse)")[1].split()[::2] for line in headers] == [["1%", "5%", "10%"]] * 2


def test_a_published_table_is_reproduced(shared):
    y = pd.read_csv(shared / "data" / "qadf_ukraine.csv")["Ukraine"].to_numpy()
    theirs = pd.read_csv(shared / "outside" / "qadf_ukraine_expected.csv")
    ours = mcsim.quantile_unit_root(y, theirs["tau"], criterion="aic", max_lags=5)
    assert ours.lags == 2
    is_exact = theirs["tau"] != 0.7
    for field, column in [("intercept", "alpha0"), ("root", "rho"), ("stat", "t")]:
        assert getattr(ours, field)[is_exact] == pytest.approx(
            theirs[column][is_exact], abs=0.00051
        )
    assert ours.least_squares_root == pytest.approx(theirs["rho_ols"][0], abs=0.00051)
    assert ours.half_life[1:] == pytest.approx(theirs["half_life"][1:].astype(float), rel=0.004)
    assert mcsim.quantile_ks(y, lags=2).stat == pytest.approx(theirs["qks"][0], abs=0.00051)

    # At 0.7 theirs is statsmodels' iterative solution, which stops short of the optimum.
    design = np.column_stack([np.ones(y.size - 3), y[2:-1], np.diff(y)[1:-1], np.diff(y)[:-2]])
    rough = sm.QuantReg(y[3:], design).fit(0.7)
    assert rough.params[0] == pytest.approx(theirs["alpha0"][6], abs=0.00051)
    assert rough.resid @ (0.7 - (rough.resid < 0)) > mcsim.quantreg(y[3:], design, 0.7).objective


@pytest.mark.parametrize(("statistic", "urca"), [("t", "t"), ("coef", "n")])
def test_small_samples_get_mackinnons_pvalues(run_r, statistic, urca):
    for test, options in ((mcsim.adf, {"lags": 1}), (mcsim.phillips_perron, {})):
        result = test(Y[:40], statistic=statistic, **options)
        code = f"cat(punitroot({result.stat}, {result.nobs}, 'c', '{urca}'))"
        assert result.pvalue == pytest.approx(run_r("urca", code)[0], abs=0.001)


def test_a_regression_shorter_than_the_table_says_so():
    with pytest.warns(mcsim.InferenceWarning, match="only 18 observations.*critical_values"):
        assert 0 < mcsim.adf(Y[:20], lags=1).pvalue < 1


@pytest.mark.parametrize("test", [mcsim.adf, mcsim.quantile_unit_root])
def test_lags_can_go_from_general_to_specific(test):
    y = processes.autoregression(100, rng=1, reps=200)
    # Each of 8 needless lags passes a 10% test by chance.
    assert np.mean(test(y, criterion="t-stat", max_lags=8).lags == 0) == pytest.approx(
        0.9**8, abs=0.1
    )
