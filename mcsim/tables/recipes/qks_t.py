"""`qks_t`: the Kolmogorov–Smirnov statistic of the quantile unit-root t-ratios."""

from mcsim.tables import quantile_process

RECIPE = quantile_process.recipe(
    "qks_t",
    "Quantile Kolmogorov-Smirnov unit-root statistic",
    "The maximum of |t(tau)|",
    is_supremum=True,
)
