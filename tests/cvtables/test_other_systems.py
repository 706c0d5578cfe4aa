"""What Windows and containers do, simulated."""

import io
import os
import sys
import tempfile
from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest
import xarray as xr

import cvtables
import mcsim
from cvtables import memory, storage
from mcsim.checks import writable_file
from mcsim.cli import main


@pytest.fixture
def table():
    return cvtables.load("limit_t").slice({"c": [-5, 0], "delta": 1})


def test_a_path_that_netcdf_cannot_take_on_windows(tmp_path, monkeypatch, table):
    def ascii_only(name, *arguments, real=netCDF4.Dataset, **options):
        assert str(name).isascii()
        return real(name, *arguments, **options)

    monkeypatch.setattr(storage, "netCDF4", SimpleNamespace(Dataset=ascii_only))
    monkeypatch.setattr(storage, "sys", SimpleNamespace(platform="win32"))
    (folder := tmp_path / "Müller").mkdir()
    cvtables.save(table, folder / "t.nc")
    xr.testing.assert_identical(cvtables.load(folder / "t.nc").to_xarray(), table.to_xarray())
    functions = (lambda rng, law: rng.random()), (lambda x, law: {"x": x})
    result = mcsim.study(*functions, {"law": ["é"]}, reps=2, seed=0, jobs=1, out=folder / "s.nc")
    xr.testing.assert_identical(mcsim.load_study(folder / "s.nc"), result)


@pytest.mark.parametrize("refusals", [2, 99])
def test_replacing_a_file_that_is_open_on_windows(tmp_path, monkeypatch, table, refusals):
    out, attempts, replace = tmp_path / "t.nc", [], os.replace

    def refusing(source, target):
        attempts.append(target)
        if target == out and len(attempts) <= refusals:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    out.write_text("old")
    monkeypatch.setattr(os, "replace", refusing)
    if refusals == 2:
        cvtables.save(table, out)
    else:
        with pytest.raises(cvtables.TableFileError, match=r"another program.*t-2\.nc"):
            cvtables.save(table, out)
        assert out.read_text() == "old"
    assert cvtables.load(attempts[-1]).name == "limit_t"


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    attempts = []

    def denied(*arguments, **options):
        attempts.append(arguments)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", denied)
        patch.setattr(tempfile, "TemporaryFile", None)  # it would try two billion names
        with pytest.raises(mcsim.InputError, match="Access is denied"):
            writable_file(tmp_path / "t.nc", "out")
    assert len(attempts) == 1


def test_output_in_cp1252_escapes_what_it_cannot_show(tmp_path, monkeypatch, table):
    grids = table.to_xarray().values()
    cvtables.save(cvtables.Table(table.axes.values(), *grids, {"name": "Δé"}), tmp_path / "t.nc")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    with pytest.raises(SystemExit, match="0"):
        main(["tables", str(tmp_path / "t.nc")])
    assert sys.stdout.buffer.getvalue().decode("cp1252").startswith("\\u0394é")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cgroups")
@pytest.mark.parametrize(
    ("line", "folder", "name", "no_limit"),
    [
        ("0::/job/step", "", "memory.max", "max"),
        ("4:memory:/job/step", "memory", "memory.limit_in_bytes", str(2**63)),
    ],
)
def test_the_limit_of_an_enclosing_cgroup_counts(
    tmp_path, monkeypatch, line, folder, name, no_limit
):
    (tmp_path / "cgroup").write_text(f"3:cpu:/other\n{line}\n")
    (job := tmp_path / folder / "job").joinpath("step").mkdir(parents=True)
    (job / name).write_text("100000000\n")
    (job / "step" / name).write_text(no_limit)
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert memory.shortage(9e7) == ""
    nodes = np.linspace(0, 1, 3000)
    with pytest.raises(cvtables.TableError, match=r"216\.0 MB .* container leaves 100\.0 MB"):
        cvtables.load("limit_t").grid(0.05, trend="c", c=nodes, delta=nodes)
