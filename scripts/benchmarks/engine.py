"""Simulations: workers, random numbers, growth with size, and the coordinator."""

import subprocess
import sys
import time
from dataclasses import replace

import joblib
import numpy as np

import mcsim
from mcsim import processes
from mcsim.engine.runner import run
from scripts.benchmarks._timing import PERCENTILES, best, blocks_of, show


def workers() -> None:
    if joblib.cpu_count() < 2:
        return
    options = {
        "preset": "thesis",
        "reps": 12_288,
        "c": np.linspace(-15, 5, 66),
        "prob": [0.05, 0.95],
    }
    one, two = (
        best(lambda: mcsim.build_table("predictive_t", jobs=k, **options), 1) for k in (1, 2)
    )
    show("A build on two workers", two, {"on one": one}, "s")


def random_share() -> None:
    rng, y = np.random.default_rng(0), processes.autoregression(200, rng=0)
    predictive, limit = blocks_of("predictive_t", "thesis")[0], blocks_of("limit_t", "release")[0]
    for job, work, numbers in (
        (
            "predictive_t, thesis preset",
            lambda: predictive.draw(rng, 64),
            lambda: rng.standard_normal((64, 2, 1001)),
        ),
        ("limit_t, release", lambda: limit.draw(rng, 64), lambda: rng.standard_normal((64, 69))),
        (
            "the sieve bootstrap at 81 quantiles",
            lambda: mcsim.quantile_ks(y, PERCENTILES, lags=2, method="bootstrap", draws=500),
            lambda: rng.integers(197, size=(500, 197)),
        ),
    ):
        print(f"Random numbers' share of {job}: {best(numbers) / best(work):.1%}")


_GROWTH = {
    "build_table('predictive_t', preset='thesis', n=[N], c=range(-20, 0), reps=R, jobs=1)": 1000,
    "quantile_ks(x, method='bootstrap', draws=R)": 200,
    "study(lambda rng, reps: mcsim.processes.autoregression(N, rng=rng, reps=reps), "
    "lambda y: {'p': mcsim.quantile_unit_root(y).pvalue}, "
    "{}, reps=R, seed=0, batch=True, jobs=1)": 200,
}
_MEASURED = """
import mcsim, time
def work(N, R):
    x = mcsim.processes.autoregression(N, rng=0)
    mcsim.{call}
work(200, 100)
started = time.perf_counter()
work({n}, {reps})
seconds = time.perf_counter() - started
# getrusage would report the peak of the parent, which a child inherits.
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(f"  n = {n:,}, {reps:,} replications: {{seconds:.3g}} s, {{peak / 1e3:.0f}} MB")
"""


def growth() -> None:
    for call, n in _GROWTH.items():
        print(call.partition("(")[0], flush=True)
        for size, reps in ((n, 1000), (10 * n, 1000), (n, 10_000)):
            code = _MEASURED.format(call=call, n=size, reps=reps)
            subprocess.run([sys.executable, "-c", code], check=True)


def coordinator() -> None:
    """Processor time per task of one process that is both the run and Dask's scheduler."""
    try:
        from distributed import LocalCluster
    except ImportError:
        print("The coordinator's benchmark needs the extra [cluster]")
        return
    job = blocks_of("predictive_t", "thesis")[0].job(0)
    summary = job.simulate(np.random.default_rng(0), 16)
    seconds = best(lambda: job.simulate(np.random.default_rng(0), job.chunk_reps), 1)
    show(f"A chunk of the thesis preset ({summary.counts.nbytes / 1e6:.1f} MB)", seconds, {}, "s")
    show("  merging it", best(lambda: summary.merge(summary)), {}, "ms")
    small = {"generate": lambda rng: 0.0, "analyse": lambda x: {"x": x}, "design": {}, "seed": 0}
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, worker_dashboard_address="127.0.0.1:0", **settings) as cluster:
        address, tasks = cluster.scheduler_address, 200
        for name, work in (
            (
                "such a task",
                lambda: run([replace(job, reps=tasks, chunk_reps=1)], seed=0, workers=address),
            ),
            (
                "a study's task",
                lambda: mcsim.study(**small, reps=tasks, chunk_reps=1, scheduler=address),
            ),
        ):
            work()
            started = time.process_time()
            work()
            show(f"  coordinating {name}", (time.process_time() - started) / tasks, {}, "ms")
