import numpy as np
import pytest

from mcsim import processes
from mcsim.inference.common.volatility import volatility_changes

LAWS = {
    "normal": processes.Normal(),
    "t2": processes.StudentT(2),
    "lognormal": processes.LogNormal(),
    "rounded": lambda rng, shape: np.round(rng.standard_normal(shape)),
}


@pytest.mark.parametrize("n", [30, 100, 1000])
@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_the_check_seldom_fires_on_iid_errors(law, n, rng):
    assert np.mean([volatility_changes(row) for row in law(rng, (2000, n))]) < 0.02


@pytest.mark.parametrize("law", [processes.Garch(0.1, 0.88), processes.Scaled([1] + [0.5] * 200)])
def test_the_check_fires_when_volatility_changes(law, rng):
    assert np.mean([volatility_changes(row) for row in law(rng, (200, 400))]) > 0.7


def test_an_outlier_does_not_hide_the_change(rng):
    rows = processes.Scaled([1] + [0.5] * 200)(rng, (200, 400))
    rows[:, 100] = 50
    assert np.mean([volatility_changes(row) for row in rows]) > 0.7
