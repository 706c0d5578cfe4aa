import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest

import cvtables
import mcsim

DATA = mcsim.load_example()


def test_build_then_look_up(cli):
    built = cli(
        "build limit_t --reps 20000 --seed 3 --jobs 1 --json trend=c c=-10:0:5,-inf delta=1"
    ).json()
    assert (built["file"], built["axes"]["c"]) == ("limit_t-quick.nc", ["-inf", -10, -5, 0])
    found = cli("lookup limit_t-quick.nc --prob 0.05 c=0 --json").json()
    assert found["quantile"] == pytest.approx(-2.8615, abs=4 * found["standard_error"])
    assert cli(built["command"].removeprefix("mcsim"), "--out", "again.nc", "--jobs", 1).code == 0
    assert cvtables.load("again.nc").to_xarray().equals(cvtables.load(built["file"]).to_xarray())


def test_lookup_gives_rows_and_marks_bounds(cli):
    lines = cli("lookup limit_t --stat -2.8615,-9 trend=c c=0 delta=1").out.splitlines()
    assert float(lines[1].split()[-2]) == pytest.approx(0.05, abs=0.0002)
    assert lines[2].split()[-2:] == ["<0.0001", ">0.9999"]
    rows = cli("lookup predictive_t --prob .05 n=200,inf c=0 delta=0 tau=.5 --json").json()
    assert rows[1]["quantile"] == pytest.approx(-1.64485, abs=1e-5)


def test_tables_lists_what_is_shipped(cli):
    assert [table["name"] for table in cli("tables --json").json()] == cvtables.names()
    assert "-n to 9.5" in cli("tables").out
    assert "Powell" in cli("tables predictive_t").out


def test_unit_root_gives_pythons_numbers(cli):
    line = "unit-root EXAMPLE --column tbill --tau 0.25,0.5,0.9 --trend ct"
    line += " --covariate diff(unemployment)"
    found = cli(line, "--json").json()
    options = {"tau": [0.25, 0.5, 0.9], "trend": "ct", "covariates": DATA["unemployment"].diff()}
    assert found["stat"] == mcsim.quantile_unit_root(DATA["tbill"], **options).stat.tolist()
    assert found["ks"]["pvalue"] == mcsim.quantile_ks(DATA["tbill"], **options).pvalue
    assert found["half_life"][2] == "inf"
    text = cli(line).out
    assert text.index("t(tau)") < text.index("qks_t") < text.index("qcm_t")


def test_a_tau_with_no_test_is_null_and_warns_on_stderr(cli):
    done = cli("unit-root EXAMPLE --column tbill --tau 0.5,0.999 --json")
    assert done.json()["stat"][1] is None
    assert done.err.count("warning: no test at tau = 0.999") == 1
    assert done.err.count("warning: ") == 1 + done.err.count("warning: the volatility of") == 2


def test_predict_tests_each_predictor_in_turn(cli):
    line = "predict EXAMPLE --y diff(log(income)) --x tbill --x unemployment --tau 0.2,0.5"
    results = cli(line, "--json", "--plot", "p.png").json()["results"]
    assert [result["predictor"] for result in results] == ["tbill", "unemployment"]
    growth = DATA["income"].apply("log").diff()
    expected = mcsim.predictive_quantile(growth, DATA["unemployment"], [0.2, 0.5])
    assert results[1]["pvalue"] == pytest.approx(expected.pvalue)
    assert sorted(path.name for path in Path().iterdir()) == ["p-1.png", "p-2.png", "p.png"]


def test_a_formula_for_a_name_stays_text_in_written_files(cli):
    DATA[["tbill"]].rename(columns={"tbill": "=1+1"}).to_csv("in.csv")
    assert cli("unit-root in.csv --tau 0.5 --out t.csv").code == 0
    with open("t.csv") as file:
        (row,) = csv.DictReader(file)
    assert (row["name"], float(row["stat"])) == (
        "'=1+1",
        mcsim.quantile_unit_root(DATA["tbill"]).stat,
    )
    assert cli("unit-root in.csv --out t.tex --plot t.pdf").code == 0
    assert Path("t.tex").read_text().count(r"\caption{") == 2
    assert "is the input file" in cli("unit-root in.csv --out in.csv").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("build nothing", "must be one of limit_t"),
        ("build limit_t c=a,b", "numbers only"),
        ("build limit_t c=1:0:1", "START:STOP:STEP"),
        ("build limit_t reps=5", "an axis of limit_t"),
        ("build limit_t c", "NAME=VALUE"),
        ("build limit_t --out missing/t.nc", "cannot write"),
        ("lookup limit_t trend=c c=0 delta=1", "either --prob or --stat"),
        ("lookup limit_t --prob 0.05 trend=c c=31 delta=1", "-inf to 30"),
        ("lookup limit_t --prob 0.05 trend=c c=0", "needs a value for delta"),
        ("lookup limit_t --stat 1 trend=c c=0 delta=1 warn=0", "no axis warn"),
        ("lookup missing.nc --prob 0.05", "neither a file nor"),
        ("unit-root missing.csv", "missing.csv"),
        ("unit-root EXAMPLE --column tbil", "tbill"),
        ("unit-root EXAMPLE --column tbill --tau 50", "between 0 and 1"),
        ("unit-root EXAMPLE --column tbill --trend n", "intercept"),
        ("unit-root EXAMPLE --column tbill --out t.docx", ".csv, .tex"),
        ("predict EXAMPLE --y inflation --x tbill --level 5", "level"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, line, message):
    done = cli(line)
    assert (done.code, done.out, done.err.count("error:")) == (2, "", 1)
    assert message in done.err


def test_help_imports_nothing_heavy():
    code = (
        "import sys, mcsim.cli; print(*{'numba', 'xarray', 'scipy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_the_other_analyses_give_pythons_numbers(cli):
    y, x = DATA["tbill"], DATA["inflation"]
    found = cli("root-ci EXAMPLE --column tbill --score huber --lags 1 --json").json()
    assert found["c_interval"] == list(
        mcsim.root_confidence_set(y, score="huber", lags=1).c_interval
    )
    found, fit = (
        cli("qar EXAMPLE --column tbill --lags bic --draws 99 --json").json(),
        mcsim.qar(y, None),
    )
    assert (found["params"], found["constancy"]["pvalue"]) == (
        fit.params.tolist(),
        fit.constancy_test(draws=99).pvalue,
    )
    found = cli("coint EXAMPLE --y tbill --x inflation --tau 0.5 --break-at 1979Q3 --json").json()
    assert found["params"] == [
        mcsim.quantile_cointegration(y, x, breaks=["1979Q3"]).params.tolist()
    ]


def test_every_part_of_an_analysis_is_written(cli):
    assert cli("coint EXAMPLE --y tbill --x inflation --out t.csv --plot t.svg").code == 0
    assert sorted(p.name for p in Path().iterdir()) == [
        "t-cusum.csv",
        "t-cusum.svg",
        "t.csv",
        "t.svg",
    ]
    cli("coint EXAMPLE --y tbill --x inflation --break-at 1979Q3 --out t.csv")
    assert Path("t.csv").read_text().splitlines()[1].endswith(",1979Q3")
    cli("unit-root EXAMPLE --column tbill --out u.csv")
    assert "qcm_t" in Path("u-ks.csv").read_text()


def test_several_predictors_can_come_from_standard_input(cli, monkeypatch):
    content = (Path(mcsim.__file__).with_name("data") / "us_macro.csv").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    flags = "--y diff(inflation) --x tbill --x unemployment --tau 0.5 --json"
    piped, named = (cli(f"predict {file} {flags}").json() for file in ("-", "EXAMPLE"))
    assert piped["results"] == named["results"]


def test_the_version_is_the_packages(cli):
    assert cli("--version").out == f"mcsim {mcsim.__version__}\n"


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        ("--column tbill --tau 0.25 0.5", "'0.5' belongs to no option. Separate numbers"),
        ("--column real income", "quotes around a name"),
        ("--column ln(income)", "write log()"),
    ],
)
def test_a_natural_slip_is_refused_with_its_cure(cli, flags, cure):
    refused = cli(f"unit-root EXAMPLE {flags}")
    assert (refused.code, refused.out) == (2, "")
    assert cure in refused.err
