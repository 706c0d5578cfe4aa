"""`sup_wald`: the limit of the largest Wald statistic over quantiles (KX06 Theorem 3)."""

from mcsim.tables import suprema

RECIPE = suprema.recipe(
    "sup_wald",
    "Supremum of the Wald process",
    "The supremum over tau in [trim, 1 - trim] of |B(tau)|^2 / (tau (1 - tau)), where B is a "
    "q-dimensional Brownian bridge and the norm is Euclidean.",
    is_wald=True,
)
