"""The compiled recursions behind the processes, and the shape of what they return."""

from typing import Any

import numpy as np

from mcsim.array_types import Floats
from mcsim.checks import whole_number
from mcsim.errors import InputError
from mcsim.jit import kernel
from mcsim.replications import Replications


def start(n: int, rng: Any, reps: int | None) -> tuple[int, np.random.Generator, int]:
    """The checked length, generator and number of series."""
    count = 1 if reps is None else whole_number(reps, "reps", 1)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a numpy Generator or a whole number of at least 0, not {rng!r}"
        ) from None
    return whole_number(n, "n", 1), generator, count


def finish(series: Floats, reps: int | None) -> Floats:
    return series[0] if reps is None else Replications(series)


@kernel
def arma(errors: Floats, ar: Floats, ma: Floats) -> Floats:
    """y_t = Σ ar[j]·y_{t−1−j} + e_t + Σ ma[j]·e_{t−1−j} along each row, from a past of zeros."""
    y = np.empty_like(errors)
    for i in range(len(y)):
        for t in range(y.shape[1]):
            value = errors[i, t]
            for j in range(min(t, ma.size)):
                value += ma[j] * errors[i, t - 1 - j]
            for j in range(min(t, ar.size)):
                value += ar[j] * y[i, t - 1 - j]
            y[i, t] = value
    return y


def ar1(errors: Floats, root: float) -> Floats:
    return arma(np.ascontiguousarray(errors), np.array([float(root)]), np.empty(0))


@kernel
def var1(first: Floats, second: Floats, a: Floats) -> None:
    """Run a pair of innovations through a VAR(1) with the matrix `a`, in place."""
    for i in range(len(first)):
        for t in range(1, first.shape[1]):
            first[i, t] += a[0, 0] * first[i, t - 1] + a[0, 1] * second[i, t - 1]
            second[i, t] += a[1, 0] * first[i, t - 1] + a[1, 1] * second[i, t - 1]


@kernel
def random_coefficients(coefficients: Floats, past: Floats) -> Floats:
    """y_t = θ[0, t] + Σ θ[j, t]·y_{t−j} for θ = coefficients[:, i], after the values `past`."""
    terms, count, n = coefficients.shape
    y = np.empty((count, n))
    for i in range(count):
        for t in range(n):
            value = coefficients[0, i, t]
            for j in range(1, terms):
                value += coefficients[j, i, t] * (y[i, t - j] if t >= j else past[t - j])
            y[i, t] = value
    return y
