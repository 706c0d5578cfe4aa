"""`bonferroni_eta`: the first-stage level η₁ at which a Bonferroni test has the size it claims.

The test rejects in its lower tail when the t-ratio is below the least α-quantile of L(c, δ) over
a 1 − η₁ interval for c. Its size rises with η₁, and tends to α as c → −∞ whatever η₁ is. So η₁ is
the largest level at which no c gives a size above (1 + `TOLERANCE`)·α. The upper tail at δ is the
lower tail at −δ, so each tail has its own level.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

import cvtables
from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.engine.histogram import Draw
from mcsim.engine.jobs import Job, chunk_rng, fingerprint
from mcsim.estimators import confidence_belts as belts
from mcsim.processes.functionals import (
    adf_t_ratios,
    draw_paths,
    expand,
    gls_t_ratios,
    least_squares_moments,
)
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, chunk_reps, symmetric

TOLERANCE = 0.08
TRUE_C = np.array([-400.0, -200, -100, -60, -40, -28, -20, -14, -10, -7, -5, -3, -1.5, 0])

_STAGES = tuple(belts.FIRST_STAGES)
# The first-stage statistic is counted between these of its quantiles, and DF(c) in even bins.
_STAT_SCORES = np.linspace(-3.6, 3.6, 145)
_RATIO_STEP, _RATIO_BINS = 0.05, 260
_RATIOS = _RATIO_STEP * (np.arange(_RATIO_BINS) + 0.5) - 7
_BATCH = 1000


@dataclass(frozen=True)
class JointCounts:
    counts: Ints  # (first stage, true c, statistic's bin, DF's bin)

    @property
    def failures(self) -> Ints:
        return np.zeros(1, dtype=np.int64)  # both statistics are always finite

    def merge(self, later: Self) -> Self:
        return replace(self, counts=self.counts + later.counts)


class _JointBlock(Block):
    def job(self, seed: int) -> Job:
        identity = fingerprint(self.draw(chunk_rng(seed, "pilot", 0), 64))
        simulate = partial(_counted, self.draw)
        return Job(simulate, JointCounts, self.reps, self.chunk_reps, self.stream, identity)


def _plan(grid: Nodes, reps: int) -> list[Block]:
    edges = np.array([_statistic_quantiles(stage, _STAT_SCORES) for stage in _STAGES])
    return [
        _JointBlock(partial(_bins, edges), partial(_summarise, grid), {}, reps, chunk_reps(5), "")
    ]


def _statistic_quantiles(stage: str, scores: Floats) -> Floats:
    return cvtables.load(belts.FIRST_STAGES[stage]).grid(ndtr(scores), trend="c", c=TRUE_C)


def _bins(edges: Floats, rng: np.random.Generator, reps: int) -> Floats:
    """Each draw's place in `JointCounts.counts`, flattened."""
    series = expand(TRUE_C)
    paths = draw_paths(series, rng, reps)
    score, information = (moment[:, 1] for moment in least_squares_moments(series, paths))
    ratio = np.rint((score / np.sqrt(information) - _RATIOS[0]) / _RATIO_STEP)
    stats = {"adf": adf_t_ratios(series, paths)[:, 1], "dfgls": gls_t_ratios(series, paths)[:, 0]}
    rows = [
        (s * TRUE_C.size + j) * (_STAT_SCORES.size + 1)
        + np.searchsorted(edges[s, j], stats[stage][:, j])
        for s, stage in enumerate(_STAGES)
        for j in range(TRUE_C.size)
    ]
    return np.array(rows) * _RATIO_BINS + np.tile(np.clip(ratio, 0, _RATIO_BINS - 1), 2).T


def _counted(bins: Draw, rng: np.random.Generator, reps: int) -> JointCounts:
    shape = len(_STAGES), TRUE_C.size, _STAT_SCORES.size + 1, _RATIO_BINS
    places = [
        bins(rng, min(_BATCH, reps - done)).astype(np.int32) for done in range(0, reps, _BATCH)
    ]
    return JointCounts(
        np.bincount(np.hstack(places).ravel(), minlength=np.prod(shape)).reshape(shape)
    )


def _summarise(grid: Nodes, joint: JointCounts) -> tuple[Floats, Floats]:
    values, errors = np.empty((2, *(nodes.size for nodes in grid.values())))
    scores = ndtri(belts.FIRST_STAGE_TAILS)
    for s, stage in enumerate(grid["first_stage"]):
        for d, delta in enumerate(grid["delta"]):
            size, error = sizes(joint.counts[_STAGES.index(stage)], stage, delta, grid["prob"])
            for k, level in enumerate(grid["prob"]):
                worst = np.maximum.accumulate(size[:, k].max(axis=1))
                score = np.interp((1 + TOLERANCE) * level, worst, scores)
                values[s, d, k], errors[s, d, k] = 2 * ndtr(score), 0.0
                if scores[0] < score < scores[-1]:
                    j = np.searchsorted(scores, score)
                    slope = 2 * np.diff(belts.FIRST_STAGE_TAILS)[j - 1] / np.diff(worst)[j - 1]
                    errors[s, d, k] = slope * error[j, k, size[j, k].argmax()]
    # Lowering η₁ is always safe, and a p-value needs it to rise with the level.
    return np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1], errors


def sizes(counts: Ints, stage: str, delta: float, levels: Floats) -> tuple[Floats, Floats]:
    """The lower tail's size and its standard error, shaped (first-stage tail, level, true c)."""
    middles = np.clip(np.append(_STAT_SCORES, 3.65) - np.diff(_STAT_SCORES)[0] / 2, -3.7, 3.7)
    stats = _statistic_quantiles(stage, middles).ravel()
    table, tails = cvtables.load(belts.FIRST_STAGES[stage]), belts.FIRST_STAGE_TAILS
    firsts, lasts = map(belts.place_of_c, belts.invert_belt(table, "c", stats, tails))
    limit = cvtables.load("limit_t").grid(levels, trend="c", c=belts.BOUNDS_C, delta=[delta, delta])
    surface = np.ascontiguousarray(limit.transpose(2, 1, 0))

    # Integrate the normal part exactly: given the bins, the chance of a t-ratio below each x.
    x = np.arange(-7, 3, 0.02)
    chance = ndtr((x - delta * _RATIOS[:, None]) / max(np.sqrt(1 - delta**2), _RATIO_STEP / 2))
    reps = counts[0].sum()
    moments = counts.reshape(stats.size, -1) / reps @ np.array([chance, chance**2])
    found = np.empty((2, tails.size, levels.size, TRUE_C.size))
    for j in range(tails.size):
        places = np.full((stats.size, levels.size), float(j))
        bounds = belts.lower_bounds(surface, np.zeros(stats.size), places, firsts, lasts)
        place = np.interp(bounds, x, range(x.size))
        rows, left = np.arange(stats.size)[:, None], np.minimum(place.astype(int), x.size - 2)
        below = moments[:, rows, left] * (1 + left - place) + moments[:, rows, left + 1] * (
            place - left
        )
        found[:, j] = below.reshape(2, TRUE_C.size, -1, levels.size).sum(axis=2).swapaxes(1, 2)
    return found[0], np.sqrt((found[1] - found[0] ** 2) / reps)


def _preset(reps: int, deltas: list[float], levels: list[float]) -> Preset:
    return Preset(reps, {"first_stage": _STAGES, "delta": symmetric(deltas, 0), "prob": levels})


RECIPE = Recipe(
    name="bonferroni_eta",
    title="Calibrated first-stage level of the Bonferroni predictive test",
    law=(
        "Not a law: quantile holds eta1, and prob the level of a lower-tailed test. eta1 is the "
        "largest level of an equal-tailed interval for c at which the test's limiting size is at "
        f"most {1 + TOLERANCE:g} prob for every c from {TRUE_C[0]:g} to {TRUE_C[-1]:g}."
    ),
    sign_convention="For an upper-tailed test, look up minus delta.",
    steps=axes.SINE_SERIES,
    parameters=(
        Parameter(Axis("first_stage", np.array(_STAGES), "statistic that is inverted for c")),
        Parameter(Axis("delta", np.array([-1, 1]), "weight on the Dickey-Fuller term", degree=1)),
        Parameter(replace(axes.PROB.template, nodes=np.array([1e-4, 0.5]), long_name="level")),
    ),
    presets={
        "quick": _preset(100_000, [0, 0.5, 0.9], [0.025, 0.05, 0.1]),
        "release": _preset(
            4_000_000,
            [*np.arange(0, 0.99, 0.05), 1],
            [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2],
        ),
    },
    plan=_plan,
)
