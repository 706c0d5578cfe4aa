"""What the least-squares tables share: one statistic of each path, over trend and c."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cvtables import Axis
from mcsim.array_types import Floats
from mcsim.engine.histogram import Histogram
from mcsim.processes.functionals import LOWEST_C, Expansion, Paths, draw_paths, expand
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, batches, chunk_reps

# Returns an array shaped (reps, the recipe's trends, c).
Statistic = Callable[[Expansion, Paths], Floats]

# The statistics drift like √|c| or c, which are both polynomials on this scale.
_C = Axis(
    "c",
    np.array([LOWEST_C, 15]),
    "local-to-unity parameter",
    scale="power",
    origin=30,
    exponent=0.5,
)
_RELEASE_C = np.concatenate(
    [
        [-100_000, -50_000, -25_000, -12_000, -6000, -3000, -1500, -800, -450, -270, -170, -110],
        [-75, -52, -38, -28, -20, -15, -12, -10, -8, -6.5, -5, -4, -3, -2.25, -1.5, -1, -0.5],
        np.arange(0, 8.1, 0.25),
        [8.4, 8.8, 9.2, 9.6, 10],
    ]
)


def recipe(
    name: str,
    title: str,
    law: str,
    statistic: Statistic,
    trends: Sequence[str],
    explodes: bool,
    c_exponent: float = 0.5,
) -> Recipe:
    """A statistic that `explodes` like e^c is counted on the asinh scale.

    One that vanishes like 1/|c| needs a negative `c_exponent`.
    """
    quick_c = [-100, -50, -25, -12, -5, -2, -1, 0, 1, 2, 3]
    return Recipe(
        name=name,
        title=title,
        law=law,
        sign_convention=axes.ROOT_CONVENTION,
        steps=axes.SINE_SERIES,
        parameters=(
            axes.trend_axis(trends),
            Parameter(replace(_C, exponent=c_exponent)),
            axes.PROB,
        ),
        presets={
            "quick": Preset(200_000, {"trend": trends, "c": quick_c, "prob": axes.QUICK_PROBS}),
            "release": Preset(8_000_000, {"trend": trends, "c": _RELEASE_C, "prob": axes.PROBS}),
        },
        plan=partial(_plan, statistic, list(trends), explodes),
    )


def _plan(
    statistic: Statistic, trends: list[str], explodes: bool, grid: Nodes, reps: int
) -> list[Block]:
    chosen = [trends.index(trend) for trend in grid["trend"]]
    return [
        Block(
            draw=partial(_draw, statistic, expand(grid["c"][part]), chosen, explodes),
            summarise=partial(_summarise, grid["prob"], explodes),
            where={"c": part},
            reps=reps,
            chunk_reps=chunk_reps(8),
            stream="Ornstein-Uhlenbeck",
        )
        for part in batches(grid["c"].size, 128)
    ]


def _draw(
    statistic: Statistic,
    series: Expansion,
    trends: list[int],
    explodes: bool,
    rng: np.random.Generator,
    reps: int,
) -> Floats:
    values = statistic(series, draw_paths(series, rng, reps))[:, trends]
    return np.arcsinh(values) if explodes else values


def _summarise(probs: Floats, explodes: bool, draws: Histogram) -> tuple[Floats, Floats]:
    values, errors = draws.quantiles(probs)
    return (np.sinh(values), np.cosh(values) * errors) if explodes else (values, errors)
