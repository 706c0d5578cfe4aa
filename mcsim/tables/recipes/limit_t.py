"""`limit_t`: the limit law of quantile, rank and covariate t-ratios when the root is near one."""

from functools import partial

import numpy as np

from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.engine.histogram import Histogram
from mcsim.processes.functionals import Expansion, draw_dickey_fuller, expand, trend_position
from mcsim.tables import axes
from mcsim.tables.mixture import mixture_quantiles
from mcsim.tables.recipe import (
    Block,
    Nodes,
    Parameter,
    Preset,
    Recipe,
    batches,
    chunk_reps,
    symmetric,
)


def dickey_fuller_blocks(
    grid: Nodes, c_part: Ints, trends: list[int], deltas: Floats, reps: int
) -> list[Block]:
    """Blocks that give L(c, δ), shaped (trends, c, deltas, probs). All c share their paths."""
    blocks, c, probs = [], grid["c"], grid["prob"]
    for batch in batches(c_part.size, 128):
        part = c_part[batch]
        # At c = −∞ the law is N(0, 1) exactly, so what is drawn there is not used.
        is_limit = np.isinf(c[part])
        blocks.append(
            Block(
                draw=partial(_draw, expand(np.where(is_limit, 0.0, c[part])), trends),
                summarise=partial(_summarise, is_limit, deltas, probs),
                where={"c": part},
                reps=reps,
                chunk_reps=chunk_reps(5),
                stream="Ornstein-Uhlenbeck",
            )
        )
    return blocks


def _draw(series: Expansion, trends: list[int], rng: np.random.Generator, reps: int) -> Floats:
    return draw_dickey_fuller(series, rng, reps)[:, trends]


def _summarise(
    is_limit: np.ndarray, deltas: Floats, probs: Floats, draws: Histogram
) -> tuple[Floats, Floats]:
    values, errors = mixture_quantiles(draws, deltas, probs)
    normal, _ = mixture_quantiles(draws, np.zeros(1), probs)
    values[:, is_limit], errors[:, is_limit] = normal[:, is_limit], 0.0
    return values, errors


def _plan(grid: Nodes, reps: int, boost_long_tails: bool = False) -> list[Block]:
    trends = [trend_position(trend) for trend in grid["trend"]]
    # The lower tail is long here, and needs more replications for the same standard error.
    boosts = np.where(boost_long_tails & (grid["c"] > 4.8) & (grid["c"] < 7.8), 2, 1)
    return [
        block
        for boost in np.unique(boosts).tolist()
        for block in dickey_fuller_blocks(
            grid, np.flatnonzero(boosts == boost), trends, grid["delta"], reps * boost
        )
    ]


_RELEASE_C = np.concatenate(
    [
        [-np.inf, -5000, -1500, -600, -300, -160, -100, -70, -50, -38, -28, -20, -15, -12, -10],
        [-8, -6.5, -5, -4, -3, -2.25, -1.5, -1, -0.5],
        # With no deterministic terms, DF(c) has a cusp at −√(2c) that moves through the quantiles.
        np.arange(0, 1.6, 0.08).round(2),
        np.arange(1.6, 5.5, 0.15).round(2),
        [5.75, 6, 6.3, 6.6, 7, 7.5, 8, 8.5, 9, 9.5, 10, 11, 12, 13.5, 15, 17.5, 20, 23, 26.5, 30],
    ]
)
_RELEASE_DELTA = np.concatenate(
    [[0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.78, 0.85, 0.9], [0.93, 0.955, 0.975, 0.987, 0.994, 0.998, 1]]
)

RECIPE = Recipe(
    name="limit_t",
    title="Limit law of t-ratios with a root near one",
    law=(
        "L(c, delta) = delta * DF(c) + sqrt(1 - delta^2) * Z, where DF(c) = int(D dW) / "
        "sqrt(int(D^2)), D is the Ornstein-Uhlenbeck process dJ = c J dr + dW, J(0) = 0, raw, "
        "demeaned or detrended, and Z is an independent standard normal."
    ),
    sign_convention=axes.ROOT_CONVENTION,
    steps=axes.SINE_SERIES,
    parameters=(
        axes.trend_axis(axes.TRENDS),
        axes.LOCAL_TO_UNITY,
        Parameter(Axis("delta", np.array([-1, 1]), "weight on the Dickey-Fuller term")),
        axes.PROB,
    ),
    presets={
        "quick": Preset(
            200_000,
            {
                "trend": axes.TRENDS,
                "c": [-np.inf, -200, -50, -20, -10, -5, -2, -1, 0, 1, 2, 3, 4, 5],
                "delta": axes.QUICK_WEIGHTS,
                "prob": axes.QUICK_PROBS,
            },
        ),
        "release": Preset(
            50_000_000,
            {
                "trend": axes.TRENDS,
                "c": _RELEASE_C,
                "delta": symmetric(_RELEASE_DELTA, 0),
                "prob": axes.FINE_PROBS,
            },
            plan=partial(_plan, boost_long_tails=True),
        ),
    },
    plan=_plan,
)
