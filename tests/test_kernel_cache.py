"""A kernel is compiled again when anything that it may call has changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import mcsim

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
print(*(caller() for caller in callers), sum(len(c.stats.cache_hits) for c in callers))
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
