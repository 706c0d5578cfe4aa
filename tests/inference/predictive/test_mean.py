import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import cvtables
import mcsim
from mcsim import processes

Y, X = processes.predictive_system(200, -5, -0.9, slope=0.03, rng=0)
XS = np.c_[X, processes.autoregression(201, -20, rng=1)]


@pytest.fixture
def kms(shared):
    return pd.read_csv(shared / "data" / "kms_monthly.csv")


def test_ivx_reproduces_the_r_package(shared, kms):
    table = pd.read_csv(shared / "outside" / "ivx_reference_outputs.csv", dtype=str)
    for row in table[table["method"] == "kms"].itertuples():
        result = mcsim.ivx(kms["Ret"], kms[row.predictors.split("+")])
        for ours, printed in zip([result.stat, *result.slopes], [row.wald, row.b1, row.b2]):  # noqa: B905
            assert round(ours, len(printed.split(".")[1])) == float(printed)


def test_ivx_reproduces_the_r_package_at_a_longer_horizon(kms):
    # The README of R's ivx: ivx(Ret ~ DP + TBL, data = kms, horizon = 4)
    result = mcsim.ivx(kms["Ret"], kms[["DP", "TBL"]], horizon=4)
    assert result.slopes.round(6).tolist() == [0.006579, -0.073549]
    assert (result.coefficient_stats**2).round(3).tolist() == [2.045, 1.595]
    assert round(result.stat, 3) == 3.527


def test_ivx_of_a_stationary_predictor_is_least_squares(rng):
    x = rng.standard_normal(20_001)
    y = 0.1 * np.roll(x, 1) + rng.standard_normal(x.size) * (0.3 + abs(np.roll(x, 1)))
    x[0], model = 0, sm.OLS(y[1:], sm.add_constant(x[:-1]))
    result = mcsim.ivx(y, x)
    assert result.slopes == pytest.approx(model.fit().params[1:], rel=0.01)
    assert result.standard_errors == pytest.approx(model.fit().bse[1:], rel=0.01)
    assert result.robust.standard_errors == pytest.approx(model.fit("pinv", "HC0").bse[1:], 0.01)


@pytest.mark.parametrize("horizon", [1, 6])
def test_ivx_holds_its_size_near_a_unit_root(horizon):
    y, x = processes.predictive_system(300, 0, -0.95, rng=2, reps=1500)
    assert 0.06 < np.mean(mcsim.ivx(y, x, horizon=horizon).pvalue < 0.1) < 0.14


def test_robust_ivx_holds_its_size_when_volatility_triples():
    law = processes.Scaled(np.repeat([1, 3], [240, 60]))
    result = mcsim.ivx(*processes.predictive_system(300, -30, innovations=law, rng=3, reps=1000))
    assert np.mean(result.pvalue < 0.1) > 0.25
    assert 0.07 < np.mean(result.robust.pvalue < 0.1) < 0.14


def test_the_calibrated_levels_are_close_to_the_papers():
    # Campbell and Yogo (2006), Table 2, which is printed in steps of 0.005.
    table = cvtables.load("campbell_yogo_levels")
    found = table.grid(0.05, end=["lower", "upper"], delta=[-0.95, -0.5])
    assert np.ravel(found) == pytest.approx([0.055, 0.08, 0.1, 0.28], abs=0.015)


def test_campbell_and_yogos_annual_intervals(shared):
    data = pd.read_csv(shared / "data" / "cy_crsp_annual.csv", index_col="time")
    table = pd.read_csv(shared / "outside" / "cy2006_tables4_5_annual_crsp.csv")
    for row in table[table["predictor"].isin(["ldp", "lep"])].itertuples():
        result = mcsim.campbell_yogo(
            data["ret"], data.loc[row.start : row.end, row.predictor], lags=0
        )
        assert result.slope_interval * result.scale == pytest.approx(
            [row.q_lo, row.q_hi], abs=0.005
        )
        assert [result.correlation, result.t_ratio] == pytest.approx([row.delta, row.t], abs=0.005)


@pytest.mark.slow
def test_campbell_and_yogos_size_table(shared):
    for row in pd.read_csv(shared / "outside" / "cy2006_table3_size.csv").itertuples():
        y, x = processes.predictive_system(row.n, row.c, row.delta, rng=row.Index, reps=10_000)
        result = mcsim.campbell_yogo(y, x, lags=0)
        rates = np.mean([result.t_ratio > 1.645, result.slope_interval[:, 0] > 0], axis=1)
        paper = np.array([row.t, row.bonf_q])
        gap = [0, 0.03 * (row.c == -20)]  # known, and described in docs/several-predictors.md
        assert (abs(rates - paper) < gap + 3.5 * np.sqrt(2 * paper * (1 - paper) / 10_000)).all()


@pytest.mark.parametrize("ar", [(), (0.5,)])
def test_the_q_test_holds_each_tail_where_the_t_test_fails(ar):
    y, x = processes.predictive_system(250, 0, -0.95, ar=ar, rng=4, reps=2000)
    result = mcsim.campbell_yogo(y, x)
    assert np.mean(result.t_ratio > 1.645) > 0.35
    assert 0.03 < np.mean(result.slope_interval[:, 0] > 0) < 0.075
    assert np.mean(result.slope_interval[:, 1] < 0) < 0.065


@given(st.sampled_from([1e-8, 1e8]), st.sampled_from([-1e-8, -3.0, 1e8]))
def test_units_and_sign_do_not_matter(y_unit, x_unit):
    moved = mcsim.campbell_yogo(Y * y_unit, (X + 100) * x_unit).slope_interval
    assert np.sort(moved * x_unit / y_unit) == pytest.approx(
        mcsim.campbell_yogo(Y, X).slope_interval
    )
    base, moved = mcsim.ivx(Y, XS), mcsim.ivx(Y * y_unit, XS * [x_unit, 1])
    assert moved.robust.pvalue == pytest.approx(base.robust.pvalue)
    assert moved.slopes * [x_unit, 1] / y_unit == pytest.approx(base.slopes)


def test_replications_equal_single_series_and_a_bad_one_is_nan():
    y, x = processes.predictive_system(100, -5, -0.9, rng=5, reps=3)
    x[0], y[1, 100] = 1, np.nan
    for test, field in ((mcsim.ivx, "standard_errors"), (mcsim.campbell_yogo, "slope_interval")):
        with pytest.warns(mcsim.InferenceWarning, match="some replications are NaN"):
            many = getattr(test(y, x), field)
        assert np.isnan(many[:2]).all()
        assert many[2] == pytest.approx(getattr(test(np.asarray(y[2]), np.asarray(x[2])), field))


def test_the_q_test_warns_outside_its_assumptions(rng):
    with pytest.warns(mcsim.InferenceWarning, match="far from a unit root"):
        mcsim.campbell_yogo(Y, processes.autoregression(201, -120, rng=rng))
    with pytest.warns(mcsim.InferenceWarning, match="volatility of y changes.*robust IVX"):
        mcsim.campbell_yogo(Y * np.repeat([1, 4], [100, 101]), X)
    with pytest.raises(mcsim.InputError, match="x must be a single series"):
        mcsim.campbell_yogo(Y, XS)
