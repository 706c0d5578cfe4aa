"""Errors and warnings about a series. A result keeps the warnings as its notes."""

import numpy as np

from mcsim.array_types import Floats, Ints
from mcsim.errors import InputError, warn_user
from mcsim.estimators import status
from mcsim.inference.common.series import Series
from mcsim.wording import counted, listed

_BARELY_MOVES = 1e-9

_CAUSES = {
    status.COLLINEAR: (
        "the regressors are collinear; leave out any that is nearly constant, or use fewer lags "
        "or covariates"
    ),
    status.NO_NOISE: "the regression fits it exactly, so it has no random part to test",
    status.THIN_TAIL: "too few observations lie beyond that quantile; move tau towards 0.5",
    status.TIED: "many observations are tied at or near that quantile, so it has no density there",
}


def raise_or_warn_on_status(
    codes: Ints, taus: Floats | None, series: Series, cure_for_ties: str = ""
) -> tuple[str, ...]:
    """Raise for a series that cannot be tested at all; warn of, and return, the causes of NaNs."""
    notes = []
    for code, cause in _CAUSES.items():
        is_hit = (codes.reshape(len(codes), -1) == code).any(axis=0)
        if not is_hit.any():
            continue
        if code == status.TIED and cure_for_ties:
            cause += f"; {cure_for_ties}"
        if not series.is_checked:
            notes.append(f"some replications are NaN: {cause}")
        elif code in (status.COLLINEAR, status.NO_NOISE) or taus is None:
            raise InputError(f"cannot test {series.names[0]}: {near_constancy(series) or cause}")
        else:
            notes.append(f"no test at tau = {listed(taus[is_hit])}: {cause}")
    return warn_and_record(*notes)


def near_constancy(series: Series) -> str | None:
    """Such a series makes a regression singular whatever its lags, so it is the cause to name."""
    values = series.values[0, 0] / 2  # so that differences cannot overflow
    changes = int(np.count_nonzero(np.diff(values)))
    if changes <= max(2, len(values) // 20):
        how = f"changes only {counted(changes, 'time')} in {len(values):,} observations"
    elif np.ptp(values) <= _BARELY_MOVES * np.abs(values).max():
        how = "varies only in its last digits"
    else:
        return None
    return f"it is nearly constant, as it {how}; use a series or a sample that varies more"


def warn_and_record(*notes: str) -> tuple[str, ...]:
    """Warn of each note, and return them all for the result to keep."""
    for note in notes:
        warn_user(note)
    return notes
