"""A kernel is compiled again when anything that it may call has changed."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mcsim
from mcsim.jit import kernel, store

KERNEL = "from mcsim.jit import kernel\n{imports}\n@kernel\ndef {name}():\n    return {value}\n"
# Each caller reaches `callee` in its own way, from another package.
CALLERS = {
    "plain": ("from mcsim.far.away import callee", "callee()"),
    "wrapped": ("from mcsim.far import (\n    away,\n)", "away.callee()"),
    "aliased": ("import mcsim.far.away as other", "other.callee()"),
    "relative": ("from ..far.away import callee", "callee()"),
    "exported": ("from mcsim.far import callee", "callee()"),
    "guarded": ("if True:\n    from mcsim.far.away import callee", "callee()"),
    "indirect": ("from .plain import caller as first", "first()"),
}
PROGRAM = f"""
from importlib import import_module
callers = [import_module("mcsim.near." + name).caller for name in {list(CALLERS)}]
print(*(caller() for caller in callers), sum(len(c.compiled.stats.cache_hits) for c in callers))
"""


def test_editing_a_callee_anywhere_recompiles_its_callers(tmp_path):
    package = tmp_path / "mcsim"
    shutil.copytree(Path(mcsim.__file__).parent, package, ignore=shutil.ignore_patterns("__py*"))
    for folder, exports in (("near", ""), ("far", "from .away import callee\n")):
        (package / folder).mkdir()
        (package / folder / "__init__.py").write_text(exports)
    for name, (imports, call) in CALLERS.items():
        source = KERNEL.format(imports=imports, name="caller", value=call)
        (package / "near" / f"{name}.py").write_text(source)

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", PROGRAM]
        output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
        *values, hits = map(int, output.split())
        return set(values), hits

    callee = package / "far" / "away.py"
    callee.write_text(KERNEL.format(imports="", name="callee", value=1))
    assert run() == ({1}, 0)
    assert run() == ({1}, len(CALLERS))
    callee.write_text(KERNEL.format(imports="", name="callee", value=2))
    assert run() == ({2}, 0)
    documented = callee.read_text().replace("():", '():\n    """Words."""')
    callee.write_text(f"# A comment\n{documented}")
    assert run() == ({2}, len(CALLERS))
    for value in (3, 4):
        imports = f"import numpy as np\nTABLE = np.arange(2000)\nTABLE[1000] = {value}"
        callee.write_text(KERNEL.format(imports=imports, name="callee", value="TABLE[1000]"))
        assert run() == ({value}, 0)


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Makes the same kernel again, as a new process would, with its cache in `tmp_path`."""
    monkeypatch.setattr(store, "cache_root", lambda: tmp_path)
    return lambda: kernel(_doubled)


def _doubled(x):
    return 2 * x


def _zeroed(data):
    return data[:1000] + bytes(len(data[1000:-100])) + data[1000:][-100:]


@pytest.mark.parametrize(
    "damage", [_zeroed, lambda data: data[: len(data) // 2], lambda _: b"", lambda data: data[::-1]]
)
def test_a_damaged_cache_is_compiled_again_and_mended(fresh_kernel, tmp_path, damage):
    fresh_kernel()(1)
    (file,) = tmp_path.glob("*/*")
    file.write_bytes(damage(file.read_bytes()))
    for hits in (0, 1):
        doubled = fresh_kernel()
        assert (doubled(21), len(doubled.compiled.stats.cache_hits)) == (42, hits)


def test_code_filed_under_another_signature_is_not_run(fresh_kernel, tmp_path):
    doubled = fresh_kernel()
    doubled(1), doubled(1.0)
    one, other = tmp_path.glob("*/*")
    contents = one.read_bytes(), other.read_bytes()
    other.write_bytes(contents[0]), one.write_bytes(contents[1])
    assert fresh_kernel()(0.25) == 0.5


@pytest.mark.parametrize("step", ["replace", "mkdir"])
def test_kernels_run_uncached_on_a_full_disk(fresh_kernel, tmp_path, monkeypatch, step):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, step, full)
    assert fresh_kernel()(21) == 42
    assert not list(tmp_path.glob("*/*"))
