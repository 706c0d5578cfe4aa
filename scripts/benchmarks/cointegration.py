"""The search for break dates."""

import time
from unittest.mock import patch

import numpy as np
from numpy.typing import ArrayLike

import mcsim
from mcsim import processes
from mcsim.inference.cointegration import break_search
from scripts.benchmarks._timing import show

_TRUE_BREAKS = {
    "two true breaks": ([[1, 1], [2, 2], [1, 1]], [1 / 3, 2 / 3]),
    "one true break": ([[1, 1], [2, 2]], [0.5]),
    "no true break": ([1, 1], []),
}


def breaks() -> None:
    for n in (2839, 28_390):
        seconds = _search(n, "one true break", 1, np.arange(1, 10) / 10)
        show(f"One break at 9 quantiles, T = {n:,}", seconds, {}, "s")
    for n in (1000, 10_000):
        with patch.object(break_search, "_LEAST_GAIN", np.inf):
            peers = {"without pruning": _search(n, "two true breaks", 2, 0.5)}
        for truth in _TRUE_BREAKS:
            seconds = _search(n, truth, 2, 0.5)
            show(f"Two breaks at the median, T = {n:,}, {truth}", seconds, peers, "s")
            peers = {}


def _search(n: int, truth: str, count: int, tau: ArrayLike) -> float:
    y, x = processes.cointegration(n, *_TRUE_BREAKS[truth], rng=0)
    mcsim.quantile_cointegration(y[:100], x[:100], breaks=count)
    started = time.perf_counter()
    mcsim.quantile_cointegration(y, x, tau, breaks=count, jobs=1)
    return time.perf_counter() - started
