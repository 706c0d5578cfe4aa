"""The test of several predictors at a nominal 10%, and its power beside the Bonferroni test's.

A bootstrap test has much the same size with few draws as with many, so the size studies make 19.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.signal import lfilter

import mcsim
from experiments.framework import Experiment
from experiments.studies import laws
from experiments.studies.robust_prediction import RETURN_FILES, placebo, rates

_DRAWS, _POWER_DRAWS = 19, 99
# Of each predictor's shocks with the outcome's, in turn.
_CORRELATIONS = np.array([-0.95, 0.5, 0, 0.95, -0.5, 0])


def system(
    rng: np.random.Generator,
    reps: int,
    law: str,
    n: int,
    cs: Sequence[float],
    correlations: Any = _CORRELATIONS,
) -> tuple[Any, Any]:
    """Errors, and a predictor for each c that does not predict them."""
    draw = partial(
        mcsim.processes.autoregression,
        n + 1,
        root=0,
        innovations=laws.innovations(law, n),
        rng=rng,
        reps=reps,
    )
    errors = draw()
    xs = [
        lfilter([1], [1, -1 - c / n], delta * errors + np.sqrt(1 - delta**2) * draw())
        for c, delta in zip(cs, correlations, strict=False)
    ]
    return errors, mcsim.Replications(np.stack(xs, axis=-1))


def _no_prediction(
    rng: np.random.Generator, reps: int, law: str, n: int, predictors: int, c: float, **_: Any
) -> Any:
    """The correlations change sign at the middle c, so that a lone predictor meets both."""
    return system(rng, reps, law, n, [c] * predictors, _CORRELATIONS * (-1 if -n < c < 0 else 1))


def _second_predicts(rng: np.random.Generator, reps: int, law: str, n: int, predictors: int) -> Any:
    y, xs = system(rng, reps, law, n, [0, -5, -n, -10, 0, -30][:predictors])
    y[:, 1:] += 40 / n * xs[:, :-1, 1]
    return y, xs


def _tests(data: Any, horizon: int = 1, **_: Any) -> dict[str, Any]:
    """The tails are those of the first predictor, whose correlation is the strongest."""
    result = mcsim.predictive_joint(data[0], data[1], laws.TAUS, horizon=horizon, draws=_DRAWS)
    score, bounds = result.coefficient_stats[..., 0], result.coefficient_critical_values["10%"]
    overall = np.broadcast_to(result.overall.pvalue[:, None], score.shape)
    return {
        "joint": mcsim.rejects(result.pvalue, 0.10),
        "overall": mcsim.rejects(overall, 0.10),
        "lower tail": np.where(np.isnan(score), np.nan, score < bounds[:, :, 0, 0]),
        "upper tail": np.where(np.isnan(score), np.nan, score > bounds[:, :, 0, 1]),
    }


def _alternative(
    rng: np.random.Generator, reps: int, c: float, delta: float, n_slope: float
) -> Any:
    return mcsim.processes.predictive_system(200, c, delta, slope=n_slope / 200, rng=rng, reps=reps)


def _one_predictor(data: Any, **_: Any) -> dict[str, Any]:
    joint = mcsim.predictive_joint(data[0], data[1], laws.TAUS, draws=_POWER_DRAWS)
    pvalues = {
        "Bonferroni": mcsim.predictive_quantile(data[0], data[1], laws.TAUS).robust.pvalue,
        "joint": joint.pvalue,
        "coefficient": joint.coefficient_pvalues[..., 0],
    }
    return {name: mcsim.rejects(pvalue, 0.10) for name, pvalue in pvalues.items()}


def _study(
    name: str, title: str, generate: Any, design: list[Any], analyse: Any = _tests
) -> Experiment:
    return Experiment(name, title, partial(rates, name, generate, analyse, design), 1000)


EXPERIMENTS = (
    _study(
        "size-joint",
        "Size of the test of several predictors",
        _no_prediction,
        [
            {"law": law, "n": n, "predictors": count, "c": c}
            for law in laws.ORDINARY
            for n in (200, 600)
            for count in (1, 3, 6)
            for c in (0, -10, -n)
        ],
    ),
    _study(
        "size-joint-coefficient",
        "Size of one coefficient's tails when another predictor does predict",
        _second_predicts,
        [
            {"law": law, "n": n, "predictors": count}
            for law in laws.ORDINARY
            for n, count in ((200, 3), (200, 6), (600, 3))
        ],
    ),
    _study(
        "size-joint-horizon",
        "Size of the joint test at a horizon of 12",
        _no_prediction,
        [
            {"law": law, "horizon": 12, "n": 600, "predictors": count, "c": c}
            for law in laws.ORDINARY
            for count, c in ((1, 0), (3, -10), (3, -600), (6, 0))
        ],
    ),
    _study(
        "power-joint",
        "Power with one predictor: the joint test and the robust Bonferroni test",
        _alternative,
        [
            {"c": c, "delta": delta, "n_slope": sign * slope}
            for c, slope in ((0, 8), (-10, 14), (-200, 36))
            for delta, sign in ((0, 1), (-0.95, 1), (-0.95, -1))
        ],
        analyse=_one_predictor,
    ),
    Experiment(
        "placebo-joint",
        "The joint test of real returns on an unrelated persistent predictor",
        partial(placebo, "placebo-joint", _tests, (-5,)),
        300,
        files=RETURN_FILES,
    ),
)
