"""`predictive_t`: the t-ratio of a predictive quantile regression, in finite samples."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.engine.histogram import Histogram
from mcsim.errors import InputError
from mcsim.estimators.normal import gaussian_weight
from mcsim.processes.functionals import trend_position
from mcsim.tables import axes
from mcsim.tables.mixture import reflect_negative
from mcsim.tables.predictive_grid import t_ratio_grid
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
from mcsim.tables.recipes.limit_t import dickey_fuller_blocks

_CELLS_PER_BLOCK = 1000
_HIGHEST_C = 15.0  # beyond it, the sums of squares of an explosive predictor lose their digits


def _plan(grid: Nodes, reps: int, boost_long_tails: bool = False) -> list[Block]:
    if grid["c"][-1] < -grid["n"][-1]:
        raise InputError("every c is below -n, where the root would be negative; raise c or n")
    blocks = []
    for position, n in enumerate(grid["n"]):
        if np.isinf(n):
            found = _limit_blocks(grid, reps)
        else:
            found = _finite_blocks(grid, int(n), reps, boost_long_tails)
        blocks += [replace(block, where={**block.where, "n": [position]}) for block in found]
    return blocks


def _limit_blocks(grid: Nodes, reps: int) -> list[Block]:
    weights = gaussian_weight(grid["delta"][:, None], grid["tau"]).ravel()
    every_c = np.arange(grid["c"].size)
    return dickey_fuller_blocks(grid, every_c, [trend_position("c")], weights, reps)


def _finite_blocks(grid: Nodes, n: int, reps: int, boost_long_tails: bool) -> list[Block]:
    """τ and 1−τ have one law, and −δ mirrors δ, so a quarter of the grid is simulated."""
    deltas, delta_of = np.unique(np.abs(grid["delta"]), return_inverse=True)
    tails = np.round(np.minimum(grid["tau"], 1 - grid["tau"]), 12)
    blocks = []
    for c_part, tau_part, boost in _regions(grid["c"], n * tails, boost_long_tails):
        taus, tau_of = np.unique(tails[tau_part], return_inverse=True)
        for part in batches(c_part.size, _CELLS_PER_BLOCK // (deltas.size * taus.size)):
            cells = part.size * deltas.size * taus.size
            blocks.append(
                Block(
                    draw=partial(_draw, n, _roots(grid["c"][c_part[part]], n), deltas, taus),
                    summarise=partial(_summarise, grid, delta_of, tau_of),
                    where={"c": c_part[part], "tau": tau_part},
                    reps=reps * boost,
                    chunk_reps=chunk_reps((cells + 30) * (0.3 + n / 1000)),
                    stream=f"predictive n={n}",
                )
            )
    return blocks


def _regions(
    c: Floats, points_beyond_tau: Floats, boost_long_tails: bool
) -> Iterator[tuple[Ints, Ints, int]]:
    """Positions on the c and τ axes, and the multiple of the replications that they get.

    Few points beyond τ give the t-ratio long tails, above all with an explosive predictor, and
    long tails need more replications for the same standard error.
    """
    if not boost_long_tails:
        yield np.arange(c.size), np.arange(points_beyond_tau.size), 1
        return
    k = points_beyond_tau
    for is_here, boosts in (
        (c <= 3.5, np.where(k < 28, 3 if k.min() < 3 else 2, 1)),
        (c > 3.5, np.select([k < 15, k < 28, k < 160], [5, 3, 2], 1)),
    ):
        for boost in np.unique(boosts):
            yield np.flatnonzero(is_here), np.flatnonzero(boosts == boost), int(boost)


def _roots(c: Floats, n: int) -> Floats:
    """1 + c/n. Below c = −n, where lookups are refused, it levels off smoothly at −½.

    The grid must be a box, and this padding lets interpolation near c = −n see no kink.
    """
    return np.where(c >= -n, 1 + c / n, ((n / np.minimum(c, -n)) ** 2 - 1) / 2)


def _draw(
    n: int, roots: Floats, deltas: Floats, taus: Floats, rng: np.random.Generator, reps: int
) -> Floats:
    ratios = np.empty((reps, roots.size, deltas.size, taus.size))
    for part in batches(reps, 2**18 // n):
        ratios[part] = t_ratio_grid(rng.standard_normal((part.size, 2, n + 1)), roots, deltas, taus)
    return ratios


def _summarise(
    grid: Nodes, delta_of: Ints, tau_of: Ints, draws: Histogram
) -> tuple[Floats, Floats]:
    def spread_out(levels: Floats) -> tuple[Floats, Floats]:
        values, errors = draws.quantiles(levels)
        return values[:, delta_of][:, :, tau_of], errors[:, delta_of][:, :, tau_of]

    return reflect_negative(spread_out, grid["delta"][:, None, None] < 0, grid["prob"])


_THESIS_C = np.concatenate(
    [
        np.arange(-100, -35, 1.25),
        np.arange(-35, -15, 1.0),
        np.arange(-150, 51) / 10,
        [5.5, 6, 6.5, 7, 7.5, 8, 9, 9.5],
    ]
)
_THESIS_PERCENTS = np.concatenate(
    [[0.1, 0.25, 0.5, 1, 2, 2.5, 3, 4, 5, 6, 7, 7.5, 8, 9, 10], [12.5, 15, 20, 25, 30, 40]]
)
_RELEASE_C = np.concatenate(
    [
        [-np.inf, -1000, -300, -120, -70, -40, -20, -10, -5, -2.5, -1],
        [0, 0.8, 1.6, 2.4, 3.2, 4, 4.9, 5.9, 7, 8.2, 9.5],
    ]
)
_RELEASE_PERCENTS = [0.05, 0.1, 0.25, 0.5, 1, 1.6, 2.5, 3.5, 5, 7.5, 10, 15, 20, 25, 32, 40, 50]

RECIPE = Recipe(
    name="predictive_t",
    title="Predictive quantile regression t-ratio in finite samples",
    law=(
        "The slope's t-ratio in the tau-quantile regression of y(t) on 1 and x(t-1), t = 1..n, "
        "where y(t) = e2(t), x(t) = (1 + c/n) x(t-1) + e1(t), x(0) = e1(0), and (e1, e2) are iid "
        "standard normal with correlation delta. The standard error is Powell's sandwich with a "
        "Gaussian kernel and bandwidth 1.06 sd(residuals) n^(-1/5). At n = inf it is limit_t with "
        "a constant and the weight delta * dnorm(qnorm(tau)) / sqrt(tau (1 - tau))."
    ),
    sign_convention=axes.ROOT_CONVENTION,
    steps="n; continuous time at n = inf",
    parameters=(
        # The kernel's bias, of order n^(−2/5), is the slowest term to vanish.
        Parameter(
            Axis("n", np.array([10, 1e6]), "sample size", scale="power", exponent=-0.4),
            is_whole=True,
            infinity=np.inf,
        ),
        replace(
            axes.LOCAL_TO_UNITY,
            template=replace(
                axes.LOCAL_TO_UNITY.template,
                nodes=np.array([axes.LOWEST_C, _HIGHEST_C]),
                origin=_HIGHEST_C + 5,
                at_least_minus="n",
            ),
        ),
        axes.CORRELATION,
        Parameter(Axis("tau", np.array([0.001, 0.999]), "quantile level", scale="probit")),
        axes.PROB,
    ),
    presets={
        "quick": Preset(
            10_000,
            {
                "n": [100, 250, np.inf],
                "c": [-100, -40, -15, -5, -2, 0, 2],
                "delta": symmetric([0, 0.5, 0.95], 0),
                "tau": symmetric([0.1, 0.25, 0.5], 0.5),
                "prob": axes.QUICK_PROBS,
            },
        ),
        "release": Preset(
            500_000,
            {
                "n": [50, 70, 100, 200, 500, 1500, np.inf],
                "c": _RELEASE_C,
                "delta": symmetric([0, 0.3, 0.6, 0.85, 1], 0),
                "tau": symmetric([0.05, 0.1, 0.2, 0.3, 0.5], 0.5),
                "prob": symmetric(np.divide(_RELEASE_PERCENTS, 100), 0.5),
            },
            plan=partial(_plan, boost_long_tails=True),
        ),
        "thesis": Preset(
            49_999,
            {
                "n": [1000],
                "c": _THESIS_C,
                "delta": [0, 0.25, 0.5, 0.75, 0.95],
                "tau": symmetric([0.05, 0.1, 0.2, 0.3, 0.4, 0.5], 0.5),
                "prob": symmetric(np.divide(_THESIS_PERCENTS, 100), 0.5),
            },
        ),
    },
    plan=_plan,
)
