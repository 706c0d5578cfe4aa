"""`qcm_t`: the Cramér–von Mises statistic of the quantile unit-root t-ratios."""

from mcsim.tables import quantile_process

RECIPE = quantile_process.recipe(
    "qcm_t",
    "Quantile Cramer-von Mises unit-root statistic",
    "The integral of t(tau)^2, by the trapezoid rule,",
    is_supremum=False,
)
