from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from experiments.framework import tidy
from experiments.validation.cells import Cells, rates
from experiments.validation.checks import Claim, at_least, departures, fails_too_often, judge
from experiments.validation.results import Result, load_results, result_of, save_results
from experiments.validation.shared_draws import variance_factor
from experiments.validation.tables import Table, each, verdict_in_words

BAND = 3.5, 6.5


def result(values, reps=1000, failed=0, **labels):
    values = np.asarray(values, dtype=float)
    cells = pd.DataFrame(labels or {"cell": range(values.size)})
    cells = cells.assign(value=values, mcse=np.sqrt(values * (1 - values) / reps))
    return Result(cells, 0, reps, values.size, failed)


def misses(values, reps=1000):
    return len(judge(Claim("", rates("s"), BAND), {"s": result(values, reps)}).misses)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 50), st.integers(50, 400), st.integers(1, 30))
def test_a_cell_misses_when_an_exact_binomial_test_rejects_the_nearer_edge(count, reps, cells):
    pvalue = min(
        stats.binomtest(count, reps, 0.035, "less").pvalue,
        stats.binomtest(count, reps, 0.065, "greater").pvalue,
    )
    assert misses([count / reps] + [0.05] * (cells - 1), reps) == (pvalue < 0.01 / cells)


def test_the_band_widens_with_the_error_of_a_smaller_run():
    assert [misses([0.08] * 6, reps) for reps in (375, 6000)] == [0, 6]
    assert [misses([0.0], reps) for reps in (50, 500)] == [0, 1]


def test_a_cell_without_a_value_is_a_miss():
    assert misses([0.05, np.nan]) == 1


@pytest.mark.parametrize("is_known_miss", [False, True])
def test_the_verdict_depends_on_the_cells_alone(is_known_miss):
    claim = Claim("", rates("s"), BAND, is_known_miss)
    words = [verdict_in_words(judge(claim, {"s": result([0.05, x])})) for x in (0.06, 0.07, 0.11)]
    assert words == ["Met in 2 of 2", "Outside in 1 of 2, within error", "MISSED in 1 of 2"]


def test_a_claim_on_no_cells_cannot_pass():
    with pytest.raises(ValueError, match="no cell"):
        judge(Claim("", rates("s").where(cell=9), BAND), {"s": result([0.05])})


def test_derived_figures_have_the_errors_that_simulation_gives():
    draws = 100 * np.random.default_rng(0).binomial(1000, [0.6, 0.5], (20_000, 2)) / 1000
    results = {"s": result([0.6, 0.5])}
    for cells, values in (
        (rates("s").minus("cell", 0, 1), draws[:, 0] - draws[:, 1]),
        (rates("s").over("cell", 0, 1), 100 * draws[:, 0] / draws[:, 1]),
        (rates("s").averaged("cell"), draws.mean(axis=1)),
    ):
        found = cells.of(results)[["value", "mcse"]].to_numpy()[0]
        assert found == pytest.approx([values.mean(), values.std()], rel=0.02)
    gain = rates("s").minus("cell", 0, 1)  # 10 ± 2.2, and the 1% point is 2.33
    assert [len(judge(Claim("", gain, at_least(low)), results).misses) for low in (15, 16)] == [
        0,
        1,
    ]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 30), st.integers(0, 200))
def test_a_rate_departs_when_fishers_test_rejects(new, old):
    table = [[new, 100 - new], [old, 2000 - old]]
    pvalue = 2 * min(stats.fisher_exact(table, side).pvalue for side in ("less", "greater"))
    found = departures("s", result([new / 100], 100), result([old / 2000], 2000), True, 0.01)
    assert len(found) == (pvalue < 0.01)


@pytest.mark.parametrize("is_rate", [True, False])
def test_a_far_cell_and_a_lost_one_depart(is_rate):
    found = departures("s", result([0.5, 0.5]), result([0.51, 0.7, 0.5]), is_rate, 0.01)
    assert found["cell"].tolist() == [1, 2]


def test_a_rate_is_judged_by_the_replications_that_answered():
    published, few = result([0.25], 4000), result([0.45], 20)
    assert departures("s", replace(few, reps=250, failed=230), published, True, 0.01).empty
    assert len(departures("s", result([0.45], 250), published, True, 0.01)) == 1


@pytest.mark.parametrize(("draws", "shift"), [(19, 0), (199, 0), (199, 1.7)])
def test_shared_draws_add_the_variance_that_simulation_gives(draws, shift):
    rng = np.random.default_rng(0)
    critical = np.sort(rng.standard_normal((10_000, draws)))[:, -(draws + 1) // 20]
    chunks = rng.binomial(100, stats.norm.sf(critical - shift)) / 100
    rate = chunks.mean()
    factor = chunks.var() / (rate * (1 - rate) / 100)
    assert variance_factor(pd.Series([rate]), draws)[0] == pytest.approx(factor, rel=0.1)


def test_only_the_tests_that_share_draws_get_the_allowance():
    labels = {"kind": ["standard", "robust", "standard"], "test": ["CM", "CM", "ADF"]}
    new, old = result([0.3] * 3, 250, **labels), result([0.135] * 3, 4000, **labels)
    found = departures("robust-size", new, old, True, 0.001)
    assert found[["kind", "test"]].to_numpy().tolist() == [["robust", "CM"], ["standard", "ADF"]]


def test_two_studies_can_be_compared_under_different_labels():
    results = {"a": result([0.5, 0.7], root=["x", "y"], test=["t", "t"])}
    results["b"] = result([0.6, 0.1], alpha=["y", "x"])
    gain = rates("a", "b").renamed(root="alpha").minus("study", "a", "b").of(results)
    assert dict(zip(gain["alpha"], gain["value"], strict=True)) == pytest.approx({"x": 40, "y": 10})


def test_failed_replications_are_counted_kept_and_shown(tmp_path):
    def analyse(data, n):
        return {"reject": np.where(np.arange(data.size) < n, np.nan, data < 0.5)}

    with pytest.warns(UserWarning, match="failures"):
        study = mcsim.study(
            lambda rng, reps, n: rng.random(reps),
            analyse,
            {"n": [0, 30]},
            reps=100,
            seed=3,
            jobs=1,
            batch=True,
        )
    save_results({"s": result_of(tidy(study, ["n", "test"], ["reject"]), study)}, tmp_path)
    results = load_results(tmp_path)
    table = Table(rates("s"), "n", each("n", [0]), each("test", ["reject"])).markdown(results)
    assert f"| 0 | {100 * study['reject'].values[0]:.0f} |" in table
    assert table.endswith("`s`: 100 replications, 30 of 200 failed.")
    assert results["s"].answered.tolist() == study["reject_count"].values.tolist() == [100, 70]
    assert Cells(("s",), "unanswered").of(results)["value"].tolist() == pytest.approx([0, 30])
    assert fails_too_often(results["s"])
    assert not fails_too_often(result([0.05], failed=2))


def test_a_table_gives_each_entrys_range_and_leaves_the_others_blank():
    results = {"s": result([0.041, 0.056, 0.3], law=["a", "a", "b"], n=[1, 1, 2], k=[1, 2, 1])}
    widths = Cells(("s",), "width").where(law="b")
    table = Table(rates("s"), "Law", each("law", "ab"), each("n", [1, 2], "n = {}"), widths)
    assert table.markdown(results).splitlines()[:4] == [
        "| Law | n = 1 | n = 2 |",
        "|---|--:|--:|",
        "| a | 4.1–5.6 |  |",
        "| b |  | 30 (0.3) |",
    ]
    with pytest.raises(ValueError, match="row c"):
        replace(table, rows=each("law", "abc")).markdown(results)
