"""Where the predictive test cannot be run, and signs that its assumptions fail."""

import numpy as np

import cvtables
from mcsim.array_types import Floats
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.long_run import BARTLETT, Window, long_run_variance
from mcsim.inference.common.series import Series
from mcsim.inference.predictive.fits import PredictiveFits
from mcsim.wording import listed

_CLEAR_CLUSTERING = 3.5  # standard errors
_EXPLOSIVE_C = 5  # a unit root gives a larger least-squares estimate once in thousands


def check_sample(n: int, taus: Floats) -> None:
    axes = cvtables.load("predictive_t").axes
    if n < axes["n"].nodes[0]:
        raise InputError(
            f"y and x give {n} pairs, and the critical values start at {axes['n'].nodes[0]:g}; "
            "use a longer sample"
        )
    for tau in taus:
        if min(tau, 1 - tau) < axes["tau"].nodes[0] - 1e-12:
            raise InputError(f"tau must be from {axes['tau'].describe()} here, not {tau:g}")
        if status.of_quantile(tau, n, 2, 0) == status.THIN_TAIL:
            raise InputError(
                f"only {n * min(tau, 1 - tau):.1f} of {n} observations lie beyond tau={tau:g}, and "
                f"the test needs {status.FEWEST_BEYOND_TAU}; move tau towards 0.5"
            )


def doubts(outcome: Series, predictor: Series, fits: PredictiveFits, taus: Floats) -> list[str]:
    if not outcome.is_checked:
        return []
    y, x, notes = outcome.rows[0], predictor.rows[0], []
    if (x.size - 1) * np.polyfit(x[:-1] - x.mean(), np.diff(x), 1)[0] > _EXPLOSIVE_C:
        notes.append(f"{predictor.names[0]} looks explosive, and the bounds are rough there")
    clustered = [
        taus[k]
        for k in np.flatnonzero(fits.status[0] == status.OK)
        if _is_clustered(y[1:] - fits.slope[0, k] * x[:-1], taus[k])
    ]
    if clustered:
        notes.append(
            f"the errors beyond tau = {listed(clustered)} cluster in time, as with serial "
            "correlation or changing volatility, so the test rejects too often there"
        )
    return notes


def _is_clustered(errors: Floats, tau: float) -> bool:
    """The standard error assumes that falling below the fitted quantile is serially independent."""
    window = Window(BARTLETT, 2 * errors.size ** (1 / 3))
    is_below = (errors <= np.quantile(errors, tau)).astype(float)
    excess = long_run_variance(is_below, window) - is_below.var()
    sd = is_below.var() * np.sqrt(4 * window.bandwidth / (3 * errors.size))
    return bool(excess > _CLEAR_CLUSTERING * sd)
