"""`adf_coef`: the Dickey–Fuller coefficient statistic n·(root − 1), when the root is 1 + c/n."""

from mcsim.array_types import Floats
from mcsim.processes.functionals import Expansion, Paths, least_squares_moments
from mcsim.tables import axes, least_squares


def _statistic(series: Expansion, paths: Paths) -> Floats:
    score, information = least_squares_moments(series, paths)
    return series.c + score / information


RECIPE = least_squares.recipe(
    "adf_coef",
    "Augmented Dickey-Fuller coefficient statistic",
    "c + int(D dW) / int(D^2), where D is the Ornstein-Uhlenbeck process dJ = c J dr + dW, "
    "J(0) = 0, raw, demeaned or detrended.",
    _statistic,
    axes.TRENDS,
    explodes=False,
)
