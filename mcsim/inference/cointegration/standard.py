"""The thesis's fits at every τ, and the check that their errors have a constant volatility."""

from functools import partial

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.estimators.long_run import Window
from mcsim.inference.cointegration.data import CointegrationData
from mcsim.inference.cointegration.regime_fits import RegimeFits, regime_fits
from mcsim.inference.common.score_regression import in_pieces
from mcsim.inference.common.volatility import warn_if_volatility_changes

# The long-run covariances of persistent scores cost as much as this many fits.
_COST = 10


def fit_regimes(
    data: CointegrationData,
    edges: Ints,
    taus: Floats,
    window: Window,
    is_printed: bool,
    jobs: int | None,
) -> RegimeFits:
    fit = partial(_at_levels, data, edges, taus, window, is_printed)
    return RegimeFits(*in_pieces(fit, taus.size, _COST * data.designs[0].size, jobs))


def warn_of_volatility(data: CointegrationData, fits: RegimeFits, taus: Floats) -> tuple[str, ...]:
    """It looks at the errors' innovations, as autocorrelated errors come in large runs anyway."""
    if not data.outcome.is_checked:
        return ()
    errors = fits.residuals[0, np.abs(taus - 0.5).argmin()]
    errors = errors - errors.mean()
    shocks = errors[1:] - errors[:-1] * (errors[1:] @ errors[:-1]) / (errors @ errors)
    return warn_if_volatility_changes(shocks, f"the errors of {data.outcome.names[0]}")


def _at_levels(
    data: CointegrationData,
    edges: Ints,
    taus: Floats,
    window: Window,
    is_printed: bool,
    part: slice,
) -> RegimeFits:
    some = edges[:, part].copy(), taus[part].copy()
    return regime_fits(data.ys, data.designs, data.steps, *some, window, is_printed)
