"""How much power the first design of Galvao's Table 4 allows.

There the covariate is independent of y, and the errors are normal. Elliott, Rothenberg and Stock's
P_T gets exact critical values, at the size that he prints. It is nearly the most powerful test if
the series starts from zero, so that start is tried beside his.
"""

from typing import Any

import numpy as np

import mcsim
from experiments.framework import Experiment, Outcome, Run, published, tidy
from experiments.galvao import SAMPLE_SIZE
from experiments.readings.thompson_steps import ALTERNATIVE, gls_detrend


def _generate(rng: np.random.Generator, reps: int, start: str, alpha: float) -> Any:
    if start == "zero":
        return mcsim.processes.autoregression(SAMPLE_SIZE, root=alpha, rng=rng, reps=reps)
    return mcsim.processes.covariate_system(SAMPLE_SIZE, alpha, rng=rng, reps=reps)[0]


def _point_optimal(ys: Any, **_: Any) -> dict[str, Any]:
    """The ratio of the sums of squares, which orders the series as the likelihood ratio does."""
    alternative, null = (gls_detrend(np.asarray(ys), c)[1] for c in (ALTERNATIVE, 0))
    return {"p_t": alternative / null}


def _power(run: Run) -> Outcome:
    paper = published("galvao2009_size_power", "4").query("sigma21 == 0")
    size = paper.query("alpha == 1")["rejection_rate"].item()
    design = {"start": ["his", "zero"], "alpha": paper["alpha"].tolist()}
    result = run.study("galvao-power", _generate, _point_optimal, design, keep=["p_t"])
    power = mcsim.size_adjusted_power(result, "p_t", {"alpha": 1}, size)
    ours = tidy(power, ["start", "alpha"], ["power"])
    return Outcome(ours.join(paper.set_index("alpha")["rejection_rate"].rename("paper")))


EXPERIMENTS = (
    Experiment("galvao-power", "The power of P_T, against that of his KS test", _power, 20_000),
)
