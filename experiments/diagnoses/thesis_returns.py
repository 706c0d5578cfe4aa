"""Which stock returns give the slopes of the thesis's Table 3.10.

A slope depends on the data alone, and not on a standard error or a critical value.
"""

from itertools import product

import numpy as np
import pandas as pd

import mcsim
from experiments.data import excess_return, goyal_welch
from experiments.framework import Experiment, Outcome, Run, estimates, published
from experiments.thesis_predictive import TAUS

_TIMES_100 = ("d/p", "d/y", "e/p", "b/m")


def _slope_gaps(returns: pd.Series, data: pd.DataFrame) -> np.ndarray:
    """Without `e10/p`, whose own definition is in doubt."""
    printed, gaps = published("thesis_table_3.10").set_index("predictor")["slope"], []
    for row in published("thesis_table_3.9").query("predictor != 'e10/p'").itertuples():
        x = data[row.predictor][row.start : row.end].shift().dropna()
        slopes = mcsim.quantreg(returns[x.index], np.c_[np.ones(len(x)), x], TAUS).params[:, 1]
        gaps.append(slopes * (100 if row.predictor in _TIMES_100 else 1) - printed[row.predictor])
    return np.abs(gaps)


def _each_definition(run: Run) -> Outcome:
    data, found = goyal_welch(run.files["goyal-welch"]), {}
    for has_dividends, bill in product((True, False), ("Rfree", "tbl")):
        gaps = _slope_gaps(excess_return(data, bill, has_dividends=has_dividends), data)
        labels = "with" if has_dividends else "without", bill
        found[*labels, "slopes"] = gaps.size
        found[*labels, "equal to 3 decimals"] = (gaps <= 0.0005).sum()
        found[*labels, "median gap"] = np.median(gaps)
    return Outcome(estimates(found, {}, ["dividends", "bill", "measure"]).drop(columns="paper"))


EXPERIMENTS = (
    Experiment(
        "thesis-returns",
        "Four definitions of the stock return, against the slopes of Table 3.10",
        _each_definition,
        files=["goyal-welch"],
    ),
)
