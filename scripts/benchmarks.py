"""Time each hot path beside its peer, in one run. Use `scripts/benchmark [JOB ...]`."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import joblib
import numpy as np

import cvtables
import mcsim
from mcsim import processes
from mcsim.engine.runner import run
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.quantile_fit import fit_quantiles
from mcsim.tables.build import find_recipe
from mcsim.tables.recipe import Block

PERCENTILES = np.arange(10, 91) / 100
R_TIMEOUT = 60  # some of quantreg's methods can hang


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


def _blocks(table: str, preset: str) -> Sequence[Block]:
    recipe = find_recipe(table)
    return recipe.plan({name: np.asarray(v) for name, v in recipe.presets[preset].axes.items()}, 1)


def t_ratio() -> None:
    blocks, rng = _blocks("predictive_t", "thesis"), np.random.default_rng(0)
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
    "br, whole process": "colnames(X) <- letters[1:4]; rq.fit.br(X, y, -1)",
    "br, each tau": "for (tau in taus) rq.fit.br(X, y, tau)",
    "qfnb": "rq.fit.qfnb(X, y, taus)",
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
    peers, rows = in_r(setup, calls, 100), design.T.copy()
    alone = best(
        lambda: [fit_quantiles(orthonormalise(rows)[0], y, PERCENTILES) for y in responses]
    )
    show("The solver at 81 quantiles, n = 200, 4 regressors", alone / 100, peers)
    show("mcsim.quantreg, with its checks and residuals", ours, peers)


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


def random_share() -> None:
    rng, y = np.random.default_rng(0), processes.autoregression(200, rng=0)
    predictive, limit = _blocks("predictive_t", "thesis")[0], _blocks("limit_t", "release")[0]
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
    job = _blocks("predictive_t", "thesis")[0].job(0)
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


_IN_ORDER = (
    t_ratio,
    process,
    bootstrap,
    calls,
    breaks,
    workers,
    lookup,
    random_share,
    growth,
    coordinator,
)
JOBS = {job.__name__: job for job in _IN_ORDER}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(JOBS):
        sys.exit(f"error: there is no job {unknown.pop()}; choose from {', '.join(JOBS)}")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
