"""Each series' scores, judged against their draws under the null."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mcsim.array_types import Floats
from mcsim.estimators.autoregression import Model
from mcsim.inference.common.pvalues import LEVELS, Simulated
from mcsim.inference.common.resampling import Sampling, sampling
from mcsim.inference.common.shape import OutputShape
from mcsim.inference.common.wild import flipped_draws, robust_sampling
from mcsim.inference.predictive.joint.mirror import System, fit_system, mirrored_scores
from mcsim.inference.predictive.joint.scale import cautious_scale
from mcsim.inference.predictive.joint.scores import (
    Weighting,
    observed_scores,
    serial_allowance,
    weighting,
)
from mcsim.inference.predictive.several import Several


@dataclass(frozen=True)
class OverallTest:
    """One test of predictability at all τ at once: the `overall` of a predictive result.

    With `Replications`, each field has one entry per replication.

    Attributes
    ----------
    stat : float
        The largest of the statistics at each τ.
    pvalue, mcse : float
        Its bootstrap p-value, and that p-value's Monte Carlo standard error.
    pvalue_is_bound : bool
        Whether the statistic is beyond every draw, so that the true p-value may be smaller.

    Examples
    --------
    >>> import mcsim
    >>> data = mcsim.load_example()
    >>> y, X = data["inflation"].diff(), data[["tbill", "unemployment"]]
    >>> test = mcsim.predictive_joint(y, X, [0.25, 0.5, 0.75]).overall
    >>> print(f"p = {test.pvalue:.2f} ± {test.mcse:.2f}")
    p = 0.46 ± 0.02
    """

    stat: Any
    pvalue: Any
    pvalue_is_bound: Any
    mcse: Any


class Fitted(NamedTuple):
    y: Floats  # starts one date after xs
    xs: Floats
    scale: Floats
    by: Weighting
    system: System
    allowance: float


def mirror_sampling(draws: int | None, rng: Any) -> Sampling:
    return robust_sampling(sampling("mirror", draws, rng, 1), draws)


def fit_each(data: Several, model: Model) -> list[Fitted | None]:
    """None stands for a series that cannot be tested."""

    def fit(y: Floats, xs: Floats) -> Fitted:
        scale = cautious_scale(y, xs)
        by, system = weighting(scale, data.horizon), fit_system(y, xs, scale, model)
        return Fitted(y, xs, scale, by, system, serial_allowance(y, xs, scale))

    rows = zip(data.outcome.rows, data.predictors.values, data.is_testable, strict=True)
    return [fit(y[1:], xs) if is_testable else None for y, xs, is_testable in rows]


def judge_each(
    fits: Sequence[Fitted | None],
    data: Several,
    taus: Floats,
    plan: Sampling,
    alternative: str = "two-sided",
) -> dict[str, Any]:
    """The joint, coefficient and overall tests as arrays, with the series on their first axis.

    A one-sided `alternative` is for the overall test of a single predictor.
    """
    shape = taus.size, len(data.predictors.names) + 1
    parts, done = [], 0
    draw = partial(_draws, taus, shape)
    for block in flipped_draws(draw, fits, len(data.outcome) - 1, plan):
        count = block.shape[1]
        stats = np.array([_observed(taus, shape, fit) for fit in fits[done : done + count]])
        parts.append(_judge(stats, block.reshape(-1, count, 2, *shape), alternative))
        done += count
    return _joined(parts)


def overall_of(fields: dict[str, Any], shape: OutputShape) -> OverallTest:
    return OverallTest(**{key: shape.per_series(value) for key, value in fields["overall"].items()})


def _observed(taus: Floats, shape: tuple[int, int], fit: Fitted | None) -> Floats:
    if fit is None:
        return np.full(shape, np.nan)
    scores = observed_scores(fit.y, fit.xs, fit.by, taus)
    return np.column_stack([scores[:, 0] / fit.allowance, scores[:, 1:] / np.sqrt(fit.allowance)])


def _draws(taus: Floats, shape: tuple[int, int], fit: Fitted | None, signs: Floats) -> Floats:
    if fit is None:
        return np.full((len(signs), 2, *shape), np.nan)
    return mirrored_scores(fit.system, fit.by, taus, signs)


def _judge(stats: Floats, draws: Floats, alternative: str) -> dict[str, Any]:
    """`draws` is shaped (draws, series, root, τ, statistic).

    The joint statistics are largest at the higher root. A coefficient must be rejected at both.
    """
    joint, error = Simulated([draws[:, :, 1, :, 0]]).judge(stats[..., 0], "greater")
    low, high = (
        Simulated([draws[:, :, root, :, 1:]]).judge(stats[..., 1:], "two-sided")[0]
        for root in range(2)
    )
    pvalues = np.maximum(low.pvalue, high.pvalue)

    def widest(key: str) -> Floats:
        both = np.array([low.critical_values[key], high.critical_values[key]])
        return np.stack([both[..., 0].min(axis=0), both[..., 1].max(axis=0)], axis=-1)

    return {
        "joint": {"stat": stats[..., 0], **vars(joint)},
        "error": {key: value for key, value in vars(error).items() if key != "draws"},
        "coefficients": {
            "stats": stats[..., 1:],
            "pvalues": pvalues,
            "mcse": np.sqrt(pvalues * (2 - pvalues) / len(draws)),
            "critical_values": {key: widest(key) for key in LEVELS},
        },
        "overall": _overall(stats, draws, alternative),
    }


def _overall(stats: Floats, draws: Floats, alternative: str) -> dict[str, Any]:
    column, sign = {"two-sided": (0, 1), "greater": (1, 1), "less": (1, -1)}[alternative]
    stat, largest = ((sign * values[..., column]).max(axis=-1) for values in (stats, draws))
    roots = [1] if alternative == "two-sided" else [0, 1]
    repeated = np.repeat(stat[:, None], len(roots), axis=1)
    verdict = Simulated([largest[..., roots]]).judge(repeated, "greater")[0]
    pvalue = verdict.pvalue.max(axis=1)
    return {
        "stat": stat,
        "pvalue": pvalue,
        "pvalue_is_bound": verdict.pvalue_is_bound.all(axis=1),
        "mcse": np.sqrt(pvalue * (1 - pvalue) / len(draws)),
    }


def _joined(parts: Sequence[Any]) -> Any:
    if isinstance(parts[0], dict):
        return {key: _joined([part[key] for part in parts]) for key in parts[0]}
    return np.concatenate(parts)
