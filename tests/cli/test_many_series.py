"""Repeated --column, --all and --by, and the formats of --out."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mcsim

DATA = mcsim.load_example()
NUMBER = re.compile(r"-?\d+\.\d+(?:e-?\d+)?")
ODD = "=A_1 & <b>$x$ 5%"

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def compile_table(name):
    page = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\input{%s}"
    Path("paper.tex").write_text(page % name + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    log = subprocess.run(command, capture_output=True, text=True, errors="replace", check=True)
    assert "Overfull" not in log.stdout
    assert "too large" not in log.stdout


@pytest.fixture
def odd(cli):
    DATA[["tbill", "inflation"]].rename(columns={"tbill": ODD}).assign(flat=1).to_csv("odd.csv")
    return "unit-root odd.csv --all --tau 0.25,0.5 --draws 99"


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("unit-root EXAMPLE --tau 0.3,0.5 --draws 99 --covariate diff(unemployment)", "--column"),
        ("root-ci EXAMPLE --lags 1", "--column"),
        ("qar EXAMPLE --tau 0.3,0.5 --draws 19", "--column"),
        ("predict EXAMPLE --tau 0.3,0.5 --y diff(log(income))", "--x"),
        ("coint EXAMPLE --tau 0.3,0.5 --x unemployment", "--y"),
    ],
)
def test_each_of_several_series_gets_what_it_gets_alone(cli, line, flag):
    both = cli(line, flag, "tbill", flag, "inflation", "--json", "--out", "t.md").json()["results"]
    assert [result.pop("series") for result in both] == ["tbill", "inflation"]
    assert both[1] == cli(line, flag, "inflation", "--json").json()
    assert "inflation" in Path("t.md").read_text(encoding="utf-8")


def test_all_leaves_out_the_series_that_other_flags_name(cli):
    found = cli("predict EXAMPLE --y inflation --all --tau 0.5 --json --plot p.svg").json()
    assert [r["predictor"] for r in found["results"]] == list(DATA.drop(columns="inflation"))
    assert [path.name for path in Path().iterdir()] == ["p.svg"]


def test_a_series_that_fails_gets_a_row_and_a_warning(cli, odd):
    done = cli(odd, "--out", "t.csv", "--adjust", "holm")
    assert "warning: no result for flat: flat is constant" in done.err
    assert "not tested  flat is constant" in done.out
    table = pd.read_csv("t.csv")
    assert table["name"].tolist() == [f"'{ODD}"] * 2 + ["inflation"] * 2 + ["flat"]
    assert table["error"].notna().tolist() == [False] * 4 + [True]
    at_median = table[table.tau == 0.5]
    assert at_median.adjusted_pvalue.min() == pytest.approx(2 * at_median.robust_pvalue.min())


def test_columns_and_groups_together_are_told_apart(cli):
    halves = DATA[["tbill", "unemployment"]].assign(era=np.where(DATA.index.year < 1985, "a", "b"))
    halves.to_csv("eras.csv")
    found = cli("unit-root eras.csv --all --by era --tau 0.5 --draws 19 --json").json()["results"]
    assert [(r["series"], r["group"], r["sample"]["start"]) for r in found[1:3]] == [
        ("unemployment (a)", "a", "1959Q1"),
        ("tbill (b)", "b", "1985Q1"),
    ]


def test_workers_give_the_same_results(cli, monkeypatch):
    line = "unit-root EXAMPLE --all --tau 0.5 --draws 99 --json --jobs"
    for limit in ("WORTH_WORKERS", "WORTH_SHARING", "TO_JUDGE_PACE"):
        monkeypatch.setattr(f"mcsim.engine.workers._SECONDS_{limit}", -1)
    # A vectorised sum can differ in its last digit between fresh and cached machine code.
    two, one = cli(line, 2), cli(line, 1)
    assert (two.code, two.err) == (0, one.err)
    assert NUMBER.sub("", two.out) == NUMBER.sub("", one.out)
    numbers = [list(map(float, NUMBER.findall(done.out))) for done in (two, one)]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-10)


@pytest.mark.parametrize("series", [["--all"], ["--column", ODD]])
def test_a_name_stays_text_in_every_format(cli, odd, series):
    for suffix in ("xlsx", "html", "md"):
        assert cli(odd.replace("--all", ""), *series, "--out", f"t.{suffix}").code == 0
    cells = [cell for row in openpyxl.load_workbook("t.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if ODD in str(cell.value)} == {"s"}
    for name in ("t.html", "t.md"):
        text = Path(name).read_text(encoding="utf-8")
        assert "=A" in text
        assert "<b>$" not in text


@needs_tex
def test_the_table_compiles(cli, odd):
    assert cli(odd, "--out", "t.tex", "--adjust", "bh").code == 0
    assert Path("t.tex").read_text().count(r"\caption{") == 1
    compile_table("t")


@needs_tex
@pytest.mark.slow
def test_thirty_series_of_fred_md_make_one_table_and_one_figure(cli, shared):
    path = shared / "data" / "fredmd_current.csv"
    names = list(pd.read_csv(path, nrows=0))[1:31]
    done = cli("unit-root --out t.tex --plot p.png", path, *(f"--column={n}" for n in names))
    assert "of 30 series" in " ".join(done.out.split())
    assert sorted(path.name for path in Path().iterdir()) == ["p.png", "t.tex"]
    compile_table("t")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("unit-root EXAMPLE --column tbill --column inflaton", "inflation"),
        ("unit-root EXAMPLE --column tbill --all", "not both"),
        ("unit-root EXAMPLE --all --adjust fdr", "holm, bh"),
        ("unit-root EXAMPLE --column tbill --adjust holm", "several series"),
        ("unit-root EXAMPLE --all --tau 50", "between 0 and 1"),
        ("unit-root EXAMPLE --all --jobs 0", "jobs"),
        ("predict EXAMPLE --y inflation", "--x, or take them all"),
        ("predict EXAMPLE --y nothing --all", "no column 'nothing'"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, line, message):
    done = cli(line)
    assert (done.code, done.out, done.err.count("error:")) == (2, "", 1)
    assert message in done.err
