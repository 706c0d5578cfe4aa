import pytest

from mcsim import InputError

MAIN = "date,rate,m,M,log(m)\n2000-01-01,1,2,3,4\n2000-02-01,5,6,7,8\n2000-03-01,9,10,11,12\n"
OTHER = "month;rate;z\n2000M04;0,4;4\n2000M03;0,3;3\n2000M02;0,2;2\n"


def test_exact_names_win_over_letter_case_and_functions(read):
    assert read(MAIN, "M", "m", "log(m)", " RATE").frame.iloc[0].tolist() == [3, 2, 4, 1]


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        (MAIN, "log(rte)", r"no column 'rte'.*Did you mean 'rate'\? The columns are: date, rate"),
        (MAIN, None, "4 numeric columns.*--column"),
        ("year,x,x\n2000,1,2\n", "x", "2 columns named 'x'"),
        ("year,x,y\n2000,1,\n", "y", "y has no values"),
    ],
)
def test_columns_that_cannot_be_used(read, content, column, message):
    with pytest.raises(InputError, match=message):
        read(content, column)


def test_files_are_joined_by_date(read, write):
    frame = read(MAIN, "m", "z", join=(write(OTHER, "other.csv"),)).frame
    assert frame.to_dict("list") == {"m": [6, 10], "z": [2, 3]}
    assert list(frame.index.astype(str)) == ["2000-02", "2000-03"]


def test_a_name_in_two_files_needs_the_file(read, write):
    join = (write(OTHER, "other.csv"),)
    with pytest.raises(InputError, match=r"other\.csv:rate"):
        read(MAIN, "rate", join=join)
    frame = read(MAIN, "data.csv:rate", "other:rate", join=join).frame
    assert frame.to_dict("list") == {"data.csv:rate": [5, 9], "other.csv:rate": [0.2, 0.3]}


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("year,z\n2000,1\n2001,2\n", r"monthly and other\.csv is annual"),
        ("z\n1\n2\n", "undated"),
        (OTHER.replace("2000", "2010"), "z runs from 2010-02 to 2010-04"),
    ],
)
def test_files_that_cannot_be_joined(read, write, other, message):
    with pytest.raises(InputError, match=message):
        read(MAIN, "m", "z", join=(write(other, "other.csv"),))
