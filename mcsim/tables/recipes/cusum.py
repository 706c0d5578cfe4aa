"""`cusum`: the limit of the CUSUM statistic for quantile cointegration (the thesis's Theorem 8)."""

from functools import partial

import numpy as np

from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.deterministic import LINEAR, TRENDS
from mcsim.engine.histogram import Histogram
from mcsim.estimators.autoregression import fill_terms
from mcsim.estimators.linear import dot, orthonormalise
from mcsim.jit import kernel
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, chunk_reps

_STEPS = 256


def _plan(grid: Nodes, reps: int) -> list[Block]:
    counts, columns = np.array([len(TRENDS[t]) for t in grid["trend"]]), grid["k"].astype(int)

    def draw(rng: np.random.Generator, reps: int) -> Floats:
        normals = rng.standard_normal((reps, columns[-1] + 1, _STEPS)) / np.sqrt(_STEPS)
        exponentials = rng.standard_exponential((reps, _STEPS))
        return _suprema(normals, exponentials, LINEAR.rows(_STEPS), counts)[:, :, columns]

    summarise = partial(Histogram.quantiles, probs=grid["prob"])
    return [Block(draw, summarise, {}, reps, chunk_reps(10 + 8 * columns[-1]), "cusum")]


@kernel
def _suprema(normals: Floats, exponentials: Floats, terms: Floats, counts: Ints) -> Floats:
    """Shaped (reps, trend, k + 1). Row 0 of `normals` drives W, and the others the regressors.
    Each trend is the first so many of `terms`.

    A maximum over the steps alone would fall short by O(steps^−½), so the maximum within each
    step is drawn from the law of a Brownian bridge's.
    """
    reps, rows, n = normals.shape
    out = np.empty((reps, counts.size, rows))
    for rep in range(reps):
        for which, fixed in enumerate(counts):
            design = np.empty((fixed + rows - 1, n))
            fill_terms(design, terms[:fixed])
            for k in range(1, rows):
                level = 0.0
                for t in range(n):  # each walk at the middle of the step
                    design[fixed + k - 1, t] = level + normals[rep, k, t] / 2
                    level += normals[rep, k, t]
            q, steps = orthonormalise(design)[0], normals[rep, 0].copy()
            for size in range(len(q) + 1):
                if size:
                    loading = dot(q[size - 1], steps)
                    for t in range(n):
                        steps[t] -= loading * q[size - 1, t]
                if size >= fixed:
                    path = highest = 0.0
                    for t in range(n):
                        rise = np.sqrt(steps[t] ** 2 + 2 * exponentials[rep, t] / n)
                        highest = max(highest, abs(path + steps[t] / 2) + rise / 2)
                        path += steps[t]
                    out[rep, which, size - fixed] = highest
    return out


RECIPE = Recipe(
    name="cusum",
    title="CUSUM statistic for quantile cointegration",
    law=(
        "The supremum over r in [0, 1] of |W(r) - int(S' dW) inv(int(S S')) int_0^r(S)|, where S "
        "holds the deterministic terms and k Brownian motions that are independent of W."
    ),
    sign_convention="Large values reject cointegration.",
    steps=f"{_STEPS}, with the maximum inside each step drawn exactly",
    parameters=(
        axes.trend_axis(axes.TRENDS),
        Parameter(Axis("k", np.array([0, 20]), "integrated regressors", degree=0), is_whole=True),
        axes.PROB,
    ),
    presets={
        "quick": Preset(50_000, {"trend": axes.TRENDS, "k": range(4), "prob": axes.QUICK_PROBS}),
        "release": Preset(1_000_000, {"trend": axes.TRENDS, "k": range(9), "prob": axes.PROBS}),
    },
    plan=_plan,
)
