"""Quantile regression, beside R's quantreg."""

import numpy as np

import mcsim
from mcsim.estimators.linear import orthonormalise
from mcsim.estimators.quantile_fit import fit_quantiles
from scripts.benchmarks._timing import PERCENTILES, R_PROCESS, best, blocks_of, in_r, show


def t_ratio() -> None:
    blocks, rng = blocks_of("predictive_t", "thesis"), np.random.default_rng(0)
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


def process() -> None:
    rng = np.random.default_rng(0)
    design, responses = (
        np.c_[np.ones(200), rng.standard_normal((200, 3))],
        rng.standard_normal((100, 200)),
    )
    ours = best(lambda: [mcsim.quantreg(y, design, PERCENTILES).params for y in responses]) / 100
    setup = "X <- cbind(1, matrix(rnorm(600), 200)); taus <- 10:90/100"
    calls = {name: f"y <- rnorm(200); {call}" for name, call in R_PROCESS.items()}
    peers, rows = in_r(setup, calls, 100), design.T.copy()
    alone = best(
        lambda: [fit_quantiles(orthonormalise(rows)[0], y, PERCENTILES) for y in responses]
    )
    show("The solver at 81 quantiles, n = 200, 4 regressors", alone / 100, peers)
    show("mcsim.quantreg, with its checks and residuals", ours, peers)


def sizes() -> None:
    rng = np.random.default_rng(0)
    for n in (200, 1000, 10_000, 100_000, 1_000_000):
        count = max(100_000 // n, 1)
        design = np.c_[np.ones(n), rng.standard_normal((n, 4))]
        responses = rng.standard_normal((count, n))
        ours = best(lambda: [mcsim.quantreg(y, design).params for y in responses], 3) / count
        setup = f"X <- cbind(1, matrix(rnorm(4 * {n}), {n}))"
        setup += f"; Y <- replicate({count}, rnorm({n}), FALSE)"
        calls = {m: f"rq.fit.{m}(X, Y[[i]], .5)" for m in ("br", "fnb", "pfn", "pfnb")}
        if n > 100_000:
            del calls["br"]  # its time grows with n², to minutes here
        peers = in_r(setup, calls, count, timeout=15)
        show(f"mcsim.quantreg at the median, n = {n:,}, 5 regressors", ours, peers, "ms")
