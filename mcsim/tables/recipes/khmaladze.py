"""`khmaladze`: the limit of the transformed Kolmogorov–Smirnov statistic (KX06 Theorem 4)."""

from mcsim.tables import suprema

RECIPE = suprema.recipe(
    "khmaladze",
    "Khmaladze's Kolmogorov-Smirnov statistic",
    "The supremum over tau in [trim, 1 - trim] of the L1 norm of a q-dimensional Brownian motion "
    "that starts from 0 at tau = 0.",
    is_wald=False,
)
