import numpy as np
import pytest


@pytest.fixture(scope="session")
def assert_rate():
    """Check a share of replications against the rate, or the range of rates, that is claimed.

    The claim is widened by three standard errors, so more replications make a stricter test.
    If they were all judged by one simulated critical value, give the number of its `draws`.
    """

    def check(happened, low, high=None, draws=np.inf):
        ends = np.array([low, low if high is None else high])
        least, most = ends + np.sqrt(ends * (1 - ends) * (1 / len(happened) + 1 / draws)) * [-3, 3]
        rate = np.mean(happened, axis=0)
        assert np.all((least <= rate) & (rate <= most)), f"{rate} not in [{least:.4f}, {most:.4f}]"

    return check
