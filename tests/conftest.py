import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")
# On a busy machine any command may last long enough to show progress.
os.environ["MCSIM_PROGRESS"] = "0"
# What a test runs must not depend on the tests before it. tests/jit covers interpreted kernels.
os.environ["MCSIM_COMPILE"] = "always"


def pytest_configure(config):
    # Almost any real series earns this warning. The tests of it ask for it by name.
    config.addinivalue_line("filterwarnings", "ignore:the volatility of .* changes over time")


@pytest.fixture(scope="session")
def shared():
    """A folder with data/, outside/ and reference/: files that we may not redistribute."""
    folder = os.environ.get("MCSIM_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("MCSIM_SHARED does not name a folder")
    return Path(folder)


@pytest.fixture(scope="session")
def run_r():
    """Run R code that needs `package`, and return the numbers that it prints."""

    def run(package, code):
        if not shutil.which("Rscript"):
            pytest.skip("R is not installed")
        script = f"if (!suppressMessages(require({package}))) quit(status=77)\n"
        script += f"options(digits=17, warn=-1)\n{code}\n"
        done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True)
        if done.returncode == 77:
            pytest.skip(f"R's {package} is not installed")
        assert done.returncode == 0, done.stderr
        return np.array(done.stdout.split(), dtype=float)

    return run


@pytest.fixture(autouse=True)
def close_figures():
    """Some oracles import pyplot, which then keeps every figure that is drawn."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def rng():
    return np.random.default_rng(20_040_467)


@pytest.fixture
def walk(rng):
    return rng.standard_normal(200).cumsum()
