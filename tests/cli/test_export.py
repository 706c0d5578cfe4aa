import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import cvtables

SLICE = "export limit_t trend=c c=-3.3,0 delta=0.6 prob=0.01,0.05 --out"
EXPECTED = cvtables.load("limit_t").grid([0.01, 0.05], trend="c", c=[-3.3, 0], delta=0.6).ravel()

READERS = {
    "csv": lambda path: pd.read_csv(path)["quantile"],
    "dta": lambda path: pd.read_stata(path)["quantile"],
    "json": lambda path: json.loads(Path(path).read_text())["columns"]["quantile"],
    "mat": lambda path: loadmat(path)["quantile"],
    "nc": lambda path: cvtables.load(path).quantile([0.01, 0.05], c=[[-3.3], [0]]),
}


@pytest.mark.parametrize("suffix", READERS)
def test_a_slice_reads_back_in_each_format(cli, suffix):
    assert cli(SLICE, f"t.{suffix}").code == 0
    assert np.ravel(READERS[suffix](f"t.{suffix}")) == pytest.approx(EXPECTED, abs=1e-6)


def test_a_slice_does_not_interpolate_between_its_chosen_values(cli):
    cli(SLICE, "t.nc")
    assert "c=-1.0 is not in the table" in cli("lookup t.nc --prob 0.05 c=-1").err
    assert "chosen quantiles only" in cli("lookup t.nc --stat -2 c=0").err


def test_latex_is_a_table_for_a_paper(cli):
    cli(SLICE, "t.tex")
    assert rf"0 & $-${-EXPECTED[2]:.3f} & $-${-EXPECTED[3]:.3f} \\" in Path("t.tex").read_text()
    assert "choose a slice" in cli("export limit_t --out all.tex").err
    assert not Path("all.tex").exists()


def test_padding_is_left_out_and_infinities_survive(cli):
    for suffix in ("csv", "dta", "mat"):
        assert cli("export predictive_t delta=0.5 tau=0.5 prob=0.05 --out", f"t.{suffix}").code == 0
    frame = pd.read_csv("t.csv")
    assert (frame["c"] >= -frame["n"]).all()
    assert frame.query("c == -inf")["quantile"].tolist() == pytest.approx([-1.64485], abs=1e-5)
    assert (
        len(pd.read_stata("t.dta")) == len(frame) == np.isfinite(loadmat("t.mat")["quantile"]).sum()
    )


@pytest.mark.parametrize("name", cvtables.names())
def test_every_table_can_be_drawn(cli, name):
    assert cli("plot", name, "--json").json() == {"file": f"{name}.png"}
    assert Path(f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["limit_t", "predictive_t", "sup_wald"])
def test_verify_passes_a_shipped_table_and_fails_it_once_shifted(cli, name):
    table = cvtables.load(name)
    if name == "predictive_t":
        table = table.slice({"n": [100]})
    data = table.to_xarray()
    for shift, code in ((0, 0), (0.05, 1)):
        moved = cvtables.Table(
            table.axes.values(), data["quantile"] + shift, data["standard_error"], table.attrs
        )
        cvtables.save(moved, "t.nc")
        done = cli("verify t.nc --jobs 1")
        assert (done.code, "FAILED" in done.out) == (code, bool(code)), done.out
