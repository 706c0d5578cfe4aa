import datetime

import pandas as pd
import pytest

from mcsim import InputError

MONTHS = ["1990-09", "1990-10", "1990-11"]
QUARTERS = ["1990Q3", "1990Q4", "1991Q1"]
DAYS = ["1990-01-11", "1990-01-12", "1990-01-15"]


def dated(dates):
    return "date\tx\n" + "".join(f"{date}\t{i}\n" for i, date in enumerate(dates))


def dates_of(data):
    return list(data.frame.index.astype(str))


@pytest.mark.parametrize(
    "form",
    ["%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%Y%m%d", "%d%b%Y", "%B %d, %Y", "%FT16:00Z"],
)
def test_days(read, form):
    assert dates_of(read(dated(pd.DatetimeIndex(DAYS).strftime(form)))) == DAYS


@pytest.mark.parametrize("form", ["%Y%m", "%YM%m", "%Y-%m", "%m/%Y", "%b-%y", "%Y %b", "%Y-%m-01"])
def test_months(read, form):
    assert dates_of(read(dated(pd.DatetimeIndex(MONTHS).strftime(form)))) == MONTHS


@pytest.mark.parametrize("form", ["%YQ%q", "%Y-q%q", "Q%q %Y", "%Y%q", "%Y:%q", "%Y-%m-%d"])
def test_quarters(read, form):
    assert dates_of(read(dated(pd.PeriodIndex(QUARTERS, freq="Q").strftime(form)))) == QUARTERS


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["1990.09", "1990.1", "1990.11"], MONTHS),
        (["199009.0", "199010.0", "199011.0"], MONTHS),
        (["199,009", "199,010", "199,011"], MONTHS),
        (["1990.667", "1990.75", "1990.833"], MONTHS),
        (["1990.5", "1990.75", "1991"], QUARTERS),
        (["32884", "32885", "32888"], DAYS),
        (["1990-12-31", "1991-12-31"], ["1990", "1991"]),
        (
            ["2000-01-03 09:00", "2000-01-03 1:00 PM"],
            ["2000-01-03 09:00:00", "2000-01-03 13:00:00"],
        ),
    ],
)
def test_forms_that_show_only_in_the_whole_column(read, written, meant):
    assert dates_of(read(dated(written))) == meant


def test_year_and_month_in_two_columns(read):
    assert dates_of(read("Year,Month,x\n1990,9,1\n1990,10,2\n1990,11,3")) == MONTHS


def test_year_and_period_as_the_bls_writes_them(read):
    assert dates_of(read("Year,Period,x\n1990,Q03,1\n1990,Q04,2\n1991,Q01,3")) == QUARTERS


def test_unreadable_dates_are_refused_unless_they_count_up(read):
    assert read(dated([1, 2, 3]), "x").frame["x"].tolist() == [0, 1, 2]
    for dates in ([3, 2, 1], ["2020-P03", "2020-P02"]):
        with pytest.raises(InputError, match="--date-column none"):
            read(dated(dates), "x")


def test_prices_are_not_taken_for_years(read):
    frame = read("gold,x\n1850,1\n1790,2\n1815,3\n", "gold").frame
    assert frame["gold"].to_dict() == {0: 1850, 1: 1790, 2: 1815}


def test_newest_first_is_reversed_unless_dates_are_turned_off(read):
    data = read(dated(DAYS[::-1]))
    assert data.frame["x"].tolist() == [2, 1, 0]
    assert "newest first" in data.notes[0]
    assert read(dated(DAYS[::-1]), date_column="none").frame["x"].tolist() == [0, 1, 2]


def test_day_or_month_first_needs_the_flag(read):
    content = dated(["01/02/2024", "01/03/2024", "01/04/2024"])
    with pytest.raises(InputError, match=r"line 2: '01/02/2024'.*--date-order"):
        read(content)
    assert dates_of(read(content, date_order="dmy"))[0] == "2024-02"
    assert dates_of(read(content, date_order="mdy"))[0] == "2024-01-02"


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%d/%m/%Y"])
def test_an_unbroken_run_of_months_settles_the_order(read, form):
    months = pd.period_range("1990-01", periods=30, freq="M")
    data = read(dated(months.to_timestamp().strftime(form)))
    assert data.frame.index.equals(months)
    assert "--date-order" in data.notes[0]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("1990-01-12", "lines 3 and 5: duplicate date '1990-01-12'"),
        ("1990-02-30", "line 5: '1990-02-30' is not in the calendar"),
        ("1990-0l-16", "line 5: '1990-0l-16' is not a date"),
        ("1990", "different frequencies"),
    ],
)
def test_bad_dates_are_named(read, last, message):
    with pytest.raises(InputError, match=message):
        read(dated([*DAYS, last]))


@pytest.mark.parametrize(("first", "last"), [(-100, -1), (-30, 2)])
@pytest.mark.parametrize("step", [1, -1])
def test_two_digit_years_stay_together_across_the_present_year(read, first, last, step):
    year = datetime.date.today().year
    months = pd.period_range(f"{year + first}-01", f"{year + last}-12", freq="M")[::step]
    found = read(dated(months.strftime("%b-%y"))).frame["x"]
    assert found.to_dict() == dict(zip(months, range(len(months)), strict=True))


def test_two_units_of_a_hundred_years_each_are_not_one_series(read):
    year = datetime.date.today().year
    dates = [f"Jan-{(year + k) % 100:02}" for k in range(100)]
    with pytest.raises(InputError, match="duplicate date"):
        read(dated(dates * 2))
