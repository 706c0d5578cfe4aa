import json

import pytest

import cvtables
import mcsim
from mcsim.cli import main

PROBS = [0.05, 0.5, 0.95]


def assert_agrees(table, expected, bias=0.0, **where):
    gaps = abs(table.quantile(PROBS, **where) - expected)
    assert (gaps < 4 * table.standard_error(PROBS, **where) + bias).all()


def test_normal_errors_give_the_shipped_finite_sample_law():
    table = mcsim.critical_values(
        "adf", [23, 61], trend="ct", statistic="coef", lags=0, reps=10_000
    )
    for n in (23, 61):
        shipped = cvtables.load("dickey_fuller").quantile(
            PROBS, statistic="coef", trend="ct", n=n - 1
        )
        assert_agrees(table, shipped, n=n)
    with pytest.raises(cvtables.OffGridError):
        table.quantile(0.05, n=40)


def test_a_covariate_gives_hansens_law():
    table = mcsim.critical_values("cadf", 200, delta=0.5, lags=0, reps=2000)
    assert_agrees(table, cvtables.load("limit_t").quantile(PROBS, trend="c", c=0, delta=0.5), 0.02)


def test_the_errors_and_tau_move_the_law():
    """With skewed errors the short tail says little about the level's shocks, so δ(τ) is small."""
    tables = [
        mcsim.critical_values("quantile_unit_root", 80, tau=[0.1, 0.9], errors=errors, reps=2000)
        for errors in ("normal", "lognormal")
    ]
    normal, skewed = (table.quantile(0.5, tau=[0.1, 0.9]) for table in tables)
    assert normal[0] == pytest.approx(normal[1], abs=0.12)
    assert skewed[0] > normal[0] + 0.3


def test_the_command_writes_a_table_that_its_own_record_rebuilds(tmp_path, capsys):
    def run(*words):
        with pytest.raises(SystemExit) as stopped:
            main([*words, "--json"])
        assert stopped.value.code == 0
        return json.loads(capsys.readouterr().out)

    words = "quantile-ks n=61 tau=0.25,0.5,0.75 fourier=1 nonlinear=true --errors t3 --reps 200"
    first = run("critical-values", *words.split(), "--out", str(tmp_path / "a.nc"))
    again = run(*first["command"].split()[1:], "--out", str(tmp_path / "b.nc"))
    assert first["critical_values"] == again["critical_values"]
    row = next(row for row in first["critical_values"] if row["level"] == 0.05)
    assert row["critical_value"] == cvtables.load(tmp_path / "a.nc").quantile(0.95)
    assert mcsim.verify_table(tmp_path / "a.nc").passed


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("kpss", {}, "test must be one of"),
        ("adf", {"n": 10}, "n must be a whole number"),
        ("adf", {"n": []}, "at least one"),
        ("adf", {"tau": 0.5}, "an option of adf"),
        ("adf", {"errors": "gauss"}, "must be one of normal"),
        ("adf", {"delta": 0.5}, "takes none"),
        ("cadf", {}, "give delta"),
        ("quantile_unit_root", {"tau": 0.01}, "move tau"),
    ],
)
def test_bad_requests_are_refused_before_any_work(tmp_path, test, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.critical_values(test, **{"n": 61} | options, out=tmp_path / "a.nc")
    assert not any(tmp_path.iterdir())
