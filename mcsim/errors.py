"""What mcsim raises and warns."""

import sys
import warnings

# Frames of these packages can stand between a user's line and a warning.
_NOT_THE_USERS = {"mcsim", "cvtables", "contextlib", "functools"}


class InputError(ValueError):
    """An argument or a file cannot be used. The message names it, the cause and the cure."""


class SimulationError(RuntimeError):
    """A computation could not be finished."""


class InferenceWarning(UserWarning):
    """Part of a result is missing or should be read with care."""


def warn_user(message: str, category: type[Warning] = InferenceWarning) -> None:
    """Warn at the line that called into mcsim, however deep the cause lies."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
