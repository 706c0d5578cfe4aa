"""The warnings about a predictive regression's errors."""

import numpy as np
import pytest

import mcsim
from mcsim.inference.predictive.checks import _is_below


@pytest.mark.parametrize("unit", [1, 0.1, 0.3, 7, 1e5 / 3])
def test_both_points_on_the_fitted_line_count_as_below_it_in_any_units(unit, rng):
    for x, y in unit * rng.standard_normal((20, 2, 203)):
        intercept, slope = mcsim.quantreg(y, np.column_stack([np.ones(203), x]), 0.25).params
        on_the_line = np.argsort(np.abs(y - intercept - slope * x))[:2]
        below = _is_below(y - slope * x, 0.25)[on_the_line]
        assert below[0] == below[1]
