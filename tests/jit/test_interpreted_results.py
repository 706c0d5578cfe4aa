"""Interpreted kernels, and their numpy twins, give what compiled ones give."""

import json
import os
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import psutil
import pytest

import mcsim
from mcsim import warming
from mcsim.cli import main
from mcsim.jit import interpreter, policy, store
from mcsim.jit.kernels import Kernel

EXAMPLE = str(Path(mcsim.__file__).parent / "data" / "us_macro.csv")
pytestmark = pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")


def assert_same(ours, theirs, place=""):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys(), place
        for key in theirs:
            assert_same(ours[key], theirs[key], f"{place}.{key}")
    elif isinstance(theirs, list):
        for one, other in zip(ours, theirs, strict=True):
            assert_same(one, other, place)
    elif isinstance(theirs, float):
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-9, nan_ok=True), place
    else:
        assert (ours, type(ours)) == (theirs, type(theirs)), place


@pytest.mark.parametrize(
    "command",
    [
        "unit-root --column unemployment",
        "predict --y diff(log(consumption)) --x tbill",
        "root-ci --column unemployment",
        "qar --column tbill",
        "coint --y consumption --x income --log --trend ct",
    ],
)
def test_a_first_run_compiles_nothing_and_prints_the_same(command, tmp_path, capsys):
    words = [*command.split(), EXAMPLE, "--json"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "MCSIM_COMPILE": "auto"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    run = psutil.Popen([sys.executable, "-m", "mcsim", *words], env=environment, **pipes)
    with pytest.raises(SystemExit):
        main(words)
    assert not run.children()
    printed, remarks = run.communicate()
    assert "Compiling" not in remarks
    assert not list(tmp_path.glob("mcsim/*"))
    assert_same(json.loads(printed), json.loads(capsys.readouterr().out))


def _interpret_or_fail(kernel, *arguments):
    if interpreter.is_running():
        return kernel.interpreted(*arguments)
    if not policy.is_small(arguments):
        return kernel.compiled(*arguments)
    return interpreter.run(kernel.interpreted, arguments, np.inf)


@pytest.mark.parametrize("unit", [0, 0.25], ids=["continuous", "rounded"])
@pytest.mark.parametrize("part", [p for p in warming.PARTS if p not in ("tables", "processes")])
def test_every_procedure_gives_the_same_when_interpreted(part, unit, monkeypatch):
    if unit:
        walks = warming._walks
        monkeypatch.setattr(warming, "_walks", lambda *size: (walks(*size) / unit).round() * unit)
    compiled = [result.to_dict() for result in warming.PARTS[part]()]
    monkeypatch.setattr(Kernel, "__call__", _interpret_or_fail)
    assert_same([result.to_dict() for result in warming.PARTS[part]()], compiled)


def _with_callees(kernel):
    yield kernel
    for value in store.globals_used_by(kernel.py_func):
        if isinstance(value, Kernel) and value is not kernel:
            yield from _with_callees(value)


def test_warming_reaches_every_kernel(monkeypatch):
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda k, *rest: (called.add(k), call(k, *rest))[1])
    assert list(warming.compile_everything(1)) == list(warming.PARTS)
    modules = pkgutil.walk_packages(mcsim.__path__, "mcsim.")
    values = (value for found in modules for value in vars(import_module(found.name)).values())
    kernels = {value for value in values if isinstance(value, Kernel)}
    reached = {callee for kernel in called for callee in _with_callees(kernel)}
    assert not sorted(f"{k.__module__}.{k.__name__}" for k in kernels - reached)
