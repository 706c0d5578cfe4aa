import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import pytest
import xarray as xr

import cvtables

SHIPPED = Path(cvtables.__file__).with_name("data")
SAMPLE = Path(__file__).parents[1] / "samples" / "table-format-1.nc"


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copy(SAMPLE, tmp_path / "é table.nc"))


def test_format_1_opens_whole():
    table = cvtables.load(SAMPLE)
    assert list(table.axes) == ["trend", "c", "delta", "prob"]
    assert (table.attrs["seed"], table.attrs["replications"]) == ("12345678901234567890", 20_000)
    # MacKinnon's 5% point, and the normal one.
    found = table.quantile(0.05, trend="c", c=[0, float("-inf")], delta=1)
    assert found == pytest.approx([-2.8615, -1.6449], abs=0.04)


def test_saving_and_loading_changes_nothing(tmp_path):
    table = cvtables.load(SAMPLE)
    cvtables.save(table, tmp_path / "again.nc")
    again = cvtables.load(tmp_path / "again.nc")
    xr.testing.assert_identical(again.to_xarray(), table.to_xarray())
    where = {"trend": "ct", "c": -7.7, "delta": 0.3}
    assert again.quantile(0.07, **where) == table.quantile(0.07, **where)


def test_saving_over_an_open_file_leaves_both_whole(copy):
    with netCDF4.Dataset(copy) as reader:
        cvtables.save(cvtables.load("qks_t"), copy)
        assert reader.getncattr("name") == "limit_t"
        assert reader["quantile"][:].size > 0
    assert cvtables.load(copy).name == "qks_t"
    assert list(copy.parent.iterdir()) == [copy]


def truncate(path):
    path.write_bytes(path.read_bytes()[:-2000])


def from_the_future(path):
    with netCDF4.Dataset(path, "a") as file:
        file.cvtables_format = 99


def shift(path):
    with netCDF4.Dataset(path, "a") as file:
        file["quantile"][:] += 0.05


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (truncate, "truncated"),
        (lambda path: path.write_text("a,b\n"), "not NetCDF"),
        (lambda path: xr.Dataset({"x": 1}).to_netcdf(path), "not a table"),
        (from_the_future, "format 99.*upgrade"),
        (shift, "checksum"),
        (Path.unlink, "neither a file nor a shipped table; those are .*limit_t"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(copy, spoil, message):
    spoil(copy)
    with pytest.raises(cvtables.TableFileError, match=message):
        cvtables.load(copy)


def test_threads_can_load_and_look_up_at_once():
    def lookup(_):
        return cvtables.load(SAMPLE).quantile(0.05, trend="c", c=-3, delta=0.5)

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lookup, range(64)))) == 1


def test_the_shipped_tables_stay_small():
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) < 15e6


@pytest.mark.skipif(not shutil.which("ncdump"), reason="ncdump is not installed")
@pytest.mark.parametrize("name", cvtables.names())
def test_a_shipped_file_explains_itself_to_ncdump(name):
    header = subprocess.check_output(["ncdump", "-h", SHIPPED / f"{name}.nc"]).decode("ascii")
    words = "cvtables_format law sign_convention interpolation replications steps seed versions"
    for attribute in words.split():
        assert f":{attribute} = " in header
    assert f':command = "mcsim build {name} --preset release --seed 0"' in header
    assert ":failed_draws = 0 ;" in header
