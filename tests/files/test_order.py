"""Which way time runs, how often it ticks, and whether the rows are one series."""

import pandas as pd
import pytest

from mcsim import InputError


def labelled(labels, name="label"):
    return f"{name},x\n" + "".join(f"{label},{i}.5\n" for i, label in enumerate(labels))


@pytest.mark.parametrize(
    ("form", "per_year", "last"),
    [
        ("{y}-T{k}", 4, "2020Q4"),
        ("T{k} {y}", 4, "2020Q4"),
        ("{y}K{k}", 4, "2020Q4"),
        ("{k}. Vj. {y}", 4, "2020Q4"),
        ("{k}Q{y}", 4, "2020Q4"),
        ("{y}-{roman}", 4, "2020Q4"),
        ("{y}:0{k}", 4, "2020Q4"),
        ("{y}-S{k}", 2, "2020Q3"),
        ("H{k} {y}", 2, "2020Q3"),
        ("{y}-W{k:02}", 52, "2020-12-21"),
        ("{y}w{k}", 52, "2020-12-23"),
    ],
)
def test_period_labels_newest_first(read, form, per_year, last):
    romans = dict(enumerate(["I", "II", "III", "IV"], 1))
    periods = [(y, k) for y in (2020, 2019) for k in range(per_year, 0, -1)]
    series = read(labelled(form.format(y=y, k=k, roman=romans.get(k)) for y, k in periods)).frame.x
    assert series.tolist() == [i + 0.5 for i in reversed(range(2 * per_year))]
    assert series.index.astype(str)[-1] == last


@pytest.mark.parametrize("name", ["label", "date", ""])
@pytest.mark.parametrize(
    "labels",
    [
        ["FY1998/99", "FY1999/00", "FY2000/01"],
        ["P12 of 2019", "P13 of 2019", "P1 of 2020"],
        ["wave 9", "wave 10", "wave 11"],
        ["nov. de 2019", "dic. de 2019", "ene. de 2020"],
        ["2019-W52", "2019-W53", "2020-W00", "2020-W01", "2020-W02"],
    ],
)
def test_other_labels_must_show_that_time_runs_forwards(read, labels, name):
    values = [i + 0.5 for i in range(len(labels))]
    assert read(labelled(labels, name)).frame.x.tolist() == values
    with pytest.raises(InputError, match="--date-column none"):
        read(labelled(labels[::-1], name))
    assert read(labelled(labels[::-1], name), date_column="none").frame.x.tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (labelled(["Chad", "Cuba", "Fiji"]), "do not show that time runs forwards"),
        (labelled([2019.75, 2019.5, 2019.25], ""), "do not show"),
        ("x,année\n1.5,2003\n2.5,2002\n0.5,2001\n", "do not show"),
        ("x,t\n1.5,3\n2.5,2\n0.5,1\n", "do not show"),
        (",x,label\n0,1.5,P3\n1,2.5,P2\n2,0.5,P1\n", "do not show"),
        ("time,firm,x\n1,a,5\n1,b,3\n2,a,4\n2,b,8\n3,a,1\n3,b,2\n", "--by firm"),
        ("k,t,x\n7,1,5\n7,2,3\n7,3,4\n9,1,8\n9,2,1\n9,3,2\n", "--by k"),
        ("country,x\nChad,5\nChad,3\nCuba,4\nCuba,8\n", "--where country=Chad"),
    ],
)
def test_rows_that_may_not_be_one_series_in_order(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "x")


@pytest.mark.parametrize(
    "content",
    [
        "year,quarter,x\n1,3,1\n1,4,2\n2,1,3\n2,2,4\n",
        "x,quarter\n1,Q3\n2,Q4\n3,Q1\n4,Q2\n",
        "x,weight\n1,7 kg\n2,9 kg\n3,2 kg\n4,5 kg\n",
        "regime,x\nlow,1\nlow,2\nhigh,3\nhigh,4\n",
        ",x\n3,1\n2,2\n1,3\n0,4\n",
        "x,T\n1,21\n2,17\n3,25\n4,20\n",
    ],
)
def test_other_columns_do_not_stop_an_undated_series(read, content):
    assert read(content, "x").frame.x.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("Jahr,Monat,x\n2000,11,1\n2000,12,2\n", "2000-11"),
        ("year,week,x\n2020,1,1\n2020,2,2\n", "2019-12-30"),
        ("year,week,x\n2020,9,1\n2021,5,2\n", "2020"),
        ("week,date,x\n2020-W01,2020-01-03,1\n2020-W02,2020-01-10,2\n", "2020-01-03"),
        ("year,period,x\n2000,M11,1\n2000,M12,2\n2000,M13,7\n2001,M01,3\n2001,M13,7\n", "2000-11"),
        ("id,date,x,date_1\n1,2000-01,1,2000-05\n2,2000-02,2,2000-06\n", "2000-01"),
    ],
)
def test_which_columns_date_the_rows(read, content, first):
    assert read(content, "x").frame.index.astype(str)[0] == first


QUARTERS = [(year, k) for year in range(1957, 1962) for k in range(1, 5)]


def test_a_window_may_be_written_as_the_file_writes_its_quarters(read):
    frame = read(labelled(f"{y}:0{k}" for y, k in QUARTERS), start="1958:03", end="1959:02").frame
    assert frame.index.equals(pd.period_range("1958Q3", "1959Q2", freq="Q"))


@pytest.mark.parametrize("form", ["{}-0{}", "{}0{}", "{}.0{}"])
def test_months_that_stop_in_april_need_their_frequency_stated(read, form):
    content = labelled([form.format(*quarter) for quarter in QUARTERS], "date")
    for missing in ("error", "interpolate"):
        with pytest.raises(InputError, match="--frequency quarterly") as caught:
            read(content, missing=missing)
        assert "interpolate" not in str(caught.value).partition("\n")[0]
    frame = read(content, frequency="quarterly").frame
    assert frame.index.equals(pd.period_range("1957Q1", "1961Q4", freq="Q"))


@pytest.mark.parametrize(
    ("is_absent", "is_suggested"),
    [
        (lambda months: months.month == 8, False),
        (lambda months: months.month.isin([2, 7, 8]), False),
        (lambda months: months.isin(months[[5, 9, 31]]), True),
    ],
)
def test_interpolation_is_not_suggested_for_a_pattern(read, is_absent, is_suggested):
    months = pd.period_range("2000-01", periods=60, freq="M")
    with pytest.raises(InputError, match="--missing drop") as caught:
        read(labelled(months[~is_absent(months)]))
    assert ("--missing interpolate" in str(caught.value)) == is_suggested


def test_frequency_picks_rows_and_converts_nothing(read):
    content = labelled(["1990", "1991", "1992Q1", "1992Q2"], "date")
    with pytest.raises(InputError, match="--frequency annual or quarterly"):
        read(content)
    assert read(content, frequency="quarterly").frame.x.tolist() == [2.5, 3.5]
    with pytest.raises(InputError, match="no monthly rows"):
        read(content, frequency="monthly")
    with pytest.raises(InputError, match=r"are monthly\. It picks rows and converts nothing"):
        read(labelled(["1990-05", "1990-06", "1990-07"]), frequency="quarterly")
