"""Whole commands on the example data, before and after their kernels are compiled."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mcsim
from scripts.benchmarks._timing import best, show

_EXAMPLE = Path(mcsim.__file__).with_name("data") / "us_macro.csv"
_COMMANDS = (
    "unit-root --column unemployment",
    "predict --y diff(log(consumption)) --x tbill",
    "predict --y diff(log(consumption)) --x tbill --x unemployment",
    "root-ci --column unemployment",
    "qar --column tbill",
    "coint --y consumption --x income --log --trend ct",
)
_IMPORTS = "import netCDF4, numba, pandas, scipy.special, typer"


def first_run() -> None:
    with tempfile.TemporaryDirectory() as warm:
        started = time.perf_counter()
        _python(["-m", "mcsim", "warm"], warm)
        show("mcsim warm, on all cores", time.perf_counter() - started, {}, "s")
        show("mcsim --help", best(lambda: _python(["-m", "mcsim", "--help"], warm)), {}, "s")
        imports = best(lambda: _python(["-c", _IMPORTS], warm))
        for command in _COMMANDS:
            words = ["-m", "mcsim", *command.split(), str(_EXAMPLE)]
            peers = {"its first run": best(lambda: _uncompiled(words), 3), _IMPORTS: imports}
            show(f"mcsim {command}", best(lambda: _python(words, warm), 3), peers, "s")


def _uncompiled(words: list[str]) -> None:
    with tempfile.TemporaryDirectory() as empty:
        _python(words, empty)


def _python(words: list[str], cache: str) -> None:
    # An installed package has its bytecode, and a clone writes it on first use.
    settings = {"NUMBA_CACHE_DIR": cache, "MCSIM_COMPILE": "auto", "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | settings
    subprocess.run([sys.executable, *words], env=environment, check=True, capture_output=True)
