"""What `sup_wald` and `khmaladze` share: the supremum of a norm over [trim, 1 − trim].

A maximum over a grid falls short by O(steps^−½). So within each step the norm is treated as a
Brownian bridge, and its maximum is drawn from that bridge's exact law.
"""

from functools import partial

import numpy as np
from scipy.special import logit

from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.engine.histogram import Histogram
from mcsim.jit import kernel
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, chunk_reps

_STEPS = 160
_TRIMS = [0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3]


def recipe(name: str, title: str, law: str, is_wald: bool) -> Recipe:
    return Recipe(
        name=name,
        title=title,
        law=law,
        sign_convention="Large values reject.",
        steps=f"about {_STEPS}, with the maximum inside each step drawn exactly",
        parameters=(
            Parameter(
                Axis("q", np.array([1, 100]), "number of restrictions", degree=0), is_whole=True
            ),
            Parameter(
                Axis("trim", np.array([0.001, 0.49]), "first quantile level", scale="probit")
            ),
            axes.PROB,
        ),
        presets={
            "quick": Preset(50_000, {"q": range(1, 6), "trim": _TRIMS, "prob": axes.QUICK_PROBS}),
            "release": Preset(2_000_000, {"q": range(1, 21), "trim": _TRIMS, "prob": axes.PROBS}),
        },
        plan=partial(_plan, is_wald),
    )


def _plan(is_wald: bool, grid: Nodes, reps: int) -> list[Block]:
    # In the time logit(τ), the standardised bridge is a stationary Ornstein–Uhlenbeck process.
    marks = np.concatenate([grid["trim"], 1 - grid["trim"][::-1]])
    marks = logit(marks) if is_wald else marks
    counts = np.ceil(np.diff(marks) / np.ptp(marks) * _STEPS).astype(int)
    widths = np.repeat(np.diff(marks) / counts, counts)
    # Each step's depth is the last trim whose range holds it.
    depths = np.repeat(np.minimum(np.arange(counts.size), np.arange(counts.size)[::-1]), counts)
    columns, start_sd = grid["q"].astype(int) - 1, 1.0 if is_wald else np.sqrt(marks[0])

    def draw(rng: np.random.Generator, reps: int) -> Floats:
        normals = rng.standard_normal((reps, widths.size + 1, columns[-1] + 1))
        normals[:, 0] *= start_sd
        exponentials = rng.standard_exponential((reps, widths.size))
        return _suprema(normals, exponentials, widths, depths, is_wald)[:, columns]

    summarise = partial(Histogram.quantiles, probs=grid["prob"])
    return [Block(draw, summarise, {}, reps, chunk_reps(5 + columns[-1]), "suprema")]


@kernel
def _suprema(
    normals: Floats, exponentials: Floats, widths: Floats, depths: Ints, is_wald: bool
) -> Floats:
    """Shaped (reps, q, trim): the norm of the first q coordinates, for every q at once."""
    reps, _, count = normals.shape
    out, best = np.empty((reps, count, depths.max() + 1)), np.empty((depths.max() + 1, count))
    position, norms, before = np.empty(count), np.empty(count), np.empty(count)
    keeps = np.exp(-widths / 2) if is_wald else np.ones(widths.size)
    sds = np.sqrt(1 - keeps**2) if is_wald else np.sqrt(widths)
    # The Euclidean norm moves with variance 1, and the sum of q absolute values with variance q.
    variances = np.ones(count) if is_wald else np.arange(1.0, count + 1)
    for rep in range(reps):
        best.fill(0.0)
        position.fill(0.0)
        for step in range(-1, widths.size):
            keep, sd = (keeps[step], sds[step]) if step >= 0 else (0.0, 1.0)
            total = 0.0
            for j in range(count):
                position[j] = keep * position[j] + sd * normals[rep, step + 1, j]
                total += position[j] ** 2 if is_wald else abs(position[j])
                before[j], norms[j] = norms[j], np.sqrt(total) if is_wald else total
            if step >= 0:
                reach, row = 2 * widths[step] * exponentials[rep, step], depths[step]
                for j in range(count):
                    rise = np.sqrt((norms[j] - before[j]) ** 2 + reach * variances[j])
                    best[row, j] = max(best[row, j], (norms[j] + before[j] + rise) / 2)
        for j in range(count):
            highest = 0.0
            for depth in range(len(best) - 1, -1, -1):
                highest = max(highest, best[depth, j])
                out[rep, j, depth] = highest**2 if is_wald else highest
    return out
