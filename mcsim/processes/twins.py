"""The processes' inner loops in numpy, for when they are interpreted. See `jit.interpreter`."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.jit.interpreter import twin
from mcsim.processes import functionals, recursions
from mcsim.processes.functionals import Expansion, Paths


@twin(functionals._sum_series)
def _sum_series(series: Expansion, normals: Floats, paths: Floats, work: Floats) -> None:
    paths[0] = normals[:, -1:] * series.end_sd
    paths[1:4] = normals[:, :-2] @ series.linear.swapaxes(0, 1)
    paths[4] = normals[:, : len(series.variances)] ** 2 @ series.variances
    paths[4] += normals[:, -2:-1] ** np.arange(4) @ series.remainder


@twin(functionals.least_squares_moments)
def _least_squares_moments(series: Expansion, paths: Paths) -> tuple[Floats, Floats]:
    c, curve, drift, (end, cross, level, slope, square) = (
        series.c,
        series.curve,
        series.drift,
        paths,
    )
    from_bridge = 2 * end * cross + square
    mean, tilt = end * curve[1] + level, end * curve[2] + slope
    score = [
        end * end * drift[0] - 0.5 - c * from_bridge,
        -mean * (end * drift[1] - c * level),
        -tilt * (end * drift[2] - np.sqrt(12) * level - c * slope),
    ]
    information = [end * end * curve[0] + from_bridge, -mean * mean, -tilt * tilt]
    return np.stack(score, axis=1).cumsum(axis=1), np.stack(information, axis=1).cumsum(axis=1)


@twin(recursions.arma)
def _arma(errors: Floats, ar: Floats, ma: Floats) -> Floats:
    y = errors.T.copy()
    for lag, weight in enumerate(ma, 1):
        y[lag:] += weight * errors.T[:-lag]
    for t in range(1, len(y)):
        y[t] += ar[:t] @ y[t - 1 :: -1][: ar.size]
    return np.ascontiguousarray(y.T)
