import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mcsim
from experiments.framework import curves
from mcsim.cli import main

RATE = xr.DataArray([[0.05, 0.5], [0.1, 0.8]], {"n": [50, 100], "c": [0, -5]})
ERROR = (RATE * (1 - RATE) / 100) ** 0.5
RESULT = xr.Dataset(
    {"reject": RATE, "reject_mcse": ERROR, "bias": RATE, "bias_mcse": ERROR / 2},
    attrs={"reps": 101, "mcsim_study_format": 1},
)


def test_only_shares_become_percentages_and_no_factor_is_averaged_away():
    table = mcsim.study_table(RESULT, "reject", rows="c", columns="n")
    assert table.report.grids[0].rows == [["0", "5.0", "10.0"], ["-5", "50.0", "80.0"]]
    assert "at most 5 percentage points" in table
    both = mcsim.study_table(RESULT, ["reject", "bias"], rows="c", columns="n").report.grids[0]
    assert (both.spans[0][1], both.rows[1][1]) == (("n = 50", 2), "0.500")
    with pytest.raises(mcsim.InputError, match="more than one value of n"):
        mcsim.study_table(RESULT, "reject", rows="c", columns=[])


def test_curves_have_bands_and_the_nominal_level():
    (panel,) = mcsim.study_plot(RESULT, "reject", x="c", hue="n").axes
    assert np.allclose(
        [line.get_ydata() for line in panel.lines], [[0.5, 0.05], [0.8, 0.1], [0.05] * 2]
    )
    assert panel.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(0.598)
    cells = pd.DataFrame({"a": ["p", "q"], "b": "t", "c": 1, "ours": 0.1, "ours_mcse": 0.01})
    assert len(curves(cells.set_index(["a", "b", "c"]), "Power").axes) == 2


def test_the_commands_take_a_study_and_refuse_a_huge_slice(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    RESULT.to_netcdf("s.nc")
    for line, code in {
        "export s.nc n=100 --key reject --out t.md": 0,
        "plot s.nc": 0,
        "export limit_t c=-100:0:0.002 delta=0:1:0.0001 --out x.csv": 2,
    }.items():
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        assert stop.value.code == code
    assert "| 80.0 |" in (tmp_path / "t.md").read_text(encoding="utf-8")
    assert (tmp_path / "s.png").exists()
    assert "fewer values, such as prob" in capsys.readouterr().err


def test_a_single_surviving_draw_is_no_percentage_and_the_notes_say_how_few_are_left():
    draws = iter([0.0, 0.0, 0.37, np.nan])  # the first two are the study's trial
    with pytest.warns(mcsim.InferenceWarning):
        result = mcsim.study(
            lambda rng, n: next(draws), lambda x, n: {"x": x}, {"n": [5]}, reps=2, seed=1, jobs=1
        )
    report = mcsim.study_table(result, "x", rows="n", columns=[]).report
    assert report.grids[0].rows == [["5", "0.370"]]
    assert report.remarks == [
        "Each cell has 2 replications.",
        "The study's 1 failure is left out of the means.",
        "The fewest replications behind an entry is 1, too few to estimate its error.",
    ]


def test_figures_that_were_not_simulated_get_no_note_on_errors():
    exact = xr.Dataset({"root": RATE, "root_mcse": ERROR * np.nan})
    assert mcsim.study_table(exact, "root", rows="c", columns="n").report.remarks == []


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (xr.concat([RESULT, RESULT / 2], "run"), "same value of every factor"),
        (xr.concat([RESULT, RESULT / 2], "n"), "same value of every factor"),
        (RESULT.isel(n=[]), "has no cells"),
        (RESULT["reject"], "not a DataArray"),
        (RESULT.to_dataframe(), "not a DataFrame"),
    ],
)
def test_a_result_without_one_figure_for_each_cell_is_refused(result, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.study_table(result, "reject", rows="c", columns="n")
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.study_plot(result, "reject", x="c", hue="n")
