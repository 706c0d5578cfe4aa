"""The search for break dates."""

import time

import numpy as np

import mcsim
from mcsim import processes
from scripts.benchmarks._timing import show


def breaks() -> None:
    deciles = np.arange(1, 10) / 10
    for count, n, tau in (
        (1, 2839, deciles),
        (1, 28_390, deciles),
        (2, 1000, 0.5),
        (2, 10_000, 0.5),
    ):
        y, x = processes.cointegration(n, [[1, 1], [2, 2]], [0.5], rng=0)
        mcsim.quantile_cointegration(y[:100], x[:100], breaks=1)
        started = time.perf_counter()
        mcsim.quantile_cointegration(y, x, tau, breaks=count)
        show(
            f"{count} break(s), T = {n:,}, {np.size(tau)} quantile(s)",
            time.perf_counter() - started,
            {},
            "s",
        )
