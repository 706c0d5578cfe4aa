"""`fourier_t`: the limit law of unit-root t-ratios with a sine and a cosine in the regression."""

from functools import partial

import numpy as np

from cvtables import Axis
from mcsim.processes.fourier_limit import (
    HIGHEST_FREQUENCY,
    LOWEST_FREQUENCY,
    TERMS,
    draw_fourier_ratios,
    wave_loadings,
)
from mcsim.tables import axes
from mcsim.tables.mixture import mixture_quantiles
from mcsim.tables.recipe import Block, Nodes, Parameter, Preset, Recipe, batches, chunk_reps

_FREQUENCY = Axis(
    "frequency", np.array([LOWEST_FREQUENCY, HIGHEST_FREQUENCY]), "cycles over the whole sample"
)
# The upper quantiles climb steeply around a frequency of one.
_RELEASE_FREQUENCIES = np.concatenate([np.arange(2, 40) / 20, np.arange(20, 51) / 10])


def _plan(grid: Nodes, reps: int) -> list[Block]:
    return [
        Block(
            draw=partial(
                draw_fourier_ratios, wave_loadings(grid["trend"], grid["frequency"][part])
            ),
            summarise=partial(mixture_quantiles, deltas=grid["delta"], probs=grid["prob"]),
            where={"frequency": part},
            reps=reps,
            chunk_reps=chunk_reps(5),
            stream="Fourier terms",
        )
        for part in batches(grid["frequency"].size, 128)
    ]


RECIPE = Recipe(
    name="fourier_t",
    title="Limit law of unit-root t-ratios with Fourier terms",
    law=(
        "delta * DF_k + sqrt(1 - delta^2) * Z, where DF_k = int(D dW) / sqrt(int(D^2)), D is the "
        "Brownian motion W less its fit on the trend, sin(2 pi k r) and cos(2 pi k r), k is the "
        "frequency, and Z is an independent standard normal."
    ),
    sign_convention="Small values speak against a unit root.",
    steps=f"continuous time: a sine series of {TERMS} terms plus its matched remainder",
    parameters=(
        axes.trend_axis(axes.INTERCEPT_TRENDS),
        Parameter(_FREQUENCY),
        axes.WEIGHT,
        axes.PROB,
    ),
    presets={
        "quick": Preset(
            200_000,
            {
                "trend": axes.INTERCEPT_TRENDS,
                "frequency": [0.1, *np.arange(1, 21) / 4],
                "delta": axes.QUICK_WEIGHTS,
                "prob": axes.QUICK_PROBS,
            },
        ),
        "release": Preset(
            8_000_000,
            {
                "trend": axes.INTERCEPT_TRENDS,
                "frequency": _RELEASE_FREQUENCIES,
                "delta": axes.WEIGHTS,
                "prob": axes.PROBS,
            },
        ),
    },
    plan=_plan,
)
