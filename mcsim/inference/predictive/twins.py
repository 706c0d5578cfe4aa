"""The quantile score in numpy, for when it is interpreted. See `jit.interpreter`."""

import numpy as np

from mcsim.array_types import Floats
from mcsim.inference.predictive import scores
from mcsim.jit.interpreter import twin


@twin(scores.hits_of)
def hits_of(errors: Floats, taus: Floats) -> Floats:
    """Of any number of series at once, shaped (…, τ, t)."""
    n, tau = errors.shape[-1], taus[:, None]
    quantiles = np.sort(errors)[..., np.ceil(n * tau - 1e-9).astype(int) - 1]
    gaps = errors[..., None, :] - quantiles
    is_below, is_tied = gaps < -scores._TIE, np.abs(gaps) <= scores._TIE
    tied = is_tied.sum(axis=-1, keepdims=True)
    share = (n * tau - is_below.sum(axis=-1, keepdims=True)) / tied
    variance = tau * (1 - tau) - tied / n * share * (1 - share)
    return (tau - is_below - share * is_tied) / np.sqrt(variance)


@twin(scores._evaluate)
def _evaluate(
    score: scores.Score, slope: float, guess: float, reach: float, work: Floats
) -> tuple[float, float]:
    errors = score.z - slope * score.x
    value = score.weights @ hits_of(errors, np.full(1, score.tau))[0]
    return value, np.sort(errors)[scores._rank(errors.size, score.tau)]
