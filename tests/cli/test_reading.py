"""The commands on files in agencies' layouts: --where, --by and `mcsim inspect`."""

import csv
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import mcsim

INPUTS = Path(__file__).parents[1] / "files" / "inputs"
PANEL = pd.read_csv(INPUTS / "sdmx_two_countries.csv")


@pytest.mark.parametrize(
    ("file", "flags", "root", "pvalue"),
    [
        ("stacked_header.csv", "--column RATIO", 0.935, 0.297),
        ("weeks_newest_first.csv", "", 1.031, 1),
        ("quarters_colon.csv", "", 0.681, None),
    ],
)
def test_roots_of_files_that_are_easy_to_misread(cli, file, flags, root, pvalue):
    found = cli(f"unit-root --tau 0.5 --json {flags}", INPUTS / file).json()
    assert found["root"] == [pytest.approx(root, abs=5e-4)]
    assert pvalue is None or found["pvalue"] == [pytest.approx(pvalue, abs=1e-3)]


def test_the_slope_of_series_with_their_own_dates(cli):
    found = cli("coint --y BBB --x AAA --tau 0.5 --json", INPUTS / "own_date_columns.csv").json()
    assert found["sample"]["size"] == 130
    assert found["params"][0][-1] == pytest.approx(2.008, abs=5e-4)


def test_shillers_cape(cli, shared):
    path = shared / "data" / "shiller_ie_data.csv"
    found = cli("unit-root --column CAPE --tau 0.5 --json", path).json()
    assert found["pvalue"] == [pytest.approx(0.92, abs=0.005)]


def test_by_runs_each_group_as_where_does(cli):
    path = INPUTS / "sdmx_two_countries.csv"
    line = "unit-root --tau 0.4,0.5 --json"
    results = cli(line, path, "--by", "geo", "--out", "t.csv", "--plot", "p.svg").json()["results"]
    assert [result["group"] for result in results] == ["AA", "BB"]
    assert results[1]["name"] == "OBS_VALUE (geo=BB)"
    expected = mcsim.quantile_unit_root(PANEL.OBS_VALUE[40:].to_numpy(), [0.4, 0.5]).stat.tolist()
    assert results[1]["stat"] == cli(line, path, "--where", "geo=BB").json()["stat"] == expected
    with open("t.csv") as file:
        assert [row["group"] for row in csv.DictReader(file)] == ["AA", "AA", "BB", "BB"]
    assert {"t.csv", "t-ks.csv", "p.svg"} == {path.name for path in Path().iterdir()}


def test_a_group_that_fails_is_reported_and_stops_nothing(cli):
    PANEL[30:].to_csv("short.csv", index=False)
    done = cli("unit-root short.csv --by geo --tau 0.5 --json")
    short, whole = done.json()["results"]
    assert "10 usable observations" in short["error"]
    assert "no result for geo=AA" in done.err
    assert whole["sample"]["size"] == 40
    done = cli("unit-root short.csv --by geo --start 2009")
    assert (done.code, done.out, done.err.count("error:")) == (2, "", 1)


def test_files_are_written_before_anything_is_printed(cli, monkeypatch):
    written = []
    monkeypatch.setattr(
        "mcsim.cli.analysis.print",
        lambda _: written.extend(sorted(path.name for path in Path().iterdir())),
        raising=False,
    )
    cli("unit-root EXAMPLE --column tbill --tau 0.5 --out t.csv --plot p.svg")
    assert written == ["p.svg", "t.csv"]


def test_inspect_shows_series_dates_and_frequency(cli):
    found = cli("inspect --json", INPUTS / "tickers_over_pairs.csv").json()
    assert [(s["name"], s["frequency"], s["start"], s["size"]) for s in found["series"]] == [
        ("AAA Index PX_LAST", "daily", "2021-01-04", 150),
        ("BBB Index PX_LAST", "daily", "2021-02-01", 150),
    ]
    text = " ".join(cli("inspect EXAMPLE --column tbill --start 2000").out.split())
    assert "Dates: quarter" in text
    assert "tbill quarterly 2000Q1 2009Q3 39 5.63 0.12" in text


def test_inspect_shows_what_would_be_refused_and_the_way_out(cli):
    found = cli("inspect --json", INPUTS / "sdmx_two_countries.csv").json()
    assert (found["dates"], found["keys"]) == (["TIME_PERIOD"], {"geo": ["AA", "BB"]})
    assert "--by geo" in found["series"][0]["error"]
    PANEL.drop(50).to_csv("holed.csv", index=False)
    text = " ".join(cli("inspect holed.csv --by geo").out.split())
    assert "OBS_VALUE (BB) quarterly 2000Q1 2009Q4 39" in text
    assert "Refused (OBS_VALUE (BB)): The sample has 1 gap" in text


def test_inspect_does_not_wait_for_numba():
    code = "import sys, atexit, mcsim.cli; atexit.register(lambda: print('numba' in sys.modules)); "
    command = [sys.executable, "-c", code + "mcsim.cli.main()", "inspect"]
    printed = subprocess.check_output([*command, INPUTS / "split_header.csv"], text=True)
    assert printed.splitlines()[-1] == "False"
