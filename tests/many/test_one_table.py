"""The one table and the one figure of many series."""

import io

import numpy as np
import pytest
from arch.unitroot import ADF

import mcsim
from mcsim.many.running import shared_by

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")

DATA = mcsim.load_example()
RATES = DATA[["tbill", "inflation"]]
GROWTH = np.log(DATA["income"]).diff()


def grid_of(results):
    (grid,) = results.summary().report.grids
    return grid


def stars(pvalue):
    return "***" if pvalue <= 0.01 else "**" if pvalue <= 0.05 else "*" if pvalue <= 0.1 else ""


def test_a_unit_root_block_has_the_robust_root_and_stars_and_both_pvalues():
    results = mcsim.for_each(mcsim.quantile_unit_root, RATES, tau=[0.5, 0.1])
    grid, result, ks = grid_of(results), results["inflation"], results.parts["ks"]["inflation"]
    heading, root, robust, standard, half_life = grid.rows[5:]
    assert grid.header == ["", "0.1", "0.5", "KS", "lags"]
    assert heading == ["inflation (1959Q2 to 2009Q3, n = 202)"]
    assert result.pvalue[0] < 0.01 < 0.1 < result.robust.pvalue[0]
    assert root[1:] == [
        f"{result.robust.root[1]:.3f}{stars(result.robust.pvalue[1])}",
        f"{result.robust.root[0]:.3f}",
        f"{ks.robust.stat:.2f}{stars(ks.robust.pvalue)}",
        str(result.lags),
    ]
    for row, test, overall in ((robust, result.robust, ks.robust), (standard, result, ks)):
        assert row[1:4] == [f"{p:.3f}" for p in (*test.pvalue[::-1], overall.pvalue)]
    assert half_life[1] == f"{np.log(0.5) / np.log(result.robust.root[1]):.1f}"
    assert "Stars follow the robust test" in results.summary()


def test_stars_follow_the_adjusted_pvalues_if_there_are_any():
    def procedure(y):
        return {"stat": 2.0, "pvalue": {"tbill": 0.008, "inflation": 0.2}[y.name]}

    assert grid_of(mcsim.for_each(procedure, RATES)).rows[0] == ["tbill", "2.000***", "0.008"]
    results = mcsim.for_each(procedure, RATES, adjust="holm")
    assert grid_of(results).rows[0] == ["tbill", "2.000**", "0.008", "0.016"]
    assert "Holm adjustment" in results.summary()
    assert "rejects for 1 of 2 series: tbill." in results.summary().report.conclusion


def test_slopes_are_scaled_as_their_row_says_and_eleven_tau_fit_one_panel():
    taus = [0.05, *np.arange(1, 10) / 10, 0.95]
    results = mcsim.for_each(mcsim.predictive_quantile, RATES, y=GROWTH, tau=taus)
    label, *cells = grid_of(results).rows[1]
    printed = [float(cell.rstrip("*")) for cell in cells[:11]]
    scale = float(label.removeprefix("slope*"))
    assert printed == pytest.approx(results["tbill"].robust.slope * scale, abs=0.005)
    assert results.summary().as_latex().count(r"\begin{tabular}") == 1
    name, overall = grid_of(results).rows[4]
    assert name == "overall"
    assert overall.endswith(f"robust p {results['tbill'].overall.pvalue:.3f}")


def test_the_overall_predictive_test_has_a_column_and_gives_the_conclusion():
    options = {"y": DATA["inflation"].diff(), "tau": [0.3, 0.5], "draws": 99, "adjust": "holm"}
    results = mcsim.for_each(mcsim.predictive_quantile, RATES, **options)
    grid, overall = grid_of(results), results["inflation"].overall
    assert grid.header[-1] == "overall"
    assert [row[-1] for row in grid.rows[6:9]] == [
        f"{overall.stat:.2f}{stars(2 * overall.pvalue)}",
        f"{2 * overall.pvalue:.3f}",
        f"{overall.pvalue:.3f}",
    ]
    assert results.to_dict()["results"][1]["adjusted_overall_pvalue"] == 2 * overall.pvalue
    assert results.summary().report.conclusion.endswith("1 of 2 series: inflation.")


def test_a_longer_horizon_shows_slopes_too():
    options = {"y": GROWTH, "tau": 0.5, "horizon": 4, "draws": 19}
    results = mcsim.for_each(mcsim.predictive_joint, RATES, **options)
    shown = float(grid_of(results).rows[0][1].rstrip("*"))
    assert shown == pytest.approx(results["tbill"].slopes[0], rel=0.005)
    assert results.plot().axes[0].get_xlabel() == "slope"


def test_one_figure_for_each_series_makes_a_row_for_each():
    results = mcsim.for_each(mcsim.adf, RATES, draws=99)
    grid, result = grid_of(results), results["tbill"]
    assert dict(zip(grid.header, grid.rows[0], strict=True)) == {
        "": "tbill",
        "statistic": f"{result.stat:.2f}{stars(result.robust.pvalue)}",
        "robust p": f"{result.robust.pvalue:.3f}",
        "standard p": f"{result.pvalue:.3f}",
        "lags": str(result.lags),
        "start": "1959Q1",
        "end": "2009Q3",
        "n": "203",
    }


def test_another_librarys_test_gets_stars_too():
    row, test = grid_of(mcsim.for_each(ADF, RATES, lags=1)).rows[1], ADF(DATA["inflation"][1:], 1)
    assert test.pvalue < 0.0005
    assert row[1:3] == [f"{test.stat:.3f}***", "<0.001"]


def test_a_root_set_shows_the_robust_set_and_then_the_standard_one():
    results = mcsim.for_each(mcsim.root_confidence_set, RATES, lags=1, draws=99)
    row, result = grid_of(results).rows[1], results["inflation"]
    assert row[2:4] == [f"{end:.3f}" for end in result.robust.root_interval]
    assert row[7:9] == [f"{end:.3f}" for end in result.root_interval]
    (bars,) = results.plot().axes[0].collections
    assert bars.get_segments()[1][:, 0] == pytest.approx(result.robust.root_interval)


def test_fits_show_their_coefficients_and_break_dates():
    options = {"x": DATA["unemployment"], "tau": [0.4, 0.6], "breaks": ["1979Q3"]}
    results = mcsim.for_each(mcsim.quantile_cointegration, RATES, **options)
    rows, fit = grid_of(results).rows, results["tbill"].robust
    shown = [float(row[2]) for row in rows[4:7]]
    assert shown == pytest.approx([fit.params[1, 1], *fit.conf_int()[1, 1]], rel=0.005)
    assert "brackets" not in results.summary()
    assert rows[13] == ["break 1", "1979Q3", "1979Q3"]


def test_the_figure_of_a_qar_is_the_same_in_either_form():
    lines = [
        mcsim.for_each(mcsim.qar, RATES, lags=2, tau=[0.3, 0.6], form=form).plot().axes[0].lines[0]
        for form in ("levels", "adf")
    ]
    assert lines[0].get_ydata() == pytest.approx(lines[1].get_ydata())


def test_the_figure_has_a_panel_for_each_series_and_marks_the_robust_rejections():
    frame = RATES.assign(**{"$\\flat$": 1.0})
    results = mcsim.for_each(mcsim.quantile_unit_root, frame, tau=[0.1, 0.5])
    figure, result = results.plot(), results["inflation"]
    assert [panel.get_title() for panel in figure.axes] == ["tbill", "inflation", r"\$\flat\$"]
    drawn = {line.get_label(): line.get_xydata().tolist() for line in figure.axes[1].lines}
    assert drawn["standard"] == [[0.1, result.root[0]], [0.5, result.root[1]]]
    assert drawn["rejected at 5%"] == [[0.1, result.robust.root[0]]]
    figure.savefig(io.BytesIO(), format="svg")


def test_different_tests_are_not_put_under_one_heading():
    tests = {"tbill": mcsim.adf, "inflation": mcsim.phillips_perron}
    results = mcsim.for_each(lambda y: tests[y.name](y, draws=19), RATES)
    for show in (results.summary, results.plot):
        with pytest.raises(mcsim.InputError, match="tbill and inflation have different kinds"):
            show()


def test_several_tests_of_each_series_stand_side_by_side():
    def both(y):
        return {"a": mcsim.adf(y, draws=19), "b": mcsim.phillips_perron(y, draws=19)}

    results = mcsim.for_each(both, RATES)
    grid = grid_of(results)
    assert grid.spans[0][1:3] == [("ADF", 3), ("Phillips-Perron Z_t", 3)]
    assert grid.rows[0][4].rstrip("*") == f"{results.parts['b']['tbill'].stat:.2f}"
    assert "The lags are those of the ADF test." in results.summary()


def test_many_remarks_that_differ_only_in_tau_become_one():
    remarks = {name: [f"ties at tau = 0.1, 0.{k}."] for k, name in enumerate("abc", 2)}
    assert shared_by(remarks) == {"ties at some tau.": ["a", "b", "c"]}
    assert shared_by({"a": remarks["a"]}) == {"ties at tau = 0.1, 0.2.": ["a"]}


def test_every_part_of_an_analysis_gets_its_note_on_how_to_read_it():
    def analysis(y):
        return {"adf": mcsim.adf(y), "root": mcsim.quantile_unit_root(y, 0.5, draws=99)}

    notes = mcsim.for_each(analysis, mcsim.load_example()[["tbill"]]).summary().report.notes
    assert sum("Half-lives are in periods" in note for note in notes) == 1
