"""What the jobs share: clocks, R, and the printed line."""

import shutil
import subprocess
import time
from collections.abc import Callable, Sequence

import numpy as np

from mcsim.tables.build import find_recipe
from mcsim.tables.recipe import Block

PERCENTILES = np.arange(10, 91) / 100
R_TIMEOUT = 60  # some of quantreg's methods can hang or crash

R_PROCESS = {
    "br, whole process": "colnames(X) <- letters[1:4]; rq.fit.br(X, y, -1)",
    "br, each tau": "for (tau in taus) rq.fit.br(X, y, tau)",
    "qfnb": "rq.fit.qfnb(X, y, taus)",
}


def best(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds, once warm."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def in_r(
    setup: str, calls: dict[str, str], count: int, timeout: float = R_TIMEOUT
) -> dict[str, float]:
    """Seconds per call of each of quantreg's methods that finishes."""
    found = {}
    for name, call in calls.items() if shutil.which("Rscript") else ():
        code = (
            f"suppressMessages(library(quantreg)); options(warn=-1); set.seed(1); {setup}\n"
            f"cat(min(replicate(3, system.time(for (i in 1:{count}) {{ {call} }})[[3]])) / {count})"
        )
        try:
            printed = subprocess.check_output(
                ["Rscript", "-e", code], stderr=subprocess.DEVNULL, timeout=timeout
            )
            found[name] = float(printed)
        except (subprocess.SubprocessError, ValueError):
            print(f"  quantreg's {name} did not finish")
    return found


def show(job: str, ours: float, peers: dict[str, float], unit: str = "µs") -> None:
    scale = {"µs": 1e6, "ms": 1e3, "s": 1}[unit]
    print(f"{job}: {ours * scale:.3g} {unit}")
    for name, seconds in sorted(peers.items(), key=lambda peer: peer[1]):
        print(f"  {name}: {seconds * scale:.4g} {unit}, {seconds / ours:.3g} times ours")


def blocks_of(table: str, preset: str) -> Sequence[Block]:
    recipe = find_recipe(table)
    return recipe.plan({name: np.asarray(v) for name, v in recipe.presets[preset].axes.items()}, 1)
