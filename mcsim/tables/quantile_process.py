"""What `qks_t` and `qcm_t` share: the limit of t_n(τ) on even grids of τ, with normal errors."""

from functools import partial
from typing import Any

import numpy as np

from cvtables import Axis
from mcsim.array_types import Floats, Ints
from mcsim.engine.histogram import Histogram
from mcsim.errors import InputError
from mcsim.estimators.normal import gaussian_weight
from mcsim.jit import kernel
from mcsim.processes.functionals import draw_dickey_fuller, expand, trend_position
from mcsim.processes.quantile_process import gaussian_part_factor, trapezoid_weights
from mcsim.tables import axes
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, chunk_reps, symmetric


def recipe(name: str, title: str, functional: str, is_supremum: bool) -> Recipe:
    def preset(reps: int, deltas: list[float], probs: Floats) -> Preset:
        grids: dict[str, Any] = {
            "trim": [0.05, 0.1, 0.15, 0.2, 0.25],
            "step": [0.01, 0.02, 0.05, 0.1],
        }
        return Preset(
            reps,
            {"trend": axes.INTERCEPT_TRENDS, "delta": symmetric(deltas, 0), "prob": probs, **grids},
        )

    return Recipe(
        name=name,
        title=title,
        law=(
            f"{functional} over tau = trim, trim + step, ..., 1 - trim. t(tau) = w(tau) DF + "
            "G(tau), where DF is the Dickey-Fuller t-ratio, w(tau) = delta * dnorm(qnorm(tau)) "
            "/ sqrt(tau (1 - tau)), and G is Gaussian with the covariance of a standardised "
            "Brownian bridge less w w'. Without covariates delta is 1."
        ),
        sign_convention="Large values reject. The law is the same for delta and -delta.",
        steps=f"exact on the grid of tau; for DF, {axes.SINE_SERIES}",
        parameters=(
            axes.trend_axis(axes.INTERCEPT_TRENDS),
            axes.CORRELATION,
            Parameter(Axis("trim", np.array([0.001, 0.49]), "first quantile level", degree=0)),
            Parameter(Axis("step", np.array([0.001, 0.98]), "step between levels", degree=0)),
            axes.PROB,
        ),
        presets={
            "quick": preset(50_000, [0, 0.5, 1], axes.QUICK_PROBS),
            "release": preset(2_000_000, [0, 0.2, 0.4, 0.55, 0.7, 0.85, 1], axes.PROBS),
        },
        plan=partial(_plan, is_supremum),
    )


def _plan(is_supremum: bool, grid: Nodes, reps: int) -> list[Block]:
    grids = [_levels(trim, step) for trim in grid["trim"] for step in grid["step"]]
    taus = np.unique(np.concatenate(grids))
    members = np.searchsorted(taus, np.concatenate(grids))
    weights = np.concatenate([trapezoid_weights(levels) for levels in grids])
    ends = np.cumsum([0, *map(len, grids)])
    deltas, which = np.unique(np.abs(grid["delta"]), return_inverse=True)
    trends = [trend_position(trend) for trend in grid["trend"]]
    shape = gaussian_weight(1.0, taus)
    factor = gaussian_part_factor(taus, shape)

    def draw(rng: np.random.Generator, reps: int) -> Floats:
        # Given its part along w, the process does not depend on δ, so one draw serves every δ.
        ratios = draw_dickey_fuller(expand(np.zeros(1)), rng, reps)[:, trends]
        along = deltas * ratios + np.sqrt(1 - deltas**2) * rng.standard_normal((reps, 1, 1))
        rest = np.einsum("rk,kt->rt", rng.standard_normal((reps, taus.size)), factor)
        found = _functionals(
            rest, shape, along.reshape(reps, -1), members, weights, ends, is_supremum
        )
        return found.reshape(*along.shape, -1)

    def summarise(draws: Histogram) -> tuple[Floats, Floats]:
        values, errors = draws.quantiles(grid["prob"])
        return values[:, which], errors[:, which]

    return [Block(draw, summarise, {}, reps, chunk_reps(15), "quantile process")]


def _levels(trim: float, step: float) -> Floats:
    count = (1 - 2 * trim) / step
    if abs(count - round(count)) > 1e-9:
        raise InputError(f"step={step:g} does not lead from trim={trim:g} to {1 - trim:g}")
    return (trim + step * np.arange(round(count) + 1)).round(12)


@kernel
def _functionals(
    rest: Floats,
    shape: Floats,
    along: Floats,
    members: Ints,
    weights: Floats,
    ends: Ints,
    is_supremum: bool,
) -> Floats:
    """For t = rest + shape·along, on each grid: `members[ends[g]:ends[g + 1]]` are its levels."""
    reps, cells = along.shape
    out, total = np.empty((reps, cells, ends.size - 1)), np.empty(cells)
    for rep in range(reps):
        for g in range(ends.size - 1):
            total.fill(0.0)
            for k in range(ends[g], ends[g + 1]):
                base, slope, weight = rest[rep, members[k]], shape[members[k]], weights[k]
                for cell in range(cells):
                    t = abs(base + slope * along[rep, cell])
                    total[cell] = (
                        max(total[cell], t) if is_supremum else total[cell] + weight * t * t
                    )
            for cell in range(cells):
                out[rep, cell, g] = total[cell]
    return out
