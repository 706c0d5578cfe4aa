import pytest

from mcsim import InputError

BODY = "2000,1,2,3,4\n2001,5,6,7,8\n"


@pytest.mark.parametrize(
    ("header", "name", "first"),
    [
        (",US,,UK,\nyear,gdp,cpi,gdp,cpi\n", "UK cpi", 4),
        (",US,,UK,\nyear,gdp,cpi,gdp,cpi\n", "cpi us", 2),
        ("year,a,b,c,d\n,Output,Prices,Wages,Rates\n", "wages", 3),
        ("year,m,M,c,d\n,%,%,%,%\n", "M", 2),
        (",,Adjusted,,\nyear,Close,Close,c,d\n", "Close", 1),
        ("Output, d, and more\nyear,a,b,c,d\n", "d", 4),
        ("Notes,d,c,b,a\n\nyear,a,b,c,d\n", "d", 4),
    ],
)
def test_a_part_that_is_unambiguous_selects(read, header, name, first):
    assert read(header + BODY, name).frame.iloc[0, 0] == first


@pytest.mark.parametrize(
    ("header", "name", "message"),
    [
        (",US,,UK,\nyear,gdp,cpi,gdp,cpi\n", "UK", "'UK gdp', 'UK cpi'"),
        (",Exports,,Imports,\nyear,a,b,c,d\n", "Exports", "'Exports a', 'Exports b'"),
        (",Dividend,Real,Price,Real\nyear,D,Dividend,P,Price\n", "Dividend", "'Dividend D', 'Real"),
        (",,US,,UK\nyear,gdp,cpi,gdp,cpi\n", "US gdp", "no column"),
    ],
    ids=["merged", "merged over distinct names", "starts one and ends another", "centred"],
)
def test_a_part_that_is_ambiguous_is_refused(read, header, name, message):
    with pytest.raises(InputError, match=message):
        read(header + BODY, name)


A = ["2000-01,1", "2000-02,2", "2000-03,3", ",", ","]
B = ["2000-02,20", "2000-03,30", "2000-04,40", "2000-05,50", "2000-06,60"]


def side_by_side(header, glue=",", respell=lambda pair: pair):
    return "\n".join([header, *(glue.join(map(respell, row)) for row in zip(A, B, strict=True))])


@pytest.mark.parametrize(
    "content",
    [
        side_by_side("Date,a,Date,b"),
        side_by_side("Date,a,Date.1,b"),
        side_by_side("date_a,a,date_b,b"),
        side_by_side("a,,b,"),
        side_by_side("Name,Alpha,Name,Beta\nCode,a,Code,b\nCURRENCY,U$,CURRENCY,U$"),
        side_by_side("day,a,,when,b", glue=",,"),
        side_by_side("a,Date,b,Date", respell=lambda pair: ",".join(pair.split(",")[::-1])),
        side_by_side("Date,a,Date,b").replace("-", ""),
    ],
)
def test_series_with_their_own_dates_and_lengths(read, content):
    assert read(content, "a", "b").frame.to_numpy().tolist() == [[2, 20], [3, 30]]
    assert read(content, "b").frame["b"].tolist() == [20, 30, 40, 50, 60]


def test_a_second_column_of_dates_of_unknown_meaning_is_refused(read):
    content = "date,a,paid,b\n2000-01,1,2000-04,10\n2000-02,2,2000-05,20\n"
    with pytest.raises(InputError, match=r"different dates in date and paid.*--date-column"):
        read(content, "b")
    for data in (read(content, "a"), read(content, "b", date_column="date")):
        assert str(data.frame.index[0]) == "2000-01"


@pytest.mark.parametrize(
    "content",
    [
        "date,a,month,b\n2000-01-31,1,2000M01,10\n2000-02-29,2,2000M02,20\n",
        "date,a,release date,b\n2000-01,1,2000-04,10\n2000-02,2,2000-05,20\n",
        "realtime_start,date,a,b\n2001-04-02,2000-01,1,10\n2001-05-07,2000-02,2,20\n",
    ],
)
def test_dates_that_restate_or_publish_the_period_are_passed_over(read, content):
    assert read(content, "a", "b").frame["b"].rename(str).to_dict() == {
        "2000-01": 10,
        "2000-02": 20,
    }
