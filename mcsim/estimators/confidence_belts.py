"""Stock's (1991) confidence intervals for c, and Bonferroni bounds over them."""

import numpy as np

import cvtables
from cvtables import Table
from mcsim.array_types import Floats
from mcsim.jit import kernel

FIRST_STAGES = {"adf": "adf_t", "dfgls": "dfgls_t"}
# η₁/2, for which intervals are computed; any other is read between them.
FIRST_STAGE_TAILS = np.array([0.0001, 0.001, 0.005, 0.0125, 0.025, *np.arange(1, 11) / 20])
# The values of c over which bounds are taken. At 30 the t-ratio's law is close to normal again.
BOUNDS_C = np.concatenate(
    [
        [-np.inf, -5000, -2000, -1000, -500, -300, -200, -140, -100, -70, -50, -38, -28, -20],
        [-16, -13, -10, -8, -6.5, -5, -4, -3, -2.25, -1.5, -1, -0.5],
        np.arange(0, 6, 0.25),
        [6, 6.5, 7, 8, 9.5, 12, 17, 30],
    ]
)

# Between the tables' nodes the belts are read as straight lines through this many more points.
_REFINEMENT = 4


def c_intervals(
    table: str, trend: str, stats: Floats, tails: Floats, nobs: int | None
) -> tuple[Floats, Floats]:
    if nobs is None:
        return invert_belt(cvtables.load(table), trend, stats, tails)
    return finite_sample_interval(cvtables.load(table), trend, stats, tails, nobs)


def invert_belt(table: Table, trend: str, stats: Floats, tails: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest c that accept each statistic, shaped (stats, tails).

    A c accepts when the statistic is between its `tail` and 1 − `tail` quantiles. Those are not
    monotone at positive c, so the accepted set can have a hole, which the interval covers. An
    end is infinite where the set reaches the edge of the table.
    """
    nodes = table.axes["c"].nodes
    c = np.interp(
        np.arange((nodes.size - 1) * _REFINEMENT + 1) / _REFINEMENT, range(nodes.size), nodes
    )
    probs = np.concatenate([tails, 1 - tails])
    low, high = np.split(table.grid(probs, trend=trend, c=c).T, 2)
    # The envelopes are monotone, and first reach a value where the quantiles themselves do.
    reaches = np.maximum.accumulate(high, axis=1)
    leaves = np.minimum.accumulate(low[:, ::-1], axis=1)[:, ::-1]
    lower = [_crossing(stats, *curves, c, "left") for curves in zip(reaches, high, strict=True)]
    upper = [_crossing(stats, *curves, c, "right") for curves in zip(leaves, low, strict=True)]
    return np.transpose(lower), np.transpose(upper)


def _crossing(stats: Floats, envelope: Floats, curve: Floats, c: Floats, side: str) -> Floats:
    after = np.searchsorted(envelope, stats, side=side)  # type: ignore[call-overload]
    k = np.clip(after, 1, c.size - 1)
    found = c[k - 1] + (stats - curve[k - 1]) / (curve[k] - curve[k - 1]) * (c[k] - c[k - 1])
    below, above = (-np.inf, c[-1]) if side == "left" else (c[0], np.inf)
    found = np.select([after == 0, after == c.size], [below, above], found)
    return np.where(np.isnan(stats), np.nan, found)


def finite_sample_interval(
    table: Table, trend: str, t_ratios: Floats, tails: Floats, n: int
) -> tuple[Floats, Floats]:
    """`invert_belt` for a t-ratio from n observations, valid for any root from −1 up.

    The limit law assumes |c| ≪ n. For a stationary AR(1) with root cos θ, the t-ratio is about
    −√n·tan(θ/2), and θ̂ has variance 1/n. So √n·arctan(t/√n) behaves like the limit t-ratio at
    c = −nθ²/2, whatever the root, and near a unit root it is t itself.
    """

    def back(c: Floats) -> Floats:
        angle = np.minimum(np.sqrt(-2 * np.minimum(c, 0) / n), np.pi)
        return np.where(c < 0, n * (np.cos(angle) - 1), c)

    lower, upper = invert_belt(table, trend, stabilised(t_ratios, n), tails)
    return back(lower), back(upper)


def stabilised(t_ratios: Floats, n: int) -> Floats:
    return np.where(t_ratios < 0, np.sqrt(n) * np.arctan(t_ratios / np.sqrt(n)), t_ratios)


def limit_c(c: Floats, n: int) -> Floats:
    """The c of the limit law that the `stabilised` t-ratio follows when the root is 1 + c/n."""
    return np.where(c < 0, -n * np.arccos(np.clip(1 + c / n, -1, 1)) ** 2 / 2, c)


def place_of_c(c: Floats) -> Floats:
    """Fractional positions in BOUNDS_C, on a scale that has room for −∞."""
    scaled = [(31 - np.minimum(values, BOUNDS_C[-1])) ** -0.5 for values in (c, BOUNDS_C)]
    return np.ascontiguousarray(np.interp(*scaled, np.arange(BOUNDS_C.size)))  # type: ignore[call-overload]


@kernel
def lowest_between(surface: Floats, place: float, first: float, last: float) -> float:
    """The least of `surface[place, first..last]`, reading linearly between rows and columns."""
    row = min(int(place), len(surface) - 2)
    share = place - row

    def at(column: int) -> float:
        return (1 - share) * surface[row, column] + share * surface[row + 1, column]

    lowest = np.inf
    for end in (first, last):
        column = min(int(end), surface.shape[1] - 2)
        lowest = min(lowest, at(column) + (end - column) * (at(column + 1) - at(column)))
    for column in range(int(first) + 1, int(np.ceil(last))):
        lowest = min(lowest, at(column))
    return lowest


@kernel
def lower_bounds(
    surface: Floats, weight_places: Floats, tail_places: Floats, firsts: Floats, lasts: Floats
) -> Floats:
    """Lower critical values, shaped (series, prob): the least quantile over each interval for c.

    `surface` holds quantiles by (prob, weight, c). `firsts` and `lasts` hold each series'
    intervals by (series, first-stage tail). A place is a fractional position on such an axis.
    """
    bounds = np.full(tail_places.shape, np.nan)
    for i in range(len(bounds)):
        if np.isnan(weight_places[i] + firsts[i, 0]):
            continue
        for k in range(len(surface)):
            j = min(int(tail_places[i, k]), firsts.shape[1] - 2)
            share = tail_places[i, k] - j
            first = firsts[i, j] + share * (firsts[i, j + 1] - firsts[i, j])
            last = lasts[i, j] + share * (lasts[i, j + 1] - lasts[i, j])
            bounds[i, k] = lowest_between(surface[k], weight_places[i], first, last)
    return bounds
