"""Each sample file against the series that pandas finds when it is told exactly where to look."""

import pandas as pd
import pytest

from mcsim import InputError, read_series
from mcsim.files import read_columns

# File, column and flags; the first and last dates; then the rows and columns that hold the values.
ALL = slice(None)
CASES = [
    ("stacked_header.csv", "RATIO", {}, "2001-01", "2008-12", slice(3, None), 5),
    ("stacked_header.csv", "Excess RATIO", {}, "2001-01", "2008-12", slice(3, None), 6),
    ("own_date_columns.csv", "BBB", {}, "2021-02-01", "2021-08-27", slice(1, None), 4),
    ("tickers_over_values.csv", "BBB", {}, "2021-02-01", "2021-08-27", slice(2, None), 4),
    ("tickers_over_pairs.csv", "BBB Index", {}, "2021-02-01", "2021-08-27", slice(2, None), 4),
    ("newest_first_us_dates.csv", "x", {}, "2010-01", "2019-12", slice(None, 0, -1), 2),
    ("weeks_newest_first.csv", None, {}, "2018-12-31", "2020-07-06", slice(None, 0, -1), 1),
    ("quarters_colon.csv", None, {}, "1990Q1", "2014Q4", slice(1, None), 1),
    ("years_across.csv", "Land 1", {}, "1980", "2019", 4, slice(4, 44)),
    ("years_across_bracketed.csv", "Land 1", {}, "1980", "2019", 2, slice(2, 42)),
    ("years_across.tsv", "AA", {}, "1981", "2019", 1, slice(2, 41)),
    ("three_frequencies.csv", "ZZ99", {}, "2010-01", "2015-12", slice(-72, None), 1),
    ("three_frequencies.csv", None, {"frequency": "annual"}, "2010", "2015", slice(8, 14), 1),
    ("two_tickers.csv", "Close AAA", {}, "2023-01-02", "2023-03-24", slice(3, None), 1),
    ("two_tickers.csv", "bbb high", {}, "2023-01-02", "2023-03-24", slice(3, None), 4),
    ("split_header.csv", "Index A", {}, "2000-01", "2006-08", slice(2, None), 2),
    ("sdmx_annual.csv", "OBS_VALUE", {}, "1980", "2019", slice(1, None), 6),
    ("sdmx_two_countries.csv", None, {"where": "geo=BB"}, "2000Q1", "2009Q4", slice(41, None), 6),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case[0]}:{case[1]}")
def test_samples(inputs, case):
    file, column, flags, start, end, rows, columns = case
    separator = "\t" if file.endswith(".tsv") else ","
    cells = pd.read_csv(inputs / file, sep=separator, names=range(50), dtype=str)
    series = read_series(inputs / file, column, **flags)
    assert series.tolist() == [float(cell.rstrip(" p")) for cell in cells.iloc[rows, columns]]
    assert list(series.index[[0, -1]].astype(str)) == [start, end]


def test_series_with_their_own_dates_are_joined_by_them(inputs):
    cells = pd.read_csv(inputs / "own_date_columns.csv")
    both = cells[["Date", "AAA"]].merge(cells[["Date.1", "BBB"]], left_on="Date", right_on="Date.1")
    frame = read_columns(str(inputs / "own_date_columns.csv"), ["BBB", "AAA"]).frame
    assert len(frame) == 130
    assert frame.to_dict("list") == both[["BBB", "AAA"]].to_dict("list")


def test_statas_day_numbers_count_from_1960(inputs):
    series = read_series(inputs / "stata_days_unformatted.dta", "y")
    assert list(series.index) == list(pd.bdate_range("2015-01-05", periods=80))


def test_one_unit_of_a_panel(inputs):
    panel = pd.read_stata(inputs / "panel_time_1_to_T.dta")
    series = read_series(inputs / "panel_time_1_to_T.dta", where={"id": 3})
    assert series.tolist() == panel.y[panel.id == 3].tolist()


@pytest.mark.parametrize(
    ("file", "column", "message"),
    [
        ("panel_time_1_to_T.dta", "y", "--where id=1, or take each in turn with --by id"),
        ("sdmx_two_countries.csv", "OBS_VALUE", "--where geo=AA, .* --by geo"),
        ("sdmx_two_countries.csv", "BB", "use --where geo=BB"),
        ("years_across_bracketed.csv", "2010 [YR2010]", "named by its row.*Land 0, Land 1"),
        ("years_across.csv", "Output", "3 rows .* 'Land 0', 'Land 1', 'Land 2'"),
        ("stacked_header.csv", "Value", "'Real Level Value', 'Real Paid Value'"),
        ("two_tickers.csv", "AAA", "'Close AAA', 'High AAA'"),
        ("tickers_over_pairs.csv", "PX_LAST", "'AAA Index PX_LAST', 'BBB Index PX_LAST'"),
    ],
)
def test_refusals_name_the_cure_and_point_to_inspect(inputs, file, column, message):
    with pytest.raises(InputError, match=f"{message}.*\n.*mcsim inspect .*{file}"):
        read_series(inputs / file, column)
