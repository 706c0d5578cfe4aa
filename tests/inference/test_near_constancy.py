import numpy as np
import pytest

import mcsim


@pytest.mark.parametrize("test", [mcsim.adf, mcsim.quantile_unit_root, mcsim.qar])
def test_a_nearly_constant_series_is_called_so(test):
    with pytest.raises(mcsim.InputError, match="nearly constant, as it changes only 1 time in 60"):
        test(np.r_[np.full(59, 2.5), 3])
