"""`read_frame`: many columns, each on its own span."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim

PANEL = Path(__file__).with_name("inputs") / "sdmx_two_countries.csv"
HOLED = "year,a,b\n2000,1,\n2001,2,5\n2002,3,\n2003,4,7\n2004,,8\n"


def test_every_column_is_read_as_pandas_reads_it():
    path = Path(mcsim.__file__).with_name("data") / "us_macro.csv"
    pd.testing.assert_frame_equal(mcsim.read_frame(path), mcsim.load_example(), check_names=False)


def test_a_panel_gets_a_column_for_each_unit():
    expected = pd.read_csv(PANEL).pivot(index="TIME_PERIOD", columns="geo", values="OBS_VALUE")
    assert mcsim.read_frame(PANEL, by="geo").to_dict("list") == expected.to_dict("list")


def test_undated_columns_stay_on_their_rows(write):
    frame = mcsim.read_frame(write("a,b\n1.5,\n2.5,7\n4.5,9\n"), ["a", "b", "diff(a)"])
    np.testing.assert_array_equal(frame, [[1.5, np.nan, np.nan], [2.5, 7, 1], [4.5, 9, 2]])


def test_a_column_that_cannot_be_read_keeps_its_cause_for_the_table(write):
    with pytest.warns(mcsim.InferenceWarning, match="b could not be read: The sample has 1 gap"):
        frame = mcsim.read_frame(write(HOLED))
    with pytest.warns(mcsim.InferenceWarning, match="no result for b: The sample has 1 gap"):
        assert dict(mcsim.for_each(np.sum, frame)) == {"a": 10}


def test_dates_that_were_dropped_from_one_column_stay_dropped(write):
    frame = mcsim.read_frame(write(HOLED), missing="drop")
    assert dict(mcsim.for_each(list, frame)) == {"a": [1, 2, 3, 4], "b": [5, 7, 8]}


def test_an_unknown_name_and_mixed_frequencies_are_refused(write, tmp_path):
    with pytest.raises(mcsim.InputError, match="no column 'c'"):
        mcsim.read_frame(write(HOLED), ["a", "c"])
    (other := tmp_path / "other.csv").write_text("date,q\n2000Q1,1\n2000Q2,3\n")
    with pytest.raises(mcsim.InputError, match="a is annual and q is quarterly"):
        mcsim.read_frame(write(HOLED), ["a", "q"], join=other)


@pytest.mark.parametrize("date", [2002, pd.Period("2002"), pd.Timestamp("2002-06-30")])
def test_a_window_may_be_given_as_a_year_or_a_pandas_date(write, date):
    assert mcsim.read_series(write(HOLED), "a", start=date).tolist() == [3, 4]
    assert mcsim.read_series(write(HOLED), "a", end=date).tolist() == [1, 2, 3]


def test_where_takes_a_list_of_values(write):
    path = write("year,id,x\n" + "".join(f"{2000 + k % 3},{k // 3},{k}.5\n" for k in range(9)))
    frame = mcsim.read_frame(path, "x", where={"id": [0, 2]}, by="id")
    assert frame.to_dict("list") == {"0": [0.5, 1.5, 2.5], "2": [6.5, 7.5, 8.5]}
    with pytest.raises(mcsim.InputError, match="no row with id="):
        mcsim.read_frame(path, "x", where={"id": []}, by="id")


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (mcsim.read_series, {"column": 1}),
        (mcsim.read_series, {"column": ["a"]}),
        (mcsim.read_frame, {"columns": 1}),
        (mcsim.read_frame, {"columns": ["a", 1]}),
        (mcsim.read_frame, {"sheet": 0}),
        (mcsim.read_frame, {"date_column": 0}),
    ],
)
def test_a_position_in_place_of_a_name_is_refused(write, function, options):
    with pytest.raises(mcsim.InputError, match=f"{next(iter(options))} must be one name"):
        function(write(HOLED), **options)


def test_a_path_may_start_at_the_home_folder(write, tmp_path, monkeypatch):
    write(HOLED)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert mcsim.read_series("~/data.csv", "a").tolist() == [1, 2, 3, 4]
