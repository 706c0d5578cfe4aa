"""Where the predictive test cannot be run, and signs that its assumptions fail."""

from collections.abc import Sequence

import numpy as np

import cvtables
from mcsim.array_types import Floats
from mcsim.errors import InputError
from mcsim.estimators import status
from mcsim.estimators.long_run import BARTLETT, Window, long_run_variance
from mcsim.inference.common.series import Series
from mcsim.inference.common.volatility import warn_if_volatility_changes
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
        if _is_clustered(_is_below(y[1:] - fits.slope[0, k] * x[:-1], taus[k]))
    ]
    if clustered:
        notes.append(
            f"the errors beyond tau = {listed(clustered)} cluster in time, as with serial "
            "correlation or changing volatility, so the standard test rejects too often there"
        )
    return notes


def warn_of_volatility(outcome: Series, predictor: Series) -> tuple[str, ...]:
    if not outcome.is_checked:
        return ()
    y, x = (row - row.mean() for row in (outcome.rows[0, 1:], predictor.rows[0, :-1]))
    return warn_if_volatility_changes(y - x * (x @ y) / (x @ x), outcome.names[0])


def runs_after_filter(hits: Sequence[Floats] | Floats, taus: Floats) -> list[str]:
    """A note on the τ whose hits cluster although the errors were divided by their volatility."""
    clustered = [tau for tau, row in zip(taus, hits, strict=True) if _is_clustered(row)]
    note = (
        f"the errors beyond tau = {listed(clustered)} still cluster in time once volatility is "
        "allowed for, so the robust test may reject too often there"
    )
    return [note] if clustered else []


def _is_below(errors: Floats, tau: float) -> Floats:
    """The fit goes through two points, and rounding must not decide which of them counts."""
    return (errors <= np.quantile(errors, tau) + 1e-9 * errors.std()).astype(float)


def _is_clustered(hits: Floats) -> bool:
    """The tests assume that falling below the fitted quantile is serially independent."""
    window = Window(BARTLETT, 2 * hits.size ** (1 / 3))
    excess = long_run_variance(hits, window) - hits.var()
    sd = hits.var() * np.sqrt(4 * window.bandwidth / (3 * hits.size))
    return bool(excess > _CLEAR_CLUSTERING * sd)
