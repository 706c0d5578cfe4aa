"""The report of a plain quantile regression."""

import numpy as np

from mcsim._wording import counted
from mcsim.inference.regression import QuantRegResult
from mcsim.reports import words
from mcsim.reports.layout import Grid, Report, describe


@describe.register
def _(result: QuantRegResult) -> Report:
    names = (*result.names, "objective")
    rows = np.vstack([np.atleast_2d(result.params).T, np.atleast_1d(result.objective)])
    table = Grid(
        ["tau", *words.tau_column(result.tau)],
        [[name, *words.significant_column(row)] for name, row in zip(names, rows, strict=True)],
    )
    return Report(
        "Quantile regression",
        [("Sample", counted(result.nobs, "observation"))],
        [table],
        [],
        "Each coefficient is the change in that quantile of y per unit of its regressor.",
    )
