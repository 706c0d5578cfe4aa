"""`campbell_yogo_levels`: the first-stage levels of Campbell and Yogo's (2006) Bonferroni Q-test.

Take δ < 0. At a guess c̃, the Q-statistic tends to Z + δ·(c̃ − c)·κ/√(1 − δ²), where κ² = ∫D² for
the demeaned process D, and Z is independent of it. The right tail is tested at the upper end of
the DF-GLS interval for c, and the left tail at its lower end. Each end's tail probability is the
largest at which no c in `TRUE_C` gives that tail of the test more than its level.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from cvtables import Axis
from mcsim.array_types import Floats
from mcsim.engine.histogram import Histogram
from mcsim.estimators.confidence_belts import c_intervals
from mcsim.processes.functionals import draw_paths, expand, gls_t_ratios, least_squares_moments
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, chunk_reps

TRUE_C = np.array([-50.0, -35, -25, -17, -12, -8, -5, -3, -1.5, 0, 1, 2, 3, 4, 5])

_ENDS = ("lower", "upper")
_TAIL_SCORES = np.linspace(-2.8, 0.2, 21)
_FARTHEST_C = -1000.0, 10.0  # an interval that leaves the table is cut here


def _plan(grid: Nodes, reps: int) -> list[Block]:
    return [Block(_margins, partial(_summarise, grid), {}, reps, chunk_reps(60), "")]


def _margins(rng: np.random.Generator, reps: int) -> Floats:
    """κ times how far each end is beyond the true c, shaped (reps, end, c, tail probability)."""
    series = expand(TRUE_C)
    paths = draw_paths(series, rng, reps)
    kappa = np.sqrt(least_squares_moments(series, paths)[1][:, 1, :, None])
    stats = gls_t_ratios(series, paths)[:, 0].ravel()
    lower, upper = (
        np.clip(end, *_FARTHEST_C).reshape(reps, TRUE_C.size, -1) - TRUE_C[:, None]
        for end in c_intervals("dfgls_t", "c", stats, ndtr(_TAIL_SCORES), None)
    )
    return np.stack([-lower * kappa, upper * kappa], axis=1)


def _summarise(grid: Nodes, margins: Histogram) -> tuple[Floats, Floats]:
    values, errors = np.zeros((2, *(nodes.size for nodes in grid.values())))
    reps = margins.counts[0, 0, 0].sum()
    for e, end in enumerate(map(_ENDS.index, grid["end"])):
        shares = margins.counts[end] / reps
        edges = np.array([margins.edges((end, *cell)) for cell in np.ndindex(shares.shape[:2])])
        middles = ((edges[:, 1:] + edges[:, :-1]) / 2).reshape(shares.shape)
        for d, k in np.ndindex(values.shape[1:]):
            delta, level = grid["delta"][d], grid["prob"][k]
            chance = ndtr(ndtri(level) + delta / np.sqrt(1 - delta**2) * middles)
            size = (shares * chance).sum(axis=-1)
            error = np.sqrt(np.maximum((shares * chance**2).sum(axis=-1) - size**2, 0) / reps)
            values[e, d, k], errors[e, d, k] = _largest_tail(size, error, float(level))
    # Lowering a tail probability is always safe, and a table's values must rise with `prob`.
    return np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1], errors


def _largest_tail(size: Floats, error: Floats, level: float) -> tuple[float, float]:
    """With its standard error, from sizes shaped (c, tail probability)."""
    worst = np.maximum.accumulate(size.max(axis=0))
    score = np.interp(ndtri(level), ndtri(worst), _TAIL_SCORES)
    j = int(np.clip(np.searchsorted(_TAIL_SCORES, score), 1, _TAIL_SCORES.size - 1))
    slope = np.diff(ndtr(_TAIL_SCORES))[j - 1] / max(worst[j] - worst[j - 1], 1e-12)
    return ndtr(score), slope * error[size[:, j].argmax(), j]


def _preset(reps: int, deltas: list[float], levels: list[float]) -> Preset:
    return Preset(reps, {"end": _ENDS, "delta": deltas, "prob": levels})


RECIPE = Recipe(
    name="campbell_yogo_levels",
    title="First-stage levels of Campbell and Yogo's Bonferroni Q-test",
    law=(
        "Not a law: quantile holds the tail probability of one end of the DF-GLS interval for c, "
        "and prob the level of a one-tailed Q-test. It is the largest at which the test's limiting "
        f"size is at most prob for every c from {TRUE_C[0]:g} to {TRUE_C[-1]:g}."
    ),
    sign_convention="delta is negative; negate the predictor if it is not.",
    steps=axes.SINE_SERIES,
    parameters=(
        Parameter(Axis("end", np.array(_ENDS), "end of the interval for c")),
        Parameter(
            Axis("delta", np.array([-0.999, -0.025]), "correlation of the innovations", degree=1)
        ),
        Parameter(replace(axes.PROB.template, nodes=np.array([0.005, 0.1]), long_name="level")),
    ),
    presets={
        "quick": _preset(20_000, [-0.95, -0.75, -0.5, -0.25], [0.025, 0.05]),
        "release": _preset(
            300_000,
            [-0.999, -0.995, -0.9875, *np.arange(-39, 0) / 40],
            [0.005, 0.01, 0.025, 0.05, 0.075, 0.1],
        ),
    },
    plan=_plan,
)
