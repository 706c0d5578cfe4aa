"""A root, as the time that a shock takes to halve."""

import numpy as np

from mcsim.array_types import Floats


def half_life(root: Floats) -> Floats:
    """The periods until a shock has halved in size, were this the only root."""
    with np.errstate(divide="ignore"):
        return np.where(np.abs(root) >= 1 - 1e-12, np.inf, np.log(0.5) / np.log(np.abs(root)))
