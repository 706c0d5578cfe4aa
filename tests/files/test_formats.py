import io

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mcsim import InputError
from mcsim.files import ReadOptions, read_columns
from mcsim.files.options import MAX_BYTES, MAX_ROWS

QUARTERS = pd.date_range("1990-01-01", periods=4, freq="QS")
FRAME = pd.DataFrame({"date": QUARTERS, "x": [None, 1.234, 2.345, 3.456]})
WRITERS = {
    "xlsx": lambda path: FRAME.to_excel(path, index=False, startrow=2, startcol=1),
    "old.dta": lambda path: FRAME.to_stata(path, convert_dates={"date": "tq"}, write_index=False),
    "dta": lambda path: FRAME.astype({"x": "float32"}).to_stata(path, version=118),
    "nc": lambda path: FRAME.set_index("date").to_xarray().expand_dims("site").to_netcdf(path),
}
reuses_its_file = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.parametrize("extension", WRITERS)
def test_binary_formats_by_name_and_through_a_pipe(tmp_path, monkeypatch, extension):
    path = tmp_path / f"data.{extension}"
    WRITERS[extension](path)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    for name in (str(path), "-"):
        series = read_columns(name, ["x"], ReadOptions(decimal=",")).frame["x"]
        assert series.rename(str).to_dict() == {"1990Q2": 1.234, "1990Q3": 2.345, "1990Q4": 3.456}


def test_sheets(tmp_path):
    path = str(tmp_path / "book.xlsx")
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Nothing here"]}).to_excel(book, sheet_name="Cover", index=False)
        FRAME.to_excel(book, sheet_name="Levels", index=False)
        FRAME.assign(x=7).to_excel(book, sheet_name="Sevens", index=False)
    assert "Read sheet 'Levels'" in read_columns(path, ["x"]).notes[0]
    assert read_columns(path, ["x"], ReadOptions(sheet="sevens")).frame["x"].tolist() == [7] * 4
    with pytest.raises(InputError, match="Did you mean 'Levels'"):
        read_columns(path, ["x"], ReadOptions(sheet="Levles"))


def test_limits(read, tmp_path):
    with pytest.raises(InputError, match="more than 500,000 lines"):
        read("1\n" * (MAX_ROWS + 1))
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="more than 50,000,000 bytes"):
        read_columns(file.name, [None])


def test_paths_that_are_not_files(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="Cannot read"):
            read_columns(str(path), [None])


@reuses_its_file
@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=30),
    freq=st.sampled_from("YQM"),
    separator=st.sampled_from(",;\t |"),
    decimal=st.sampled_from(".,"),
    step=st.sampled_from([1, -1]),
)
def test_round_trip(read, values, freq, separator, decimal, step):
    frame = pd.DataFrame({"x": values}, pd.period_range("1987", periods=len(values), freq=freq))
    content = frame[::step].to_csv(sep=separator, decimal=decimal, index_label="date")
    assert read(content, decimal=decimal).frame.equals(frame)


@reuses_its_file
@given(st.lists(st.sampled_from([*',;" \t\n\n\n.#x', "date", "1", "2000", "1/2/2000", "NA"])))
def test_any_text_is_read_or_refused(read, pieces):
    try:
        frame = read("".join(pieces)).frame
    except InputError:
        return
    assert frame.notna().all(axis=None)
