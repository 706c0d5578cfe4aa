"""One random dated series, written in every layout, order and format, comes back exactly."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mcsim import InputError, read_series

SPELLINGS = {
    "Y": ["%Y", "%Y-12-31"],
    "Q": ["%YQ%q", "%Y-T%q", "%Y:0%q", "Q%q %Y", "%Y-%m-%d"],
    "M": ["%Y-%m", "%YM%m", "%Y%m", "%Y %b", "%m/01/%Y", "%d.%m.%Y"],
    "W": ["%G-W%V", "%Y-%m-%d"],
    "B": ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%Y%m%d"],
}


def rows(*columns):
    return [list(row) for row in zip(*columns, strict=True)]


def blank(dates):
    return [""] * len(dates)


def long(dates, x, decoy):
    header = ["LAST UPDATE", "geo", "TIME_PERIOD", "OBS_VALUE"]
    units = (("y", decoy), ("x", x))
    return [header] + [["14/03/24", g, *row] for g, v in units for row in rows(dates, v)]


# From the dates, the series and a decoy: the rows of the file, the column to ask for, and flags.
LAYOUTS = {
    "plain": lambda d, x, y: ([["date", "y", "x"], *rows(d, y, x)], "x", {}),
    "dates last": lambda d, x, y: ([["x", "y", "date"], *rows(x, y, d)], "x", {}),
    "titles": lambda d, x, y: (
        [["About x", "", ""], ["date", "y", "x"], *rows(d, y, x), ["End", "", ""]],
        "x",
        {},
    ),
    "stacked": lambda d, x, y: (
        [["", "Excess", "Real"], ["", "x", "Long"], ["date", "Yield", "x"], *rows(d, y, x)],
        "x",
        {},
    ),
    "split": lambda d, x, y: ([["", "y", "x"], ["date", "", ""], *rows(d, y, x)], "x", {}),
    "tickers": lambda d, x, y: (
        [["Price", "Close", "Close"], ["Ticker", "y", "x"], ["Date", "", ""], *rows(d, y, x)],
        "Close x",
        {},
    ),
    "own dates": lambda d, x, y: (
        [
            ["y", "", "", "x", ""],
            ["Date", "Last", "", "Date", "Last"],
            *rows(d[3:] + [""] * 3, y[3:] + [""] * 3, blank(d), d, x),
        ],
        "x",
        {},
    ),
    "across": lambda d, x, y: ([["name", "unit", *d], ["y", "u", *y], ["x", "u", *x]], "x", {}),
    "long": lambda d, x, y: (long(d, x, y), None, {"where": "geo=x"}),
}


def as_text(table, separator=","):
    return pd.DataFrame(table).to_csv(sep=separator, header=False, index=False).encode()


def as_zip(table):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Metadata_Country.csv", "year,x\n2000,1\n")
        archive.writestr("data.csv", as_text(table))
    return file.getvalue()


def as_xlsx(table):
    file = io.BytesIO()
    pd.DataFrame(table).to_excel(file, header=False, index=False, engine="openpyxl")
    return file.getvalue()


def as_xls(table):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(table):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(file)
    return file.getvalue()


def as_parquet(table):
    return pd.DataFrame(table[1:], columns=table[0]).to_parquet()


def as_stata(table):
    file, names = io.BytesIO(), [name.replace(" ", "_") for name in table[0]]
    pd.DataFrame(table[1:], columns=names).to_stata(file, write_index=False)
    return file.getvalue()


def formats(layout):
    yield from (as_text, as_zip, as_xlsx, as_xls, lambda table: gzip.compress(as_text(table)))
    yield from (lambda table: as_text(table, ";"), lambda table: as_text(table, "\t"))
    if layout in ("plain", "dates last", "long"):
        yield from (as_parquet, as_stata)
    if layout == "across":
        yield as_parquet


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=10)
@given(seed=st.integers(0, 2**32))
def test_the_series_comes_back(write, layout, seed):
    rng = np.random.default_rng(seed)
    freq, size = str(rng.choice(list(SPELLINGS))), rng.integers(25, 50)
    start = pd.Timestamp("1950") + pd.Timedelta(days=int(rng.integers(9000)))
    if freq in "WB":
        index = pd.date_range(start, periods=size, freq={"W": "W-MON"}.get(freq, freq))
    else:
        index = pd.period_range(start, periods=size, freq=freq)
    # Values near 1990 can pass for years, and whole ones for day numbers.
    level, digits = rng.choice([0, 100, 1990, 36000]), rng.choice([0, 2, 4])
    x, decoy = (level + 3 * rng.standard_normal((2, size)).cumsum(axis=1)).round(digits)
    dates = index.strftime(str(rng.choice(SPELLINGS[freq])))
    for order in (np.arange(size), np.arange(size)[::-1], rng.permutation(size)):
        table, column, flags = LAYOUTS[layout](*(v[order].tolist() for v in (dates, x, decoy)))
        content = rng.choice(list(formats(layout)))(table)
        series = read_series(write(content), column, **flags)
        assert series.tolist() == x.tolist()
        assert list(series.index) == list(index)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(
    layout=st.sampled_from(list(LAYOUTS)),
    form=st.sampled_from(["%Y-P%m", "%m of %Y", "FY%y/%m", "%Y年%m月", "%Y_%m", "%Y%m"]),
    seed=st.integers(0, 2**32),
)
def test_labels_that_are_not_read_give_the_series_or_a_refusal(write, layout, form, seed):
    rng = np.random.default_rng(seed)
    dates = pd.period_range("2001-07", periods=30, freq="M").strftime(form)
    x, decoy = rng.standard_normal((2, 30)).cumsum(axis=1).round(2)
    for order in (np.arange(30), np.arange(30)[::-1], rng.permutation(30)):
        table, column, flags = LAYOUTS[layout](*(v[order].tolist() for v in (dates, x, decoy)))
        try:
            series = read_series(write(as_text(table)), column, **flags)
        except InputError:
            continue
        assert series.tolist() == x.tolist()
