"""`kss_t`: the limit law of t-ratios on the cubed level, under a unit root."""

from functools import partial

import numpy as np

from mcsim.array_types import Floats
from mcsim.processes.cubic_limit import STEPS, draw_cubic_ratios
from mcsim.tables import axes
from mcsim.tables.mixture import mixture_quantiles
from mcsim.tables.recipe import Block, Nodes, Preset, Recipe, chunk_reps


def _plan(grid: Nodes, reps: int) -> list[Block]:
    draw = partial(_draw, [axes.INTERCEPT_TRENDS.index(trend) for trend in grid["trend"]])
    summarise = partial(mixture_quantiles, deltas=grid["delta"], probs=grid["prob"])
    return [Block(draw, summarise, {}, reps, chunk_reps(15), "cubed level")]


def _draw(trends: list[int], rng: np.random.Generator, reps: int) -> Floats:
    return draw_cubic_ratios(rng, reps)[:, trends]


RECIPE = Recipe(
    name="kss_t",
    title="Limit law of t-ratios on the cubed level (nonlinear adjustment)",
    law=(
        "delta * KSS + sqrt(1 - delta^2) * Z, where KSS = int(C dW) / sqrt(int(C^2)), C is the "
        "cube of the demeaned or detrended Brownian motion W, itself demeaned or detrended again, "
        "and Z is an independent standard normal."
    ),
    sign_convention="Small values speak against a unit root.",
    steps=f"{STEPS}, by Ito's formula and the trapezoid rule",
    parameters=(axes.trend_axis(axes.INTERCEPT_TRENDS), axes.WEIGHT, axes.PROB),
    presets={
        "quick": Preset(
            200_000,
            {"trend": axes.INTERCEPT_TRENDS, "delta": axes.QUICK_WEIGHTS, "prob": axes.QUICK_PROBS},
        ),
        "release": Preset(
            7_000_000,
            {"trend": axes.INTERCEPT_TRENDS, "delta": axes.WEIGHTS, "prob": axes.FINE_PROBS},
        ),
    },
    plan=_plan,
)
