import pytest

from mcsim import InputError


def column(*cells, separator=","):
    rows = [f'{year}{separator}"{cell}"' for year, cell in enumerate(cells, 2000)]
    return "\n".join([f"year{separator}x", *rows])


@pytest.mark.parametrize(
    "cell", ["-1,234.5", "-1.234,5", "-1 234,5", "-1'234.5", "−1234.5", "-1.2345E+03", "-$1,234.5"]
)
def test_spellings(read, cell):
    assert read(column(cell, cell)).frame["x"].tolist() == [-1234.5, -1234.5]


@pytest.mark.parametrize("mark", [".", "NA", "NaN", "#N/A", "", "n/a", "..", "null"])
def test_missing_marks(read, mark):
    assert read(column(mark, 1, 2, mark)).frame["x"].tolist() == [1, 2]


@pytest.mark.parametrize("row", [0, 2, 4])
@pytest.mark.parametrize("cell", ["abc", "1.5p", "inf", "1e999", "1_000", "5%", "2,5", "<0.1"])
def test_text_is_never_read_in_part(read, cell, row):
    cells = ["1.5"] * 5
    cells[row] = cell
    with pytest.raises(InputError, match=f"line {row + 2}: '{cell}' in column 'x'"):
        read(column(*cells), "x")


def test_a_number_that_reads_either_way_needs_the_flag(read):
    content = column("1.234", "987", separator=";")
    with pytest.raises(InputError, match=r"line 2: '1\.234'.*--decimal"):
        read(content)
    assert read(content, decimal=",").frame["x"].tolist() == [1234, 987]
    assert read(content, decimal=".").frame["x"].tolist() == [1.234, 987]


def test_other_columns_settle_the_decimal_mark(read):
    assert read("year;x;y\n2000;1.234;0,5\n2001;987;1,5", "x").frame["x"].tolist() == [1234, 987]


def test_missing_codes_count_only_if_the_title_declares_them(read):
    content = column("-99.99", 1, 2)
    declared = "Missing data are indicated by -99.99 or -999.\n" + content
    assert read(declared).frame["x"].tolist() == [1, 2]
    assert read(content).notes[0].startswith("-99.99 in x was read as a number")
