"""Archives, and the formats that keep types: .xls, Parquet, Stata and NetCDF."""

import datetime
import gzip
import io
import zipfile

import netCDF4
import pandas as pd
import pytest
import xlwt

from mcsim import InputError, read_series
from mcsim.files import DataFile, ReadOptions

TABLE = b"year,x\n2000,1\n2001,2\n"


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def dates_and_values(series):
    return dict(zip(series.index.astype(str), series, strict=True))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(a=TABLE, b=TABLE), r"2 files \(a, b\), not one table"),
        (zipped(a=zipped(b=TABLE)), "an archive in an archive"),
        (gzip.compress(gzip.compress(TABLE)), "packed twice"),
        (gzip.compress(TABLE)[:-9], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged|password"),
    ],
    ids=range(5),
)
def test_archives_that_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda table: zipped(a=table)])
def test_the_limit_on_bytes_holds_once_unpacked(read, monkeypatch, pack):
    monkeypatch.setattr("mcsim.files.formats.archives.MAX_BYTES", len(TABLE))
    assert read(pack(TABLE)).frame.x.tolist() == [1, 2]
    with pytest.raises(InputError, match="bytes when unpacked"):
        read(pack(TABLE + b"\n"))


@pytest.mark.parametrize("separator", ", \t")
def test_the_limit_on_cells_holds_for_every_separator(read, monkeypatch, separator):
    monkeypatch.setattr("mcsim.files.formats.text.MAX_CELLS", 5)
    with pytest.raises(InputError, match="more than 5 cells"):
        read(TABLE.decode().replace(",", separator))


def test_parquet_is_measured_before_it_is_read(read, monkeypatch):
    monkeypatch.setattr("mcsim.files.formats.cells.MAX_ROWS", 2)
    with pytest.raises(InputError, match="more than 2 rows"):
        read(pd.DataFrame({"x": [1, 2, 3]}).to_parquet())


def test_parquet_keeps_an_index_and_stacked_names(read):
    names = pd.MultiIndex.from_product([["Close"], ["A", "B"]])
    frame = pd.DataFrame([[1, 2], [3, 4]], pd.PeriodIndex(["2000Q2", "2000Q1"], freq="Q"), names)
    series = read(frame.to_parquet(), "B").frame["B"]
    assert dates_and_values(series) == {"2000Q1": 4, "2000Q2": 2}


def test_xls_dates_and_error_cells(tmp_path):
    book = xlwt.Workbook()
    book.dates_1904 = True
    sheet = book.add_sheet("Data")
    for j, name in enumerate(["when", "x"]):
        sheet.write(0, j, name)
    for month in (1, 2, 3):
        sheet.write(month, 0, datetime.date(2000, month, 1), xlwt.easyxf(num_format_str="mmm-yy"))
    sheet.write(1, 1, 1.5)
    sheet.write(2, 1, 2.5)
    sheet.row(3).set_cell_error(1, "#N/A!")
    book.save(tmp_path / "old.xls")
    assert dates_and_values(read_series(tmp_path / "old.xls")) == {"2000-01": 1.5, "2000-02": 2.5}


def stata(frame, **options):
    file = io.BytesIO()
    frame.to_stata(file, write_index=False, version=118, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("form", "dates"), [("tq", ["2000Q2", "2000Q1"]), ("td", ["2000-01-04", "2000-01-03"])]
)
def test_statas_left_aligned_formats(read, form, dates):
    frame = pd.DataFrame({"x": [1, 2], "when": [pd.Period(date).start_time for date in dates]})
    content = stata(frame, convert_dates={"when": form})
    left_aligned = content.replace(f"%{form}\0".encode(), f"%-{form}".encode())
    assert left_aligned != content
    assert dates_and_values(read(left_aligned, "x").frame.x) == {dates[0]: 1, dates[1]: 2}


@pytest.mark.parametrize(
    ("number", "frequency", "date"),
    [
        (20093, None, "2015-01-05"),
        (42009, None, "2015-01-05"),
        (160, "quarterly", "2000Q1"),
        (-12, "monthly", "1959-01"),
    ],
)
def test_statas_unformatted_numbers(read, number, frequency, date):
    frame = pd.DataFrame({"date": range(number, number + 4), "x": 1.5})
    assert read(stata(frame), "x", frequency=frequency).frame.index.astype(str)[0] == date


def test_statas_value_labels_name_the_units(write):
    units = pd.Categorical(["Chad", "Chad", "Cuba", "Cuba"])
    path = write(stata(pd.DataFrame({"land": units, "year": [2000, 2001] * 2, "x": range(4)})))
    for value in ("Cuba", 1):
        assert read_series(path, where={"land": value}).tolist() == [2, 3]
    assert DataFile(path, ReadOptions(by="land")).groups() == ["Chad", "Cuba"]


def netcdf(path, units, times, kind="f4", **attributes):
    """The last value is never written, so the library fills it."""
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", len(times))
        file.createVariable("time", "f8", "time").units = units
        file["time"][:] = times
        file.createVariable("x", kind, "time").setncatts(attributes)
        file["x"][:-1] = range(1, len(times))
    return path


@pytest.mark.parametrize(
    ("kind", "attributes"), [("f4", {}), ("f8", {}), ("i4", {}), ("i2", {"scale_factor": 0.5})]
)
def test_netcdfs_default_fill_value_is_missing(tmp_path, kind, attributes):
    path = netcdf(tmp_path / "a.nc", "days since 2000-01-01", [0, 31, 60], kind, **attributes)
    assert dates_and_values(read_series(path)) == {"2000-01": 1, "2000-02": 2}


@pytest.mark.parametrize(
    ("units", "times", "dates"),
    [
        ("months since 1960-01-01", [480.5, 481.5, 482.5], ["2000-01", "2000-02"]),
        ("months since 2000-3-15 00:00:00", [-3, 0, 3], ["1999Q4", "2000Q1"]),
        ("years since 1990-01-01", [10, 11, 12], ["2000", "2001"]),
    ],
)
def test_netcdf_time_in_months_and_years(tmp_path, units, times, dates):
    series = read_series(netcdf(tmp_path / "a.nc", units, times))
    assert dates_and_values(series) == {dates[0]: 1, dates[1]: 2}
