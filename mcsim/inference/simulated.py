"""P-values and critical values from simulated draws, with their Monte Carlo errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim._checks import whole_number
from mcsim._types import Floats, PerTau
from mcsim.engine.draws import seed_from
from mcsim.engine.runner import worker_count
from mcsim.inference.lookup import Verdict, critical_values, tail_probability
from mcsim.inference.result import LEVELS

LIMIT_DRAWS, BOOTSTRAP_DRAWS = 20_000, 2000


@dataclass(frozen=True)
class Sampling:
    method: str
    draws: int
    seed: int
    workers: int


@dataclass(frozen=True)
class MonteCarloError:
    """How far a simulated p-value and critical values may be from their limits.

    A draw that failed is counted as more extreme than the statistic.
    """

    draws: int
    failed_draws: PerTau
    pvalue: PerTau
    critical_values: dict[str, PerTau]


def sampling(method: str, draws: int | None, rng: Any, jobs: int | None) -> Sampling:
    default = BOOTSTRAP_DRAWS if "bootstrap" in method else LIMIT_DRAWS
    count = whole_number(default if draws is None else draws, "draws", 19, 10**7)
    return Sampling(method, count, seed_from(rng), worker_count(jobs))


def from_draws(stat: Floats, draws: Floats, alternative: str) -> tuple[Verdict, MonteCarloError]:
    """The verdict on each entry of `stat`, against its column of `draws`."""
    count, is_known = len(draws), np.isfinite(stat)
    ordered = np.sort(draws.T, axis=1)  # NaN goes last
    failed = np.isnan(ordered).sum(axis=1)
    tails = [
        (1 + failed + beyond.sum(axis=1)) / (count + 1)
        for beyond in (ordered <= stat[:, None], ordered >= stat[:, None])
    ]
    pvalue = np.where(is_known, tail_probability(tails[0], tails[1], alternative), np.nan)
    sides = 1 + (alternative == "two-sided")

    def quantile(prob: float) -> Floats:
        """The order statistic at which the p-value crosses this tail probability."""
        rank = np.floor(min(prob, 1 - prob) * (count + 1) + 1e-9).astype(int) - failed
        position = rank - 1 if prob < 0.5 else count - failed - rank
        found = ordered[np.arange(stat.size), np.clip(position, 0, count - 1)]
        return np.where(
            is_known, np.where(rank > 0, found, np.copysign(np.inf, prob - 0.5)), np.nan
        )

    def quantile_error(prob: float) -> Floats:
        sd = np.sqrt(prob * (1 - prob) / count)
        step = min(2 * sd, min(prob, 1 - prob) / 2)
        with np.errstate(invalid="ignore"):
            return (quantile(prob + step) - quantile(prob - step)) * sd / (2 * step)

    return (
        Verdict(pvalue, pvalue <= sides / (count + 1), critical_values(quantile, alternative)),
        MonteCarloError(
            count,
            np.where(is_known, failed, 0),
            np.sqrt(pvalue * (sides - pvalue) / count),
            critical_values(quantile_error, alternative),
        ),
    )


def stacked(
    parts: Sequence[tuple[Verdict, MonteCarloError]],
) -> tuple[Verdict, MonteCarloError]:
    """The verdicts on many series as one, with the series first."""
    verdicts, errors = zip(*parts, strict=True)

    def stack(records: Sequence[Any], field: str) -> Any:
        values = [getattr(record, field) for record in records]
        if field == "critical_values":
            return {key: np.stack([value[key] for value in values]) for key in LEVELS}
        return np.stack(values)

    return (
        Verdict(*(stack(verdicts, f) for f in ("pvalue", "pvalue_is_bound", "critical_values"))),
        MonteCarloError(
            errors[0].draws,
            *(stack(errors, f) for f in ("failed_draws", "pvalue", "critical_values")),
        ),
    )


def failure_notes(error: MonteCarloError | None) -> tuple[str, ...]:
    if error is None or not np.any(error.failed_draws):
        return ()
    return (
        f"up to {np.max(error.failed_draws)} of {error.draws} draws gave no statistic; they count "
        "against rejection",
    )
