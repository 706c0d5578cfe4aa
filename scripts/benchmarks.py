"""Time each hot path beside its peer, in one run. Use `scripts/benchmark [JOB ...]`."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable

import joblib
import numpy as np

import cvtables
import mcsim
from mcsim import processes
from mcsim.tables.build import find_recipe

PERCENTILES = np.arange(10, 91) / 100
R_TIMEOUT = 120  # some versions of quantreg's pfnb hang


def best(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds, once warm."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def in_r(setup: str, calls: dict[str, str], count: int) -> dict[str, float]:
    """Seconds per call of each of quantreg's methods that finishes."""
    found = {}
    for name, call in calls.items() if shutil.which("Rscript") else ():
        code = (
            f"suppressMessages(library(quantreg)); options(warn=-1); set.seed(1); {setup}\n"
            f"cat(min(replicate(3, system.time(for (i in 1:{count}) {{ {call} }})[[3]])) / {count})"
        )
        try:
            found[name] = float(subprocess.check_output(["Rscript", "-e", code], timeout=R_TIMEOUT))
        except (subprocess.SubprocessError, ValueError):
            print(f"  quantreg's {name} did not finish")
    return found


def show(job: str, ours: float, peers: dict[str, float], unit: str = "µs") -> None:
    scale = {"µs": 1e6, "ms": 1e3, "s": 1}[unit]
    print(f"{job}: {ours * scale:.3g} {unit}")
    for name, seconds in sorted(peers.items(), key=lambda peer: peer[1]):
        print(f"  {name}: {seconds * scale:.4g} {unit}, {seconds / ours:.3g} times ours")


def t_ratio() -> None:
    recipe = find_recipe("predictive_t")
    grid = {
        name: np.asarray(nodes, dtype=float)
        for name, nodes in recipe.presets["thesis"].axes.items()
    }
    blocks, rng = recipe.plan(grid, 1), np.random.default_rng(0)
    cells = sum(block.draw(rng, 1).size for block in blocks)
    ours = best(lambda: [block.draw(rng, 64) for block in blocks]) / (64 * cells)
    setup = "X <- replicate(50, cbind(1, cumsum(rnorm(1000))), FALSE); y <- rnorm(1000)"
    setup += "; taus <- c(.05, 1:5/10)"
    calls = {m: f"rq.fit.{m}(X[[i %% 50 + 1]], y, taus[i %% 6 + 1])" for m in ("br", "fnb", "pfn")}
    show(
        "One simulated t-ratio of the thesis preset, against a fit alone",
        ours,
        in_r(setup, calls, 600),
    )


_R_PROCESS = {
    "br, whole process": "rq.fit.br(X, y, -1)",
    "br, each tau": "for (tau in taus) rq.fit.br(X, y, tau)",
    "qfnb": "rq.fit.qfnb(X, y, taus)",
    "ppro": "quantreg:::rq.fit.ppro(X, y, taus)",
}


def process() -> None:
    rng = np.random.default_rng(0)
    design, responses = (
        np.c_[np.ones(200), rng.standard_normal((200, 3))],
        rng.standard_normal((100, 200)),
    )
    ours = best(lambda: [mcsim.quantreg(y, design, PERCENTILES) for y in responses]) / 100
    setup = "X <- cbind(1, matrix(rnorm(600), 200)); taus <- 10:90/100"
    calls = {name: f"y <- rnorm(200); {call}" for name, call in _R_PROCESS.items()}
    show("mcsim.quantreg at 81 quantiles, n = 200, 4 regressors", ours, in_r(setup, calls, 100))


def bootstrap() -> None:
    y = processes.autoregression(200, rng=0)
    setup = "u <- rnorm(200); taus <- 10:90/100"
    resample = "w <- filter(sample(u, replace=TRUE), c(.1, 0), 'recursive'); d <- embed(w, 3)"
    resample += "; y <- d[, 1]; X <- cbind(1, cumsum(w)[2:199], d[, 2:3])"
    per_draw = in_r(setup, {name: f"{resample}; {call}" for name, call in _R_PROCESS.items()}, 100)
    for statistic in ("qks_coef", "qks_t"):
        options = {"statistic": statistic, "lags": 2, "method": "bootstrap"}
        ours = best(lambda: mcsim.quantile_ks(y, PERCENTILES, **options), 3)
        peers = {name: 2000 * seconds for name, seconds in per_draw.items()}
        show(f"A 2,000-draw bootstrap of {statistic} at 81 quantiles, n = 200", ours, peers, "s")


def calls() -> None:
    y, x = processes.predictive_system(1600, -5, -0.9, rng=0)
    taus, lengths = [0.05, *np.arange(1, 10) / 10, 0.95], iter(range(1600, 0, -1))

    def predictive() -> None:
        n = next(lengths)  # a new length each time, so that no surface is reused
        mcsim.predictive_quantile(y[:n], x[:n], taus)

    show("predictive_quantile, 11 quantiles, n = 1,600", best(predictive), {}, "ms")
    show("quantile_unit_root, n = 200", best(lambda: mcsim.quantile_unit_root(x[:200])), {}, "ms")
    show("root_confidence_set, n = 500", best(lambda: mcsim.root_confidence_set(x[:500])), {}, "ms")
    show("quantile_ks on the deciles, n = 200", best(lambda: mcsim.quantile_ks(x[:200])), {}, "ms")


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


def lookup() -> None:
    def fresh(code: str) -> float:
        return best(lambda: subprocess.run([sys.executable, "-c", code], check=True), 9)

    imports = {"import numpy, netCDF4": fresh("import numpy, netCDF4")}
    rng, size = np.random.default_rng(0), 10**6
    where = {"c": rng.uniform(-50, 9, size), "delta": rng.uniform(-1, 1, size)}
    others = {"n": rng.uniform(50, 2000, size), "tau": rng.uniform(0.05, 0.95, size)}
    prob, stat = rng.uniform(0.01, 0.99, size), rng.uniform(-2, 2, size)
    for name, fixed in (("limit_t", {"trend": "c"}), ("predictive_t", {"n": 200, "tau": 0.25})):
        code = f"import cvtables; cvtables.load('{name}').quantile(.05, c=0, delta=.6, **{fixed})"
        show(f"A lookup in {name} in a fresh process", fresh(code), imports, "ms")
        table = cvtables.load(name)
        show(
            "  a million quantiles",
            best(lambda: table.quantile(prob, **where, **fixed), 1),
            {},
            "s",
        )
        show(
            "  a million p-values",
            best(lambda: table.cdf(stat, warn=False, **where, **fixed), 1),
            {},
            "s",
        )
    show(
        "  a million quantiles, n and tau varying too",
        best(lambda: table.quantile(prob, **where, **others), 1),
        {},
        "s",
    )


JOBS = {job.__name__: job for job in (t_ratio, process, bootstrap, calls, breaks, workers, lookup)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(JOBS):
        sys.exit(f"error: there is no job {unknown.pop()}; choose from {', '.join(JOBS)}")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
