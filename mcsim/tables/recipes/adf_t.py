"""`adf_t`: the Dickey–Fuller t-ratio for a unit root, when the root is 1 + c/n."""

from mcsim.processes.functionals import adf_t_ratios
from mcsim.tables import axes, least_squares

RECIPE = least_squares.recipe(
    "adf_t",
    "Augmented Dickey-Fuller t-ratio",
    "c * sqrt(int(D^2)) + int(D dW) / sqrt(int(D^2)), where D is the Ornstein-Uhlenbeck process "
    "dJ = c J dr + dW, J(0) = 0, raw, demeaned or detrended.",
    adf_t_ratios,
    axes.TRENDS,
    explodes=True,
)
