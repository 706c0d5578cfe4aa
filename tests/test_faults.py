"""Real signals, real limits and real processes."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import cvtables
import mcsim

resource = pytest.importorskip("resource", reason="these signals and limits are POSIX's")

AXES = {"n": [60, 70, 80], "c": [-5, -3, -1, 0], "delta": [0, 0.5, 0.9], "tau": [0.2, 0.3, 0.5]}


def command(out, reps):
    axes = [f"{name}={','.join(map(str, nodes))}" for name, nodes in AXES.items()]
    return [
        sys.executable,
        "-m",
        "mcsim",
        "build",
        "predictive_t",
        f"--reps={reps}",
        "--jobs=2",
        f"--out={out}",
        *axes,
    ]


@contextlib.contextmanager
def started(out, reps):
    """A build in a process group of its own, once it has opened its checkpoint."""
    process = subprocess.Popen(
        command(out, reps),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while process.poll() is None and not any(
            "checkpoint" in f.path for f in psutil.Process(process.pid).open_files()
        ):
            time.sleep(0.05)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.mark.parametrize(
    ("kills", "reps"), [(2, 150_000), pytest.param(20, 1_200_000, marks=pytest.mark.slow)]
)
def test_a_build_killed_at_random_moments_resumes_to_the_same_table(tmp_path, kills, reps, rng):
    out = tmp_path / "t.nc"
    for delay in rng.uniform(0, 4, kills):
        with started(out, reps) as process:
            time.sleep(delay)
            process.kill()
    resumed = mcsim.build_table("predictive_t", reps=reps, out=out, **AXES)
    xr.testing.assert_equal(
        resumed.to_xarray(), mcsim.build_table("predictive_t", reps=reps, **AXES).to_xarray()
    )


def workers_of(process):
    """Once both have started: the other children only track resources."""
    while process.poll() is None:
        children = psutil.Process(process.pid).children()
        if sum("LokyProcess" in " ".join(child.cmdline()) for child in children) == 2:
            time.sleep(3)
            return children
        time.sleep(0.1)
    pytest.fail(process.stderr.read())


def survivors(processes):
    psutil.wait_procs(processes, timeout=5)
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(
    ("send", "stop"),
    [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM), (os.killpg, signal.SIGTERM)],
    ids=["terminal", "kill", "slurm"],
)
def test_a_second_run_is_refused_and_a_signal_stops_the_first_cleanly(tmp_path, send, stop):
    out = tmp_path / "t.nc"
    with started(out, 10**8) as process:
        with pytest.raises(mcsim.InputError, match="another run is using"):
            mcsim.build_table("predictive_t", reps=1000, out=out, **AXES)
        workers = workers_of(process)
        send(process.pid, stop)
        _, errors = process.communicate(timeout=30)
        assert survivors(workers) == []
    messages = [line for line in errors.splitlines() if not re.search("% done|Compiling", line)]
    assert (process.returncode, messages) == (
        130,
        ["Stopped. Run the same command again to resume."],
    )


def test_workers_exit_when_their_parent_is_killed(tmp_path):
    with started(tmp_path / "t.nc", 10**8) as process:
        workers = workers_of(process)
        process.kill()
        process.communicate(timeout=30)  # the workers hold the pipe open
        assert survivors(workers) == []


def test_running_out_of_space_spares_the_old_table_and_the_work_done(tmp_path):
    out = tmp_path / "t.nc"
    mcsim.build_table("predictive_t", reps=200, out=out, jobs=1, **AXES)
    before, room = out.read_bytes(), (tmp_path / "t.nc.checkpoint").stat().st_size + 20_000
    done = subprocess.run(
        command(out, 5000),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "cannot write the checkpoint" in done.stderr
    assert out.read_bytes() == before
    out.unlink()
    mcsim.build_table("predictive_t", reps=200, out=out, jobs=1, **AXES)
    assert cvtables.load(out).attrs["replications"] == 200


def test_a_full_disk_is_found_before_simulating(tmp_path):
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=64k", "tmpfs", tmp_path], capture_output=True
    ).returncode:
        pytest.skip("a small file system cannot be mounted")
    try:
        with pytest.raises(mcsim.InputError, match=r"0\.1 MB free"):
            mcsim.build_table("predictive_t", reps=10**9, out=tmp_path / "t.nc", **AXES)
        with pytest.raises(cvtables.TableFileError, match="cannot write"):
            cvtables.save(cvtables.load("limit_t"), tmp_path / "t.nc")
        assert list(tmp_path.iterdir()) == []
    finally:
        subprocess.run(["umount", "-l", tmp_path], check=True)


def test_requests_too_large_for_memory_are_refused_with_the_estimate():
    huge = {"c": np.linspace(-40, 0, 50_000), "delta": np.linspace(-1, 1, 50_000)}
    with pytest.raises(mcsim.InputError, match=r"need about [\d,.]+ GB of memory"):
        mcsim.build_table("limit_t", **huge)
    with pytest.raises(mcsim.InputError, match="GB of memory"):
        mcsim.study(lambda rng: 0, lambda x: {"x": x}, {}, reps=10**13, seed=0, keep=["x"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
@pytest.mark.parametrize(
    "line",
    [
        "unit-root DATA --column tbill --draws 10000000",
        "unit-root DATA --column tbill --tau 0.05:0.95:0.00005",
        "export limit_t --out t.csv c=-100:0:0.002 delta=0:1:0.0001",
    ],
)
def test_requests_beyond_ulimit_are_refused_with_the_estimate(tmp_path, line):
    data = Path(mcsim.__file__).with_name("data") / "us_macro.csv"
    done = subprocess.run(
        [sys.executable, "-m", "mcsim", *(data if w == "DATA" else w for w in line.split())],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread maps memory
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
    )
    assert done.returncode == 2, done.stderr
    assert re.search(r"error: this would need about [\d,.]+ GB .* ulimit leaves", done.stderr)


def test_six_processes_start_together_on_a_cold_cache(tmp_path):
    code = (
        "import mcsim; print(mcsim.processes.autoregression(9, innovations='garch', rng=0).sum())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for count in (6, 1):  # the last one reads what the six wrote
        processes = [
            subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE)
            for _ in range(count)
        ]
        found = {float(process.communicate()[0]) for process in processes}
        assert found == {mcsim.processes.autoregression(9, innovations="garch", rng=0).sum()}
    assert list(tmp_path.glob("mcsim/*/*"))
