"""The line search of the simplex method: which residual does a moving fit stop at?

A residual's `speed` is the fit's rise at that point divided by the residual, so the fastest one
is reached first, and those with no positive speed are never reached. Each one that is passed
adds its |rise| to the objective's slope, and the best step ends where the slope turns positive.
"""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.jit import in_place

# Marks the residuals that the step goes past. No real speed is this large and negative.
PASSED = -np.inf

# A point that barely moves would make a singular basis.
_SMALLEST_PIVOT = 1e-9
# Warm starts pass few points, for which repeated scans beat sorting.
_SCANS = 12


@in_place
def line_search(speed: Floats, rise: Floats, slope: float, passed: Ints) -> tuple[int, int]:
    """The point at which the step ends (−1 if none), and how many it lists in `passed`."""
    for count in range(_SCANS):
        point = fastest(speed.view(np.int64), 0, speed.size)
        if point < 0:
            return -1, count
        slope += abs(rise[point])
        if slope >= 0 and abs(rise[point]) > _SMALLEST_PIVOT:
            return point, count
        speed[point] = PASSED
        passed[count] = point
    return _long_search(speed, rise, slope, passed, _SCANS)


@in_place
def fastest(speed_bits: Ints, start: int, stop: int) -> int:
    """The position of the largest positive speed, or −1.

    Positive doubles sort like their bits, and a maximum of integers vectorises.
    """
    largest = 0
    for k in range(np.uintp(start), np.uintp(stop)):
        largest = max(largest, speed_bits[k])
    if largest == 0:
        return -1
    position = 0
    for k in range(np.uintp(start), np.uintp(stop)):
        position = max(position, np.intp(k) if speed_bits[k] == largest else 0)  # type: ignore[assignment]
    return position


@in_place
def _long_search(
    speed: Floats, rise: Floats, slope: float, passed: Ints, count: int
) -> tuple[int, int]:
    """A weighted quickselect, in linear time. It reorders the candidates inside `passed`.

    Its loops write first and count afterwards, since a branch on a speed cannot be predicted.
    So `passed` needs one spare place.
    """
    total = count
    for point in range(speed.size):
        passed[total] = point
        total += speed[point] > 0
    stop = total
    while count < total:
        if count == stop:
            stop = total
        pivot = passed[(count + stop) // 2]
        passed[(count + stop) // 2] = passed[stop - 1]
        split, weight = _partition(speed, rise, passed, count, stop - 1, pivot)
        passed[stop - 1], passed[split] = passed[split], pivot
        if split > count and slope + weight >= 0:
            stop = split
            continue
        slope += weight + abs(rise[pivot])
        if slope >= 0 and abs(rise[pivot]) > _SMALLEST_PIVOT:
            return pivot, split
        count = split + 1
    return -1, count


@in_place
def _partition(
    speed: Floats, rise: Floats, points: Ints, start: int, stop: int, pivot: int
) -> tuple[int, float]:
    """Move the points that are faster than `pivot` to the front; return their end and Σ|rise|."""
    split, weight, bar = np.uintp(start), 0.0, speed[pivot]
    for k in range(np.uintp(start), np.uintp(stop)):
        point = points[k]
        pace = speed[np.uintp(point)]
        # Equal speeds are split by position, so that ties cannot make the search quadratic.
        is_faster = (pace > bar) | ((pace == bar) & (point < pivot))
        points[k], points[split] = points[split], point
        weight += is_faster * abs(rise[np.uintp(point)])
        split += np.uintp(is_faster)
    return int(np.intp(split)), weight
