import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.covariance.kernel import Bartlett, QuadraticSpectral

import cvtables
import mcsim
from mcsim import processes
from mcsim.estimators.long_run import KERNELS, Window, long_run_covariance, plug_in_bandwidth

Y, X = processes.covariate_system(200, 0.97, var=[[0, 0.6], [0.3, 0]], correlation=0.4, rng=1)


def test_leads_and_lags_enter_the_regression_as_asked():
    frame = pd.DataFrame({"level": Y, "x": X})
    terms = [
        frame["level"].shift(),
        frame["level"].diff().shift(),
        *(frame["x"].shift(k) for k in (-1, 0, 1, 2, 3)),
    ]
    design = sm.add_constant(pd.concat(terms, axis=1, ignore_index=True).dropna())
    change = frame["level"].diff()[design.index]
    options = {"covariates": X, "lags": 1, "covariate_leads": 1, "covariate_lags": 3}
    quantile = mcsim.quantile_unit_root(Y, 0.4, **options)
    assert quantile.nobs == len(design) == 196
    assert quantile.root - 1 == pytest.approx(mcsim.quantreg(change, design, 0.4).params[1])
    assert mcsim.cadf(Y, **options).stat == pytest.approx(sm.OLS(change, design).fit().tvalues[0])


@pytest.mark.parametrize(
    ("kernel", "oracle", "shift"),
    [("bartlett", Bartlett, 1), ("quadratic-spectral", QuadraticSpectral, 0)],
)
def test_long_run_covariances_equal_archs(kernel, oracle, shift):
    """arch's Bartlett bandwidth counts lags, which is one less than Andrews's."""
    series = np.array([np.diff(Y), X[1:]])
    series -= series.mean(axis=1, keepdims=True)
    two_sided, one_sided = long_run_covariance(series, Window(KERNELS[kernel], 6.0))
    expected = oracle(series.T, bandwidth=6 - shift).cov
    assert two_sided == pytest.approx(expected.long_run)
    assert one_sided == pytest.approx(expected.one_sided.T)


def test_plug_in_bandwidths_are_andrewss():
    """Andrews (1991), Table I: an AR(1) of 0.5 at T = 1,024 gives 14.0 and 9.2."""
    series = processes.autoregression(1024, root=0.5, rng=0, reps=400)
    for code, expected in ((KERNELS["bartlett"], 14.0), (KERNELS["quadratic-spectral"], 9.2)):
        found = np.mean([plug_in_bandwidth(np.asarray(row)[None], code) for row in series])
        assert found == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("kernel", KERNELS)
def test_delta_is_the_long_run_correlation(kernel, rng):
    """Δy = x + u, where x is an AR(1) with long-run variance 4, so that δ² is 1/5 for CADF."""
    x = processes.autoregression(100_000, root=0.5, rng=rng)
    y = np.cumsum(x + rng.standard_normal(x.size))
    options = {"covariates": x, "lags": 0, "kernel": kernel}
    assert mcsim.cadf(y, **options).delta == pytest.approx(0.2**0.5, abs=0.03)
    assert mcsim.quantile_unit_root(y, **options).delta == pytest.approx(
        (0.4 / np.pi) ** 0.5, abs=0.03
    )


def test_a_covariate_adds_power_and_keeps_the_size():
    rates = {}
    for root in (1, 0.95):
        y, x = processes.covariate_system(
            200, root, var=[[0, 0.6], [0.3, 0]], correlation=0.4, rng=2, reps=1500
        )
        tests = [
            mcsim.quantile_unit_root(y, lags=1, **extra)
            for extra in ({}, {"covariates": x, "covariate_lags": 1})
        ]
        rates[root] = [np.mean(test.pvalue <= 0.05) for test in tests]
    assert rates[1][1] == pytest.approx(0.05, abs=0.02)
    assert rates[0.95][1] > rates[0.95][0] + 0.4


def test_cadf_pvalues_agree_with_rs_cadftest(shared):
    rows = pd.read_csv(shared / "outside" / "cadftest_pvalue_examples.csv")
    trends = rows["case"].map({"trend": "ct", "constant": "c"})
    ours = cvtables.load("limit_t").cdf(
        rows["t"], trend=trends, c=0, delta=rows["rho2"] ** 0.5, warn=False
    )
    assert ours == pytest.approx(rows["p_value"], abs=0.01)


def test_covariates_are_lined_up_by_date():
    dates = pd.period_range("1990-01", periods=200, freq="M")
    y, x = pd.Series(Y, dates), pd.Series(X, dates, name="x")
    joined = mcsim.quantile_unit_root(y[:-10], covariates=x[20:][::-1])
    assert joined.stat == mcsim.quantile_unit_root(Y[20:-10], covariates=X[20:-10]).stat
    with pytest.raises(mcsim.InputError, match="1995-01, which another series lacks"):
        mcsim.quantile_unit_root(y, covariates=x.drop(pd.Period("1995-01")))
    with pytest.raises(mcsim.InputError, match="share no dates"):
        mcsim.quantile_unit_root(y[:100], covariates=x[100:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": np.c_[X, 2 * X + 1]}, "covariates2 is collinear"),
        ({"covariates": np.arange(200), "trend": "ct"}, "collinear"),
        ({"covariates": np.ones(200)}, "constant"),
        ({"covariates": X[1:]}, "200 and 199 observations"),
        ({"covariates": np.diff(Y, prepend=0)}, "fits it exactly"),
        ({"covariates": X, "covariate_lags": 150}, "too few"),
        ({"covariate_leads": 1}, "need covariates"),
        ({"covariates": X, "method": "bootstrap"}, "cannot resample covariates"),
    ],
)
def test_bad_covariates_are_refused(options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.quantile_unit_root(Y, **options)


def test_a_non_stationary_covariate_gets_a_warning(walk):
    with pytest.warns(mcsim.InferenceWarning, match="looks non-stationary"):
        mcsim.quantile_ks(Y, covariates=walk)


def test_the_coefficient_test_has_its_size_when_a_covariate_feeds_persistent_errors():
    y, x = processes.covariate_system(
        200, var=[[0.5, 0.3], [0.3, 0]], correlation=0.4, rng=6, reps=2000
    )
    options = {"covariates": x, "covariate_lags": 1, "lags": 1, "trend": "ct", "draws": 1999}
    result = mcsim.quantile_ks(y, [0.1, 0.5, 0.9], statistic="qks_coef", **options)
    assert np.mean(result.pvalue <= 0.05) == pytest.approx(0.05, abs=0.02)
