"""The error laws on which the robust tests are judged."""

from typing import Any

import numpy as np

from mcsim import processes

ORDINARY = ("normal", "t3", "chi2", "garch-t5", "sv", "halving", "tripling")
HARD = ("gjr", "chi2-garch", "chi2-halving")
# These laws, and this sample size, played no part in the choice of any method.
HELD_OUT, HELD_OUT_N = ("laplace-wave", "lognormal-sv"), 250

SIZES, TAUS = (100, 400), (0.1, 0.5, 0.9)
DYNAMICS = {"iid": (), "ar1": (0.5,)}


def innovations(name: str, n: int) -> Any:
    time = np.arange(n) / n
    halving = np.where(time < 0.5, 1, 0.5)
    laws = {
        "garch-t5": processes.Garch(0.1, 0.88, processes.StudentT(5, standardised=True)),
        "halving": processes.Scaled(halving),
        "tripling": processes.Scaled(np.where(time < 0.8, 1, 3)),
        "chi2-garch": processes.Garch(0.1, 0.88, "chi2"),
        "chi2-halving": processes.Scaled(halving, "chi2"),
        "laplace-wave": processes.Scaled(2 ** np.sin(3 * np.pi * time), "laplace"),
        "lognormal-sv": processes.StochasticVolatility(0.95, 0.3, processes.LogNormal(0.4)),
    }
    return laws.get(name, name)
