"""`for_each` and its `ResultSet`, against the same procedures called on one series."""

import json
import os
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.multitest import multipletests

import mcsim
from mcsim.many.adjust import adjusted

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")

DATA = mcsim.load_example()
RATES = DATA[["tbill", "inflation"]]
TAUS = [0.25, 0.5]


def warned_by(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*arguments, **options), caught


@settings(max_examples=12)
@given(st.lists(st.sampled_from([0.0, 0.01, 1.0, np.nan]) | st.floats(0, 1), max_size=12))
def test_adjustments_equal_statsmodels_over_the_series_that_were_tested(values):
    pvalues = np.array([0.02, *values])
    kept = ~np.isnan(pvalues)
    for ours, theirs in (("holm", "holm"), ("bh", "fdr_bh")):
        found = adjusted(pvalues, ours)
        assert found[kept] == pytest.approx(multipletests(pvalues[kept], method=theirs)[1])
        assert np.isnan(found[~kept]).all()


def test_each_series_keeps_its_own_span_and_lags():
    frame = RATES.assign(late=DATA["unemployment"].where(DATA.index.year >= 1980))
    results = mcsim.for_each(mcsim.quantile_unit_root, frame, tau=TAUS, draws=99)
    assert [result.sample.start for result in results.values()] == ["1959Q1", "1959Q2", "1980Q1"]
    assert len({result.lags for result in results.values()}) > 1
    for name, result in results.items():
        assert result.to_dict() == mcsim.quantile_unit_root(frame[name], TAUS, draws=99).to_dict()
    alone = mcsim.quantile_ks(frame["late"], TAUS, draws=99)
    assert results.parts["ks"]["late"].robust.pvalue == alone.robust.pvalue


def test_the_columns_fill_the_first_open_argument():
    growth = np.log(DATA["income"]).diff()
    results = mcsim.for_each(mcsim.predictive_quantile, RATES, y=growth, tau=TAUS)
    expected = mcsim.predictive_quantile(growth, DATA["inflation"], TAUS)
    assert results["inflation"].to_dict() == expected.to_dict()


def test_an_undated_argument_lines_up_with_a_column_that_has_missing_ends():
    y, frame = DATA["unemployment"].diff().to_numpy(), RATES[::-1].reset_index(drop=True)
    for columns, outcome in ((RATES, y), (frame, pd.Series(y))):
        found = mcsim.for_each(mcsim.predictive_quantile, columns, y=outcome)["inflation"]
        assert found.slope == mcsim.predictive_quantile(outcome, columns["inflation"]).slope
    assert mcsim.for_each(len, frame)["inflation"] == 202


def test_the_robust_pvalues_are_adjusted_across_series_at_each_tau():
    results = mcsim.for_each(mcsim.quantile_unit_root, DATA, tau=[0.5, 0.1], adjust="bh")
    raw = [result.robust.pvalue[1] for result in results.values()]
    expected = multipletests(raw, method="fdr_bh")[1]
    assert results.pvalues()[0.1].tolist() == raw
    assert results.pvalues("bh")[0.1].tolist() == pytest.approx(expected)
    frame, entries = results.to_frame(), results.to_dict()["results"]
    assert frame.xs(0.1, level="tau")["adjusted_pvalue"].tolist() == pytest.approx(expected)
    assert [entry["adjusted_pvalue"][1] for entry in entries] == pytest.approx(expected)
    overall = multipletests([entry["ks"]["robust"]["pvalue"] for entry in entries], method="fdr_bh")
    assert [entry["ks"]["adjusted_pvalue"] for entry in entries] == pytest.approx(overall[1])


def test_a_series_that_fails_gets_its_cause_and_stops_nothing():
    frame = pd.concat([DATA[[]].assign(flat=1.0, empty=np.nan, text="a"), RATES], axis=1)
    results, caught = warned_by(mcsim.for_each, mcsim.adf, frame, draws=99)
    assert (list(results), list(results.errors)) == (list(RATES), ["flat", "empty", "text"])
    assert "flat" not in results
    with pytest.raises(KeyError, match="flat is constant"):
        results["flat"]
    assert "no result for flat: flat is constant" in " ".join(str(w.message) for w in caught)
    assert results.to_frame()["error"].notna().tolist() == [True] * 3 + [False] * 2
    assert results.to_dict()["results"][1] == {"series": "empty", "error": "it has no values"}
    assert "not tested: it has no values" in results.summary()
    assert pickle.loads(pickle.dumps(results)).summary() == results.summary()


def test_warnings_name_their_series_and_point_at_the_users_line():
    _, caught = warned_by(mcsim.for_each, mcsim.quantile_unit_root, DATA.iloc[:, :3], tau=0.9)
    messages = sorted(str(warning.message) for warning in caught)
    assert messages[0].startswith("tbill, unemployment, inflation: the volatility changes")
    assert messages[1].startswith("unemployment: no test at tau = 0.9")
    assert {warning.filename for warning in caught} == {__file__}


def test_too_few_draws_to_adjust_are_warned_of():
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 3)))
    for draws, count in ((39, 1), (99, 0)):
        _, caught = warned_by(mcsim.for_each, mcsim.adf, noise, lags=0, adjust="holm", draws=draws)
        assert sum("too few to adjust for 3" in str(w.message) for w in caught) == count


def test_a_generator_gives_every_series_one_seed():
    twins = {"a": DATA["inflation"], "b": DATA["inflation"]}
    results = mcsim.for_each(mcsim.adf, twins, rng=np.random.default_rng(1), draws=199)
    assert results["a"].robust.critical_values == results["b"].robust.critical_values


def test_workers_bring_back_results_and_warnings(monkeypatch):
    def procedure(series):
        warnings.warn("look", stacklevel=1)
        return {"process": os.getpid(), "mean": series.mean()}

    for limit in ("WORTH_WORKERS", "WORTH_SHARING", "TO_JUDGE_PACE"):
        monkeypatch.setattr(f"mcsim.engine.workers._SECONDS_{limit}", -1)
    results, caught = warned_by(mcsim.for_each, procedure, DATA, jobs=2)
    assert results["income"]["process"] != os.getpid()
    assert results.to_frame()["mean"].tolist() == pytest.approx(DATA.mean().tolist())
    assert [str(warning.message) for warning in caught] == [f"{', '.join(DATA)}: look"]


@pytest.mark.parametrize(
    ("procedure", "columns"),
    [
        (np.median, ["value"]),
        (lambda y: (y.min(), y.max()), ["0", "1"]),
        (lambda y: y.agg(["min", "max"]), ["min", "max"]),
        (lambda y: mcsim.c_interval(-y.mean() / 2), ["lower", "median", "upper"]),
    ],
)
def test_a_users_procedure_may_return_plain_numbers(procedure, columns):
    results = mcsim.for_each(procedure, RATES)
    assert list(results.to_frame()) == columns
    assert results.to_frame().notna().all(axis=None)
    assert list(json.loads(json.dumps(results.to_dict()))["results"][0]) == ["series", *columns]
    assert results.summary().report.grids[0].header == ["", *columns]


def test_a_fault_of_the_procedure_is_raised_and_names_the_series():
    with pytest.raises(AttributeError) as raised:
        mcsim.for_each(lambda y: y.meen(), RATES)
    assert raised.value.__notes__ == ["This was for tbill."]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((RATES, mcsim.adf), {}, "frame comes second"),
        ((mcsim.adf, DATA["tbill"]), {}, "must be a DataFrame"),
        ((mcsim.adf, DATA[[]]), {}, "no columns"),
        ((mcsim.adf, DATA[["tbill", "tbill"]]), {}, "two columns named tbill"),
        ((mcsim.adf, RATES), {"adjust": "fdr"}, "holm, bh"),
        ((mcsim.adf, RATES), {"trend": "x"}, "trend"),
        ((mcsim.adf, RATES), {"y": DATA["tbill"]}, "leave out y="),
        ((lambda y: {"pvalue": 5}, RATES), {}, "not from 0 to 1"),
    ],
)
def test_bad_input_is_refused(arguments, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.for_each(*arguments, **options)
