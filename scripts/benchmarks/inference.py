"""Tests and confidence sets on one sample."""

import numpy as np

import mcsim
from mcsim import processes
from scripts.benchmarks._timing import PERCENTILES, R_PROCESS, best, in_r, show


def bootstrap() -> None:
    y = processes.autoregression(200, rng=0)
    setup = "u <- rnorm(200); taus <- 10:90/100"
    resample = "w <- filter(sample(u, replace=TRUE), c(.1, 0), 'recursive'); d <- embed(w, 3)"
    resample += "; y <- d[, 1]; X <- cbind(1, cumsum(w)[2:199], d[, 2:3])"
    per_draw = in_r(setup, {name: f"{resample}; {call}" for name, call in R_PROCESS.items()}, 100)
    for statistic in ("qks_coef", "qks_t"):
        options = {"statistic": statistic, "lags": 2, "method": "bootstrap"}
        ours = best(lambda: mcsim.quantile_ks(y, PERCENTILES, **options), 3)
        peers = {name: 2000 * seconds for name, seconds in per_draw.items()}
        show(f"A 2,000-draw bootstrap of {statistic} at 81 quantiles, n = 200", ours, peers, "s")


def constancy() -> None:
    fit = mcsim.qar(processes.autoregression(200, rng=0), 1)
    draw = "w <- cumsum(sample(u, replace=TRUE)); X <- cbind(a=1, b=w[-200])"
    calls = {"br, whole process": f"{draw}; rq.fit.br(X, w[-1], -1)"}
    peers = {name: 2000 * each for name, each in in_r("u <- rnorm(200)", calls, 200).items()}
    show(
        "The constancy test, n = 200, against its fits alone", best(fit.constancy_test), peers, "s"
    )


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
