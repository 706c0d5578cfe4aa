"""`dickey_fuller`: the t, coefficient and DF-GLS statistics under a unit root, by sample size."""

from functools import partial

import numpy as np

from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.engine.histogram import Histogram
from mcsim.processes.functionals import (
    adf_t_ratios,
    draw_paths,
    expand,
    gls_t_ratios,
    trend_position,
)
from mcsim.processes.random_walk_ratios import coefficient_quantiles, t_ratios
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, batches, chunk_reps

_STATISTICS = ("t", "coef", "gls")
_STATISTIC = Axis(
    "statistic", np.array(_STATISTICS), "t the t-ratio, coef n * (root - 1), gls the DF-GLS t-ratio"
)
_N = Axis(
    "n", np.array([20, 100_000]), "observations in the regression", scale="power", exponent=-1
)


def _plan(grid: Nodes, reps: int) -> list[Block]:
    """One block for all the finite n, which share their paths, and one for the limit."""
    blocks = []
    for part in (np.flatnonzero(np.isfinite(grid["n"])), np.flatnonzero(np.isinf(grid["n"]))):
        if part.size:
            sizes = grid["n"][part]
            is_limit = np.isinf(sizes[0])
            blocks.append(
                Block(
                    draw=_draw_limit if is_limit else partial(_draw, sizes.astype(np.int64)),
                    summarise=partial(_summarise, grid, sizes),
                    where={"n": part},
                    reps=reps,
                    chunk_reps=chunk_reps(2 if is_limit else 1 + sizes[-1] / 100),
                    stream="Ornstein-Uhlenbeck" if is_limit else "random walk",
                )
            )
    return blocks


def _draw(sizes: Ints, rng: np.random.Generator, reps: int) -> Floats:
    shapes = [(part.size, sizes[-1] + 1) for part in batches(reps, 2**18 // sizes[-1])]
    return np.concatenate([t_ratios(rng.standard_normal(shape), sizes) for shape in shapes])


def _draw_limit(rng: np.random.Generator, reps: int) -> Floats:
    series = expand(np.zeros(1))
    paths = draw_paths(series, rng, reps)
    plain = adf_t_ratios(series, paths)
    gls = np.concatenate([plain[:, :1], gls_t_ratios(series, paths)], axis=1)
    return np.stack([plain, gls], axis=1)


def _summarise(grid: Nodes, sizes: Floats, draws: Histogram) -> tuple[Floats, Floats]:
    trends, probs = [trend_position(trend) for trend in grid["trend"]], grid["prob"]
    t, gls = np.array(draws.quantiles(probs))[:, :, trends].swapaxes(0, 1)
    found = {"t": t, "gls": gls, "coef": np.zeros_like(t)}
    if "coef" in grid["statistic"]:
        found["coef"][0] = [
            [coefficient_quantiles(trend, n, probs) for n in sizes] for trend in grid["trend"]
        ]
    values, errors = np.stack([found[name] for name in grid["statistic"]], axis=1)
    return values, errors


_LABELS = {"statistic": _STATISTICS, "trend": axes.TRENDS}

RECIPE = Recipe(
    name="dickey_fuller",
    title="Dickey-Fuller statistics in finite samples",
    law=(
        "The regression of the change on the lagged level and the trend, with n observations, for "
        "the first n + 1 steps of a Gaussian random walk from zero. gls detrends at c = -7 or "
        "-13.5 (Elliott, Rothenberg and Stock 1996), and with no trend it is t. coef is not "
        "simulated but integrated (Imhof 1961), so its standard error is zero."
    ),
    sign_convention="Small values speak against a unit root.",
    steps=f"n; for the limit, {axes.SINE_SERIES}",
    parameters=(
        Parameter(_STATISTIC),
        axes.trend_axis(axes.TRENDS),
        Parameter(_N, is_whole=True, infinity=np.inf),
        axes.PROB,
    ),
    presets={
        "quick": Preset(200_000, {**_LABELS, "n": [20, 30, 50, 100], "prob": axes.QUICK_PROBS}),
        "release": Preset(
            12_000_000,
            {**_LABELS, "n": [20, 24, 30, 38, 50, 70, 110, 200, np.inf], "prob": axes.FINE_PROBS},
        ),
    },
    plan=_plan,
)
