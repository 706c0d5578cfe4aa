"""`ers_pt`: Elliott, Rothenberg and Stock's (1996) point-optimal statistic P_T."""

from mcsim.processes.functionals import point_optimal_statistics
from mcsim.tables import axes, least_squares

RECIPE = least_squares.recipe(
    "ers_pt",
    "Point-optimal unit-root statistic P_T",
    "49 int(J^2) + 7 J(1)^2 with a constant, or 13.5^2 int(V^2) + 14.5 V(1)^2 with a trend, where "
    "J is the Ornstein-Uhlenbeck process dJ = c J dr + dW, J(0) = 0, and V is J GLS-detrended at "
    "c = -13.5.",
    point_optimal_statistics,
    axes.INTERCEPT_TRENDS,
    explodes=True,
    c_exponent=-0.5,
)
