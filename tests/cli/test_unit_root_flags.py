from pathlib import Path

import pytest

import mcsim


@pytest.mark.filterwarnings("ignore:with both fourier and nonlinear")
def test_the_flags_reach_both_tests(cli):
    flags = "--fourier 1.5 --nonlinear --criterion t-stat --tau 0.3,0.6 --draws 39 --json"
    found = cli(f"unit-root EXAMPLE --column tbill {flags}").json()
    options = {"fourier": 1.5, "nonlinear": True, "criterion": "t-stat", "draws": 39}
    direct = mcsim.quantile_ks(mcsim.load_example()["tbill"], [0.3, 0.6], **options)
    assert found["ks"]["process"] == found["stat"] == direct.process.tolist()


def test_a_frequency_that_is_no_number_is_refused(cli):
    done = cli("unit-root EXAMPLE --column tbill --fourier best")
    assert (done.code, "from 0.1 to 5" in done.err) == (2, True)


def test_each_case_gets_its_own_file_and_a_lookup_that_works(cli):
    for settings in ("n=30", "n=30,40 trend=ct"):
        done = cli(f"critical-values adf {settings} --reps 200")
        assert cli(done.out.split("mcsim ")[-1].replace("--stat X", "--stat -2")).code == 0
    assert sorted(path.name for path in Path().glob("*.nc")) == [
        "adf-n30-normal.nc",
        "adf-n30_40-trendct-normal.nc",
    ]
