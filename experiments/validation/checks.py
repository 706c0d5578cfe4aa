"""Whether results contradict a claim, or the published figures, beyond Monte Carlo error."""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd
from scipy import stats

from experiments.validation.cells import Cells
from experiments.validation.results import Result, Results
from experiments.validation.shared_draws import with_effective_reps

# At most this often does chance alone fail a true claim, even with every cell on its band's edge.
FALSE_ALARM = 0.01
MOST_FAILED = 0.001

Band = tuple[float, float]


def at_least(low: float) -> Band:
    return low, inf


def at_most(high: float) -> Band:
    return -inf, high


@dataclass(frozen=True)
class Claim:
    """Every one of the `cells` lies in the `target`.

    A known miss is shown as missed, but fails a run only if its cells leave the published ones.
    """

    text: str
    cells: Cells
    target: Band
    is_known_miss: bool = False


@dataclass(frozen=True)
class Verdict:
    cells: pd.DataFrame
    outside_target: int
    misses: pd.DataFrame  # the cells that contradict the claim


def judge(claim: Claim, results: Results) -> Verdict:
    cells = claim.cells.of(results)
    if cells.empty:
        raise ValueError(f"no cell of {claim.cells.studies} bears on the claim: {claim.text}")
    inside = cells["value"].round(6).between(*claim.target)
    return Verdict(cells, int((~inside).sum()), cells[_beyond(cells, claim.target)])


def _beyond(cells: pd.DataFrame, band: Band) -> np.ndarray:
    """A one-sided test of each cell at the nearer edge, with Bonferroni's level. NaN is beyond."""
    value, error, reps = (cells[name].to_numpy(float) for name in ("value", "mcse", "reps"))
    edge, count = value.clip(*band), np.round(value * reps / 100)
    below, above = (
        tail(events, reps, edge / 100)
        for tail, events in ((stats.binom.cdf, count), (stats.binom.sf, count - 1))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        normal = stats.norm.sf(abs(value - edge) / error)
    pvalues = np.where(np.isnan(reps), normal, np.where(value < edge, below, above))
    return ~((value == edge) | (pvalues >= FALSE_ALARM / len(cells)))


def departures(
    name: str, new: Result, published: Result, is_rate: bool, level: float
) -> pd.DataFrame:
    """The cells that only one result has, or that differ. Rates get Fisher's exact test."""
    if new.labels != published.labels:
        return new.cells
    left, right = (with_effective_reps(name, result) for result in (new, published))
    pairs = left.merge(right, "outer", new.labels, suffixes=("", "_published"))
    ours, theirs = pairs["value"], pairs["value_published"]
    if is_rate:
        count = (ours * pairs["reps"]).round()
        both = count + (theirs * pairs["reps_published"]).round()
        law = stats.hypergeom(pairs["reps"] + pairs["reps_published"], both, pairs["reps"])
        tails = np.minimum(law.cdf(count), law.sf(count - 1))
    else:
        tails = stats.norm.sf(abs(ours - theirs) / np.hypot(pairs["mcse"], pairs["mcse_published"]))
    agrees = (ours == theirs) | (2 * tails >= level / len(pairs))
    return pairs.loc[~agrees, [*new.labels, "value", "mcse", "value_published"]]


def fails_too_often(result: Result) -> bool:
    """Failed replications are left out of the rates, so many of them would void the claims."""
    return bool(stats.binom.sf(result.failed - 1, result.total, MOST_FAILED) < FALSE_ALARM)
