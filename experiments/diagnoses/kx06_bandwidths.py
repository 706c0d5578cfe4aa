"""KX06's bandwidths, by the formulas of their §6."""

import numpy as np
import pandas as pd
from scipy.stats import norm

from experiments.framework import Experiment, Outcome, Run


def printed_bandwidth(rule: str, taus: np.ndarray, n: int) -> np.ndarray:
    """Of "bofinger", or else of Hall and Sheather for 95% intervals."""
    z = norm.ppf(taus)
    shape = norm.pdf(z) ** 2 / (2 * z**2 + 1)
    if rule == "bofinger":
        return (4.5 * shape**2 / n) ** (1 / 5)
    return (1.5 * shape * norm.ppf(0.975) ** 2 / n) ** (1 / 3)


def _widths(_: Run) -> Outcome:
    """Both rules are symmetric about the median."""
    taus, parts = pd.Index(np.arange(2, 11) / 20, name="tau"), {}
    for n in (100, 300):
        hs, bofinger = (
            printed_bandwidth(rule, taus.to_numpy(), n) for rule in ("hall-sheather", "bofinger")
        )
        columns = {
            "hs": hs,
            "bofinger": bofinger,
            "ratio": hs / bofinger,
            "tau - 3hs": taus - 3 * hs,
        }
        parts[n] = pd.DataFrame(columns, taus).rename_axis(columns="measure").stack()
    return Outcome(pd.concat(parts, names=["n"]).to_frame("ours").assign(ours_mcse=0.0))


EXPERIMENTS = (Experiment("kx06-bandwidths", "The printed bandwidths, compared", _widths),)
