"""Lookups in the shipped tables."""

import subprocess
import sys

import numpy as np
from scipy.interpolate import RegularGridInterpolator

import cvtables
from scripts.benchmarks._timing import best, show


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
    shape = [len(axis.nodes) for axis in table.axes.values()]
    linear = RegularGridInterpolator([np.linspace(0, 1, k) for k in shape], rng.random(shape))
    points = rng.random((size, len(shape)))
    show(
        "  a million quantiles, n and tau varying too",
        best(lambda: table.quantile(prob, **where, **others), 3),
        {"scipy's linear interpolation in such a grid": best(lambda: linear(points), 3)},
        "s",
    )
