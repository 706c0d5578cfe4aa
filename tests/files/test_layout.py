import pytest

from mcsim import InputError

PLAIN = "year,x\n2000,1.5\n2001,2.5\n2002,-3\n"
LAYOUTS = {
    "plain": PLAIN,
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "empty rows": "\n" + PLAIN.replace("\n", "\n\n,\n"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "bars": PLAIN.replace(",", " | "),
    "stray spaces": PLAIN.replace(",", " , ").upper(),
    "trailing commas": PLAIN.replace("\n", ",\n"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "title and footer": f"Prices, yearly\nUpdated,2024-01-31\n{PLAIN}Total,1\nSource: us, 2024\n",
    "units": PLAIN.replace("x\n", "x\nyyyy,percent\nDecimals,1\n,-\n"),
    "comments": "# about\n# " + PLAIN.replace("2001", "# revised, 2\n2001").replace(",", " "),
    "second table": PLAIN + "\nMonthly\nyear,x\n200001,9\n",
    "repeated header": PLAIN.replace("2002", "year,x\n2002"),
    "unnamed dates": "x\n2000 1.5\n2001 2.5\n2002 -3\n",
    "row names": '"year" "x"\n"1" 2000 1.5\n"2" 2001 2.5\n"3" 2002 -3\n',
    "dates last": "x,place,year\n1.5,New York,2000\n2.5,New York,2001\n-3,New York,2002\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_series(read, layout):
    frame = read(LAYOUTS[layout], "x").frame
    assert frame.iloc[:, 0].tolist() == [1.5, 2.5, -3]
    assert list(frame.index.astype(str)) == ["2000", "2001", "2002"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    content = PLAIN.replace("x", "Größe").encode(encoding)
    assert read(content, "größe").frame["Größe"].tolist() == [1.5, 2.5, -3]


def test_a_code_page_is_a_noted_guess_unless_given(read):
    content = PLAIN.replace("x", "цена").encode("cp1251")
    assert "--encoding" in read(content).notes[0]
    assert list(read(content, encoding="cp1251").frame) == ["цена"]


@pytest.mark.parametrize(
    "content", ["1.5\n2.5\n", "x\n1,5\n2,5\n", ",x\n0,1.5\n1,2.5\n", "2000,1.5\n2001,2.5\n"]
)
def test_the_only_numeric_column_needs_no_name(read, content):
    assert read(content).frame.iloc[:, 0].tolist() == [1.5, 2.5]


def test_names_may_be_numbers(read):
    assert read("date,1,10\n2000,3,4\n2001,5,6\n", "10").frame["10"].tolist() == [4, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no numbers"),
        ("year,x\n", "holds no numbers"),
        (b"\x01\x00\x00\x02\x03", "is not text"),
        (b"\x1f\x8b\x08", "damaged"),
        (b"\xfd7zXZ", "Unpack it"),
        ('{"x": [1, 2, 3]}', "JSON"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("year,x\n2000,999.5\n2001,1,234.5\n2002,7\n", "line 3 has 3 cells"),
        ("year,x,flag\n2000,9.5,\n2001,1,234.5,\n2002,7,\n", "line 3 has 4 cells"),
        ("year x y\n2000 1 2\n2001   4\n2002 5 6\n", "line 3 has 2 cells"),
        (PLAIN.replace("2000,", '2000,"'), "line 2: a quotation mark"),
    ],
)
def test_broken_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "x")
