import pandas as pd
import pytest

from mcsim import InputError, read_series
from mcsim.files import DataFile, ReadOptions

YEARS = {"2000": 4, "2001": 5, "2002": 6}
QUARTERS = {"2000Q3": 4, "2000Q4": 5, "2001Q1": 6}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("name,2000,2001,2002\nA,1,2,3\nB,4,5,6\nSource: us\n", YEARS),
        ("name,2002,2001,2000\nA,3,2,1\nB,6,5,4\n", YEARS),
        ("name,X2000,X2001,X2002\nA,1,2,3\nB,4,5,6\n", YEARS),
        ("name,2000,2001,2002,Estimates Start After\nA,1,n/a,3,2001\nB,4,5,6,2002\n", YEARS),
        ("name,2000,,2001,,2002,\nA,1,,2,,3,p\nB,4,e,5,,6,\n", YEARS),
        (
            "unit,geo\\time\t2003 \t2002 \t2001 \t2000 \nX,A\t1 \t1 \t1 \t1\nX,B\t: c\t6 ep\t5 \t4",
            YEARS,
        ),
        ("name,2000Q3,2000Q4,2001Q1\nA,1,2,3\nB,4,5,6\n", QUARTERS),
        ("name,2000,2000Q3,2000Q4,2001,2001Q1\nA,9,1,2,9,3\nB,9,4,5,9,6\n", QUARTERS),
        ("name,2000,2000,2001\n,Q3,Q4,Q1\nA,1,2,3\nB,4,5,6\n", QUARTERS),
        ("name,1999,2000,,2001\n,Q4,Q3,Q4,Q1\nA,,1,2,3\nB,,4,5,6\n", QUARTERS),
    ],
)
def test_dates_across(read, content, expected):
    assert read(content, "B").frame["B"].rename(str).to_dict() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,2000,,2001,,2002,\n,men,women,men,women,men,women\nB,1,2,3,4,5,6\n", "no date"),
        ("name,2000,2000,2001,2001\nB,1,2,3,4\n", "columns 2 and 3: duplicate date"),
        ("name,2000,2001,2002\nB,1,x,3\n", "column 3: 'x'"),
        ("name,2000,2001,2002\nB,Korea, 1,2,3\n", "line 2 has 5 cells"),
    ],
)
def test_rows_that_cannot_be_read(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "B")


def test_vintages_are_columns_because_their_dates_run_down(read):
    content = "date,2003,2004,2005\n2000,1,4,7\n2001,2,5,8\n2002,3,6,9\n"
    assert read(content, "2004").frame["2004"].rename(str).to_dict() == YEARS


def test_a_year_in_each_row_or_column(read):
    months = pd.period_range("2000-01", "2002-12", freq="M")
    table = pd.DataFrame(
        pd.Series(range(36)).to_numpy().reshape(3, 12),
        pd.Index([2000, 2001, 2002], name="Year"),
        months[:12].strftime("%b"),
    )
    for layout in (table.assign(Annual=7), table[::-1], table.T):
        series = read(layout.to_csv()).frame.iloc[:, 0]
        assert series.to_dict() == dict(zip(months, range(36), strict=True))
    assert read(table.to_csv(), "Feb").frame["Feb"].tolist() == [1, 13, 25]


def test_q1_to_q4_are_quarters_only_if_that_is_stated(read):
    content = "year,Q1,Q2,Q3,Q4\n2000,1,2,3,4\n2001,5,6,7,8\n"
    with pytest.raises(InputError, match="--frequency quarterly"):
        read(content)
    for data in (read(content, frequency="quarterly"), read(content.replace("Q", "Qtr"))):
        assert data.frame["value"].tolist() == [1, 2, 3, 4, 5, 6, 7, 8]


LONG = "geo,sex,year,x,y\n" + "".join(
    f"{geo},{sex},{year},{value},{'' if geo[0] == 'D' and year == 2001 else 1}\n"
    for value, (geo, sex, year) in enumerate(
        (geo, sex, year)
        for geo, years in (("FR: France", range(2000, 2003)), ("DE: Germany", range(2000, 2004)))
        for sex in "FM"
        for year in years
    )
)


@pytest.mark.parametrize("geo", ["DE: Germany", "de", "Germany"])
def test_where_repeats(read, geo):
    assert read(LONG, "x", where=[f"geo={geo}", "SEX=M"]).frame.x.tolist() == [10, 11, 12, 13]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "geo=FR"}, "a series for each sex .* --where sex=F"),
        ({"where": "geo=Frnce"}, "Did you mean 'FR: France'"),
        ({"where": "goe=FR"}, "no column 'goe'"),
        ({"where": "FR"}, "NAME=VALUE"),
        ({"by": "geo"}, "several series"),
    ],
)
def test_where_is_checked(read, options, message):
    with pytest.raises(InputError, match=message):
        read(LONG, "x", **options)


def test_every_series_has_its_own_span_or_its_own_error(write):
    readings = DataFile(write(LONG), ReadOptions(by="geo", where=("sex=F",))).read_each()
    assert [(r.name, r.group[:2], r.error or r.series.tolist()) for r in readings[:3]] == [
        ("x", "FR", [0, 1, 2]),
        ("y", "FR", [1, 1, 1]),
        ("x", "DE", [6, 7, 8, 9]),
    ]
    assert readings[3].series is None
    assert "1 gap in y (2001)" in str(readings[3].error)
    good, bad = DataFile(write("year,x\n2000,1\n2001,3\n")).read_each(["diff(x)", "z"])
    assert (good.series.tolist(), bad.name, bad.series) == ([2], "z", None)


def test_where_and_by_choose_among_the_rows_of_a_wide_file(write):
    path = write("geo,item,2000,2001,2002\nA,gdp,1,2,3\nA,cpi,7,8,9\nB,gdp,4,5,6\nB,cpi,0,0,1\n")
    assert read_series(path, "B", where="item=gdp").tolist() == [4, 5, 6]
    readings = DataFile(path, ReadOptions(by="geo")).read_each(["cpi - gdp"])
    assert {r.group: r.series.tolist() for r in readings} == {"A": [6, 6, 6], "B": [-4, -5, -5]}


def test_where_passes_over_a_joined_file_without_the_column(read, write):
    join = (write("year,z\n2001,5\n2002,6\n", "other.csv"),)
    frame = read(LONG, "x", "z", join=join, where={"geo": "FR", "sex": "M"}).frame
    assert frame.to_numpy().tolist() == [[4, 5], [5, 6]]
