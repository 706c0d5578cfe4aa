"""What mcsim raises and warns."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names it, the cause and the cure."""


class SimulationError(RuntimeError):
    """A computation could not be finished."""


class InferenceWarning(UserWarning):
    """Part of a result is missing or should be read with care."""
