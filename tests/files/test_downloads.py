"""Real files, exactly as their publishers serve them."""

import pandas as pd
import pytest

import mcsim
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


def plainly(file):
    """The column to ask for, and its values as pandas finds them when told exactly where."""
    text = {"header": None, "dtype": str, "encoding": "utf-8-sig"}
    match file.name:
        case "shiller_ie_data.csv":
            return "CAPE", pd.read_csv(file, skiprows=8, **text)[12]
        case "ons_series.csv":
            rows = pd.read_csv(file, skiprows=8, **text)
            return "D7BT", rows[1][rows[0].str.fullmatch(r"\d{4} [A-Z]{3}")]
        case "wdi_gdp.csv":
            return "Belgium", pd.read_csv(file, skiprows=4, index_col=0).loc["Belgium"].iloc[3:]
        case "bls_SeriesReport.xlsx":
            return None, pd.read_excel(file, skiprows=10).loc[:, "Jan":"Dec"].to_numpy().ravel()
        case "epu_global.xlsx":
            name = "Global EPU Index with PPP-adjusted GDP Weights"
            return name, pd.read_excel(file, skiprows=1).iloc[:, 3]
        case "bundesbank_BBEX3.D.USD.EUR.csv":
            return None, pd.read_csv(file, sep=";", skiprows=9, decimal=",", na_values=".").iloc[
                :, 1
            ]
        case "F-F_Research_Data_Factors.CSV":
            return "HML", pd.read_csv(file, skiprows=3, nrows=1142)["HML"]
    frame = pd.read_excel(file) if file.suffix == ".xlsx" else pd.read_csv(file, na_values=".")
    return frame.columns[-1], frame.iloc[:, -1]


@pytest.mark.filterwarnings("ignore:::openpyxl")
def test_every_download_gives_the_values_that_it_holds(shared):
    for file in sorted((shared / "data").iterdir()):
        column, values = plainly(file)
        expected = pd.Series(values).astype(float).dropna().tolist()
        assert mcsim.read_series(file, column).tolist() == pytest.approx(expected, rel=1e-12), file


@pytest.mark.parametrize(
    ("file", "column", "start", "end"),
    [
        ("shiller_ie_data.csv", "CAPE", "1881-01", "2021-04"),
        ("shiller_ie_data.csv", "Excess CAPE Yield", "1881-01", "2021-04"),
        ("shiller_ie_data.csv", "S&P", "1871-01", "2021-04"),
        ("sw_us_macro_quarterly.xlsx", "UNRATE", "1957Q1", "2013Q4"),
        ("wdi_gdp.csv", "AUS", "1960", "2014"),
        ("bls_SeriesReport.xlsx", "CUUR0000SA0", "1960-01", "2014-12"),
        ("bls_SeriesReport.xlsx", "Annual", "1960", "2014"),
        ("ons_series.csv", "D7BT", "1988-01", "2022-04"),
        ("PredictorData2022_Monthly.csv", "CRSP_SPvw - Rfree", "1926-01", "2022-12"),
    ],
)
def test_agencies_dates(shared, file, column, start, end):
    index = mcsim.read_series(shared / "data" / file, column).index
    assert index.equals(pd.period_range(pd.Period(start), pd.Period(end)))


@pytest.mark.parametrize("part", ["Price", "Dividend", "Earnings", "Real"])
def test_shillers_shared_words_are_refused(shared, part):
    with pytest.raises(mcsim.InputError, match="is part of the names of"):
        mcsim.read_series(shared / "data" / "shiller_ie_data.csv", part)


def test_joined_treasury_yields_give_the_sample_of_thesis_table_4_3(shared):
    names = ["DGS3MO", "DGS6MO", "DGS1"]
    first, *others = (str(shared / "data" / f"{name}.csv") for name in names)
    options = ReadOptions(join=tuple(others), start="1982", end="2012-04")
    assert read_columns(first, names, options).frame.shape == (7584, 3)
