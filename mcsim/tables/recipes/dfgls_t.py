"""`dfgls_t`: Elliott, Rothenberg and Stock's (1996) t-ratio, when the root is 1 + c/n."""

from mcsim.processes.functionals import gls_t_ratios
from mcsim.tables import axes, least_squares

RECIPE = least_squares.recipe(
    "dfgls_t",
    "DF-GLS t-ratio",
    "(V(1)^2 - 1) / (2 sqrt(int(V^2))), where V is the Ornstein-Uhlenbeck process "
    "dJ = c J dr + dW, J(0) = 0, itself (constant) or GLS-detrended at c = -13.5 (trend).",
    gls_t_ratios,
    axes.INTERCEPT_TRENDS,
    explodes=True,
)
