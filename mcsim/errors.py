"""What mcsim raises and warns."""

import sys
import warnings

# Frames of these packages can stand between a user's line and a warning.
_NOT_THE_USERS = {"mcsim", "cvtables", "contextlib", "functools"}


class InputError(ValueError):
    """An argument or a file cannot be used. The message names it, the cause and the cure.

    Examples
    --------
    >>> import mcsim
    >>> try:
    ...     mcsim.adf(mcsim.load_example()["tbill"], lags=500)
    ... except mcsim.InputError as error:
    ...     print(error)
    lags=500 is too many for 203 observations; use at most 62
    """


class SimulationError(RuntimeError):
    """A computation could not be finished, as when every replication of a study fails.

    Examples
    --------
    >>> import mcsim
    >>> try:
    ...     mcsim.tabulate(lambda rng, reps: [float("nan")] * reps, reps=100, jobs=1)
    ... except mcsim.SimulationError as error:
    ...     print(error)
    every draw of at least one cell was NaN or infinite
    """


class InferenceWarning(UserWarning):
    """Part of a result is missing or should be read with care. Its `notes` keep the message.

    Examples
    --------
    >>> import warnings
    >>> import mcsim
    >>> with warnings.catch_warnings(action="ignore", category=mcsim.InferenceWarning):
    ...     result = mcsim.quantile_unit_root(mcsim.load_example()["inflation"], tau=[0.01, 0.5])
    >>> print(result.stat.round(1))
    [ nan -3.5]
    """


def warn_user(message: str, category: type[Warning] = InferenceWarning) -> None:
    """Warn at the line that called into mcsim, however deep the cause lies."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
