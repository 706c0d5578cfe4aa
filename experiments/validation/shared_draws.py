"""The error that is added when a chunk of replications shares one simulated law."""

import pandas as pd
from scipy.stats import norm

from experiments.validation.results import Result
from experiments.validation.studies import DRAWS

_CHUNK_REPS, _LEVEL = 100, 0.05
# The standard KS and CM tests simulate their limit law once for all the series of a call.
_TESTS = "KS", "CM", "qks_t", "qcm_t", "qks_coef", "qcm_coef"
_STUDIES = (
    *("size-asymptotic", "size-ks", "size-covariates", "robust-power", "robust-placebos"),
    *("robust-size", "robust-size-held-out", "robust-size-covariate"),
)


def with_effective_reps(name: str, result: Result) -> pd.DataFrame:
    """A study's rates with their whole error, and the independent `reps` that would give it."""
    cells = result.cells.assign(reps=result.answered)
    if name not in _STUDIES:
        return cells
    is_shared = cells["test"].isin(_TESTS) & (cells.get("kind", "standard") == "standard")
    factor = variance_factor(cells["value"], int(DRAWS[name])).where(is_shared, 1).fillna(1)
    return cells.assign(mcse=cells["mcse"] * factor**0.5, reps=(cells["reps"] / factor).round())


def variance_factor(rate: pd.Series, draws: int) -> pd.Series:
    """A chunk's true level has a beta law. It moves the rate as it would for a normal statistic."""
    slope = norm.pdf(norm.ppf(rate)) / norm.pdf(norm.ppf(_LEVEL))
    between = slope**2 * _LEVEL * (1 - _LEVEL) / (draws + 2)
    return 1 + (_CHUNK_REPS - 1) * between / (rate * (1 - rate))
