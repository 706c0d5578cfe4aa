"""On a real scheduler with two worker processes, which listens on 127.0.0.1 only."""

import os
import socket
from dataclasses import replace

import pytest
import xarray as xr

import mcsim
from mcsim.engine.histogram import histogram_job
from mcsim.engine.runner import run

distributed = pytest.importorskip("distributed")

JOB = histogram_job(lambda rng, n: rng.standard_normal((n, 1)), 6500, 1000, "", 1)


@pytest.fixture(scope="module")
def cluster():
    import dask

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **options
        ) as running,
    ):
        yield running


def on_workers(cluster, function, count=2):
    with distributed.Client(cluster) as client:
        client.wait_for_workers(2, timeout=60)
        client.run(function, workers=list(client.nthreads())[:count])


def test_a_build_and_a_study_give_the_local_numbers_with_no_shared_disk(
    cluster, tmp_path, monkeypatch
):
    elsewhere = tmp_path / "workers"
    elsewhere.mkdir()
    on_workers(cluster, lambda: os.chdir(elsewhere))
    monkeypatch.chdir(tmp_path)
    remote = {"scheduler": cluster.scheduler_address}
    axes = {"n": [50, 60], "c": [-5, 0], "delta": [0.9], "tau": [0.3], "reps": 2000}
    tables = [
        mcsim.build_table("predictive_t", **axes, **how)
        for how in ({"jobs": 1}, remote | {"out": "t.nc"})
    ]
    xr.testing.assert_identical(*(table.to_xarray() for table in tables))
    study = (lambda rng, n: rng.random(n), lambda x, n: {"mean": x.mean()}, {"n": [2, 3]})
    xr.testing.assert_identical(
        *(mcsim.study(*study, reps=170, seed=1, **how) for how in ({"jobs": 1}, remote))
    )
    assert list(elsewhere.iterdir()) == []


def test_chunks_that_are_merged_on_the_workers_give_the_same_counts(cluster, monkeypatch):
    monkeypatch.setattr("mcsim.engine.runner._FEWEST_TASKS", 1)
    monkeypatch.setattr("mcsim.engine.runner._MOST_CHUNKS_PER_TASK", 4)
    assert list(JOB.chunks(0, 4)) == [(0, 4000), (4, 2000), (6, 500)]
    local, remote = (run([JOB], seed=1, workers=w)[0] for w in (1, cluster.scheduler_address))
    assert (local.counts == remote.counts).all()
    assert (local.lowest, local.highest) == (remote.lowest, remote.highest)


def test_a_worker_with_another_version_is_refused(cluster):
    def pretend(version):
        return lambda: setattr(__import__("cvtables"), "__version__", version)

    on_workers(cluster, pretend("0.0.1"), count=1)
    with pytest.raises(mcsim.InputError, match=r"a worker has cvtables version 0\.0\.1"):
        run([JOB], seed=1, workers=cluster.scheduler_address)
    on_workers(cluster, pretend(mcsim.__version__))


def test_a_run_outlives_a_killed_worker(cluster, tmp_path):
    marker, simulate = tmp_path / "died", JOB.simulate

    def dies_once(rng, reps):
        if reps == 500 and not marker.exists():
            marker.touch()
            os._exit(1)
        return simulate(rng, reps)

    (remote,) = run([replace(JOB, simulate=dies_once)], seed=1, workers=cluster.scheduler_address)
    assert marker.exists()
    assert (remote.counts == run([JOB], seed=1)[0].counts).all()


@pytest.mark.filterwarnings("ignore:the scheduler at")
def test_a_chunk_that_always_kills_its_worker_is_an_error(cluster):
    job = replace(JOB, reps=100, simulate=lambda rng, reps: os._exit(1))
    with pytest.raises(mcsim.SimulationError, match="killed every worker"):
        run([job], seed=1, workers=cluster.scheduler_address)


def test_a_scheduler_that_does_not_answer_is_an_error(monkeypatch):
    monkeypatch.setattr("mcsim.engine.cluster._SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(mcsim.InputError, match="cannot reach"):
            run([JOB], seed=1, workers=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
