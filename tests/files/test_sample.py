import numpy as np
import pandas as pd
import pytest

from mcsim import InputError

MONTHLY = "date,x,y\n200411,NA,1\n200412,1,2\n200501,2,4\n200502,4,8\n200503,8,NA\n"


def daily(freq, missing):
    series = pd.Series(np.arange(40.0), pd.date_range("2024-01-01", periods=40, freq=freq))
    series.iloc[missing] = np.nan
    return series.rename("x").rename_axis("date")


def test_ends_are_trimmed_to_the_common_sample(read):
    data = read(MONTHLY, "y", "x", "y")
    assert data.frame.to_numpy().tolist() == [[2, 1, 2], [4, 2, 4], [8, 4, 8]]
    assert data.notes == (
        "Trimmed 1 row with missing values at the start (2004-11).",
        "Trimmed 1 row with missing values at the end (2005-03).",
    )


@pytest.mark.parametrize(
    ("window", "kept"),
    [
        ({"end": "2004"}, [1, 2]),
        ({"start": "2005Q1"}, [4, 8]),
        ({"start": "31/12/2004", "end": "2005-01-01"}, [2, 4]),
    ],
)
def test_the_window_is_inclusive(read, window, kept):
    assert read(MONTHLY, "y", **window).frame["y"].tolist() == kept


@pytest.mark.parametrize("gap", ["2002,\n", ""], ids=["empty cell", "absent row"])
def test_gaps(read, gap):
    content = f"year,x\n2000,1\n2001,2\n{gap}2003,6\n"
    with pytest.raises(InputError, match=r"1 gap in x \(2002\).*--missing"):
        read(content)
    assert read(content, missing="drop").frame["x"].tolist() == [1, 2, 6]
    assert read(content, "x", "x", missing="interpolate").frame.iloc[:, 1].tolist() == [1, 2, 4, 6]
    assert read(content, end="2001").frame["x"].tolist() == [1, 2]


def test_holidays_are_dropped(read):
    data = read(daily("B", [10, 24, 25]).to_csv())
    assert len(data.frame) == 37
    assert "3 weekdays without values as holidays (2024-01-15, " in data.notes[0]


@pytest.mark.parametrize(
    ("freq", "missing"),
    [("B", range(10, 16)), ("B", range(2, 38, 3)), ("D", [10]), ("7D", [10])],
    ids=["too long", "too many", "open every day", "weekly"],
)
def test_other_gaps_are_not_holidays(read, freq, missing):
    series = daily(freq, list(missing))
    for content in (series.to_csv(), series.dropna().to_csv()):
        with pytest.raises(InputError, match="--missing"):
            read(content)
        assert read(content, missing="interpolate").frame["x"].tolist() == list(range(40))


def test_logs_and_differences(read):
    frame = read(MONTHLY, "diff(log(X))", "log(y)").frame
    assert list(frame) == ["diff(log(x))", "log(y)"]
    np.testing.assert_allclose(frame, np.log([[2, 4], [2, 8]]))
    assert read(MONTHLY, "x", log=True, diff=True).frame.equals(read(MONTHLY, "diff(log(x))").frame)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"log": True}, "log of x: it is 0 at 2001"),
        ({"start": "2010"}, "run from 2000 to 2001"),
        ({"start": "soon"}, "--start 'soon' is not a date"),
        ({"end": "01/02/2001"}, "--date-order"),
        ({"end": "2001-02-30"}, "not in the calendar"),
        ({"end": "2001", "date_column": "none"}, "need dates"),
        ({"end": "2000", "diff": True}, "leaves nothing"),
        ({"missing": "zero"}, "--missing must be"),
        ({"encoding": "morse"}, "--encoding 'morse'"),
        ({"date_column": "yaer"}, "Did you mean 'year'"),
    ],
)
def test_refusals_name_the_flag_or_the_value(read, options, message):
    with pytest.raises(InputError, match=message):
        read("year,x\n2000,1\n2001,0\n", "x", **options)
