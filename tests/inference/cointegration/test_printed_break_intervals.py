import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")


def sample(seed):
    return mcsim.processes.cointegration(60, [[1, 1], [2.5, 1.1]], [0.5], correlation=0.5, rng=seed)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_the_printed_margin_is_the_integer_part_of_bais(seed):
    """The thesis's §2.3 takes the integer part of C / L̂. Bai (1997) has C = 11.03."""
    y, x = sample(seed)
    modified = mcsim.quantile_cointegration(y, x, breaks=1, formula="printed")
    for fit in (modified, modified.plain):
        (last,) = fit.break_dates
        noise = fit.cov[1, 1] * (last + 1) * x[: last + 1].var()
        jump = (fit.params[2:] - fit.params[:2]) @ [1, x[last]]
        margin = int(11.033 * noise / jump**2)
        expected = [np.clip([last - margin, last + margin], 0, 59).tolist()]
        assert fit.break_intervals.tolist() == fit.break_conf_int().tolist() == expected


def test_only_the_printed_interval_can_shrink_to_one_date():
    y, x = sample(0)
    y[30:] += 50
    printed = mcsim.quantile_cointegration(y, x, breaks=1, formula="printed")
    assert printed.break_intervals.tolist() == [[29, 29]]
    for fit in (mcsim.quantile_cointegration(y, x, breaks=1), printed.robust):
        assert fit.break_intervals.tolist() == fit.break_conf_int().tolist() == [[28, 30]]
