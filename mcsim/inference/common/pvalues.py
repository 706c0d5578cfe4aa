"""From a statistic and its null law to p-values and critical values. NaN stays NaN."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.special import chdtrc, chdtri

import cvtables
from mcsim.array_types import Bools, Floats, IntPerTau, PerTau

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


@dataclass(frozen=True)
class MonteCarloError:
    """How far a simulated p-value and critical values may be from those of endless draws.

    Attributes
    ----------
    draws : int
        The number of draws. Four times as many halve the errors.
    failed_draws : int or ndarray
        Those that gave no statistic. They count as more extreme than the statistic, so against
        rejection.
    pvalue : float or ndarray
        The standard error of the p-value.
    critical_values : dict
        The standard errors of the critical values at "1%", "5%" and "10%".

    Examples
    --------
    >>> import mcsim
    >>> y = mcsim.load_example()["tbill"]
    >>> test = mcsim.quantile_ks(y).robust
    >>> print(f"p = {test.pvalue:.3f} ± {test.mcse.pvalue:.3f} from {test.mcse.draws} draws")
    p = 0.024 ± 0.005 from 999 draws
    """

    draws: int
    failed_draws: IntPerTau
    pvalue: PerTau
    critical_values: Mapping[str, PerTau]


@dataclass(frozen=True)
class Verdict:
    """The fields that a null law gives a result. A two-sided critical value is a last axis."""

    pvalue: Floats
    pvalue_is_bound: Bools
    critical_values: dict[str, Floats]


Judgement = tuple[Verdict, MonteCarloError | None]


class NullLaw(Protocol):
    def judge(self, stat: Floats, alternative: str) -> Judgement:
        """`stat` is shaped (series, statistic)."""


@dataclass(frozen=True)
class Tabulated:
    """A shipped table, at `axes` that are scalars or broadcast with the statistic."""

    table: str
    axes: Mapping[str, Any]

    def judge(self, stat: Floats, alternative: str) -> Judgement:
        return from_table(self.table, stat, alternative, **self.axes), None


@dataclass(frozen=True)
class ChiSquared:
    degrees: int

    def judge(self, stat: Floats, alternative: str = "greater") -> Judgement:
        pvalue = chdtrc(self.degrees, stat)
        critical = critical_values(
            lambda prob: np.full(stat.shape, chdtri(self.degrees, round(1 - prob, 12))), alternative
        )
        is_bound = np.zeros(stat.shape, dtype=bool)
        return Verdict(tail_probability(1 - pvalue, pvalue, alternative), is_bound, critical), None


@dataclass(frozen=True)
class Simulated:
    """Draws under the null for each series in turn, shaped (draws, statistic).

    It is quicker to give blocks of series, shaped (draws, series, statistic).
    """

    draws: Iterable[Floats]

    def judge(self, stat: Floats, alternative: str) -> Judgement:
        parts, flat, done = [], stat.ravel(), 0
        for block in self.draws:
            columns = block.reshape(len(block), -1)
            parts.append(_from_draws(flat[done : done + columns.shape[1]], columns, alternative))
            done += columns.shape[1]
        return _joined(parts, stat.shape)


def from_table(name: str, stat: Floats, alternative: str, **axes: Any) -> Verdict:
    table, is_known = cvtables.load(name), np.isfinite(stat)
    known = {
        axis: np.broadcast_to(value, stat.shape)[is_known] if np.ndim(value) else value
        for axis, value in axes.items()
    }

    def scattered(values: Floats) -> Floats:
        full = np.full(stat.shape, np.nan)
        full[is_known] = values
        return full

    below = scattered(table.cdf(stat[is_known], warn=False, **known))
    ends = table.axes["prob"].nodes[[0, -1]]
    return Verdict(
        tail_probability(below, 1 - below, alternative),
        (below <= ends[0]) | (below >= ends[1]),
        critical_values(lambda prob: scattered(table.quantile(prob, **known)), alternative),
    )


def tail_probability(below: Floats, above: Floats, alternative: str) -> Floats:
    """The laws are skewed, so a two-sided test gives each tail half of the level."""
    if alternative == "two-sided":
        return np.minimum(2 * np.minimum(below, above), 1.0)
    return below if alternative == "less" else above


def critical_values(quantile: Callable[[float], Floats], alternative: str) -> dict[str, Floats]:
    if alternative == "two-sided":
        return {
            key: np.stack([quantile(level / 2), quantile(1 - level / 2)], axis=-1)
            for key, level in LEVELS.items()
        }
    return {
        key: quantile(level if alternative == "less" else 1 - level)
        for key, level in LEVELS.items()
    }


def _from_draws(stat: Floats, draws: Floats, alternative: str) -> tuple[Verdict, MonteCarloError]:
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


def _joined(parts: Sequence[tuple[Verdict, MonteCarloError]], shape: tuple[int, ...]) -> Judgement:
    verdicts, errors = zip(*parts, strict=True)

    def join(values: Sequence[Any]) -> Any:
        if isinstance(values[0], dict):
            return {key: join([value[key] for value in values]) for key in LEVELS}
        return np.concatenate(values).reshape(shape + values[0].shape[1:])

    def fields(records: Sequence[Any], *names: str) -> list[Any]:
        return [join([getattr(record, name) for record in records]) for name in names]

    return (
        Verdict(*fields(verdicts, "pvalue", "pvalue_is_bound", "critical_values")),
        MonteCarloError(
            errors[0].draws, *fields(errors, "failed_draws", "pvalue", "critical_values")
        ),
    )


def failure_notes(error: MonteCarloError | None) -> tuple[str, ...]:
    if error is None or not np.any(error.failed_draws):
        return ()
    return (
        f"up to {np.max(error.failed_draws)} of {error.draws} draws gave no statistic; they count "
        "against rejection",
    )
