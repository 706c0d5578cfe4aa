"""Why four of KX04's tests have less power here than in their Tables 2 to 4.

QKS, QCM and the t-test get exact critical values, from the same design with a unit root. What is
left of a gap then comes from the statistic, and not from the bootstrap or the table.
"""

from typing import Any

import pandas as pd
from scipy.integrate import trapezoid

import cvtables
import mcsim
from experiments.framework import Experiment, Outcome, Run, beside, published, tidy
from experiments.koenker_xiao_2004 import PERCENTILES, SIMULATION, generate

_DESIGN = {"errors": ["t2", "t3", "t4"], "n": [100, 200], "alpha": ["1.0", "0.95", "0.9", "0.85"]}
_INDEX = ["test", "variant", "errors", "n", "alpha"]
_RANGES = {"tau from 0.1 to 0.9": slice(None), "tau from 0.2 to 0.8": slice(10, -10)}
_LAGS = {f"lags = {lags}": lags for lags in range(3)}


def _statistics(data: Any, **_: Any) -> dict[str, Any]:
    y, _rng = data
    fit: Any = mcsim.quantile_unit_root(y, PERCENTILES, **SIMULATION)
    sizes = abs(fit.nobs[:, None] * (fit.root - 1))
    found = {name: sizes[:, part].max(axis=1) for name, part in _RANGES.items()}
    for name, lags in _LAGS.items():
        found[name] = mcsim.rejects(mcsim.adf(y, lags=lags).pvalue)
    t, delta, pvalue = (x[:, PERCENTILES.size // 2] for x in (fit.stat, fit.delta, fit.pvalue))
    # For the bond yield, their δ² is about half of ours.
    halved = cvtables.load("limit_t").cdf(t, warn=False, trend="c", c=0, delta=delta / 2**0.5)
    return found | {
        "qcm": trapezoid(sizes**2, PERCENTILES),
        "t": pvalue,
        "half of delta squared": mcsim.rejects(halved),
    }


def _power(run: Run) -> Outcome:
    paper = published("koenker_xiao2004_size_power").astype({"alpha": str})
    their_size = paper.query("test == 't_table' and alpha == '1.0'")["rejection_rate"].mean()
    result = run.study("kx04-power", generate, _statistics, _DESIGN, keep=[*_RANGES, "qcm", "t"])

    def exact(key: str, level: float, tail: str) -> Any:
        return mcsim.size_adjusted_power(result, key, {"alpha": "1.0"}, level, tail)

    variants = {("qks", name): (exact(name, 0.05, "upper"), "power") for name in _RANGES}
    variants["t_table", "at their size"] = exact("t", their_size, "lower"), "power"
    variants["t_table", "half of delta squared"] = result, "half of delta squared"
    variants["qcm", "exact critical values"] = exact("qcm", 0.05, "upper"), "power"
    variants |= {("adf_t", name): (result, name) for name in _LAGS}
    parts = {label: tidy(part, _INDEX[2:], [key]) for label, (part, key) in variants.items()}
    ours = pd.concat(parts, names=_INDEX[:2])
    printed = paper.merge(pd.DataFrame(list(variants), columns=_INDEX[:2]))
    return Outcome(beside(ours, printed, "rejection_rate"))


EXPERIMENTS = (
    Experiment("kx04-power", "Variants of four tests, against their figures", _power, 2000),
)
