"""The score functions in numpy, for when they are interpreted. See `jit.interpreter`."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.inference.persistence import scores
from mcsim.jit.interpreter import twin


@twin(scores.scored)
def _scored(residuals: Floats, score: int, by_rank: Floats) -> Floats:
    if score < scores.WILCOXON:
        return scores.scored.py_func(residuals, score, by_rank)  # type: ignore[attr-defined]
    order, values = np.argsort(residuals), np.empty(residuals.size)
    is_apart = np.diff(residuals[order]) > scores._TIE * residuals.std()
    ends = np.flatnonzero(np.concatenate([[True], is_apart, [True]]))
    values[order] = np.repeat(by_rank[ends[:-1] + ends[1:] - 1], np.diff(ends))
    return values
