"""Array types shared by the whole package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# A scalar for a scalar tau, otherwise an array with tau first.
PerTau = float | Floats
BoolPerTau = bool | Bools
IntPerTau = int | Ints
