"""Real files, exactly as their publishers serve them."""

import pytest

from mcsim.files import ReadOptions, read_columns

# File, column, sheet; then the number of rows, the first and last dates and the last value.
DOWNLOADS = [
    ("CP1M.csv", None, None, 317, "1971-04", "1997-08", 5.55),
    ("DGS1.csv", None, None, 14736, "1962-01-02", "2021-01-04", 0.10),
    ("DGS3MO_new_fred_format.csv", None, None, 11156, "1981-09-01", "2026-04-17", 3.70),
    ("UNRATE.csv", None, None, 884, "1948-01", "2021-08", 5.2),
    ("F-F_Factors_CR_line_endings.CSV", "mkt-rf", None, 1123, "1926-07", "2020-01", -0.11),
    ("F-F_Research_Data_Factors.CSV", "Mkt-RF", None, 1142, "1926-07", "2021-08", 2.91),
    ("PredictorData2018.xlsx", "Index", "Quarterly", 592, "1871Q1", "2018Q4", 2506.85),
    ("PredictorData2018.xlsx", "Index", "Annual", 148, "1871", "2018", 2506.85),
    ("PredictorData2022_Monthly.csv", "Index", None, 1824, "1871-01", "2022-12", 3839.5),
    ("bundesbank_BBEX3.D.USD.EUR.csv", None, None, 5964, "1999-01-04", "2022-04-14", 1.0878),
    ("gasprice.csv", "gasprice", None, 695, "1990-02-19", "2003-06-25", 161.7),
    ("npext.csv", "interest", None, 89, "1900", "1988", 9.339),
    ("yahoo_GSPC.csv", "adj close", None, 1259, "2015-04-02", "2020-04-01", 2470.5),
    ("yahoo_GSPC_us_dates.csv", "Close", None, 4985, "1998-12-22", "2018-10-12", 2767.129883),
]


@pytest.mark.parametrize("download", DOWNLOADS, ids=lambda download: download[0])
def test_downloads(shared, download):
    file, column, sheet, *expected = download
    frame = read_columns(str(shared / "data" / file), [column], ReadOptions(sheet=sheet)).frame
    assert [len(frame), *frame.index[[0, -1]].astype(str), frame.iloc[-1, 0]] == expected


def test_joined_treasury_yields_give_the_sample_of_thesis_table_4_3(shared):
    names = ["DGS3MO", "DGS6MO", "DGS1"]
    first, *others = (str(shared / "data" / f"{name}.csv") for name in names)
    options = ReadOptions(join=tuple(others), start="1982", end="2012-04")
    assert read_columns(first, names, options).frame.shape == (7584, 3)
