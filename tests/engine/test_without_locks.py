"""A file system that refuses locks, as Lustre and NFS can be mounted to."""

import os
import shutil
import socket
import subprocess
import sys
import time

import pytest

import mcsim
from mcsim.engine.locks import LockFile

NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#define REFUSING(name) int name(int file, int command, ...) { \\
    va_list rest; va_start(rest, command); void *value = va_arg(rest, void *); va_end(rest); \\
    if (command == F_SETLK || command == F_SETLKW) { errno = CAUSE; return -1; } \\
    return ((int (*)(int, int, ...))dlsym(RTLD_NEXT, #name))(file, command, value); }
REFUSING(fcntl)
REFUSING(fcntl64)
int flock(int file, int operation) { errno = CAUSE; return -1; }
"""
PROGRAM = """
import cvtables, mcsim, pytest
from mcsim.engine.checkpoint import Checkpoint
table = cvtables.load("limit_t")
cvtables.save(table.slice({"c": 0}), "t.nc")
assert round(cvtables.load("t.nc").quantile(0.05, trend="c", delta=1), 2) == -2.86
for reps in (100, 200):
    result = mcsim.study(
        lambda rng: rng.random(), lambda x: {"x": x}, {}, reps=reps, seed=0, jobs=1, out="s?.nc"
    )
assert mcsim.load_study("s?.nc").identical(result)
held = Checkpoint("s?.nc.checkpoint")
assert not held.is_empty()
with pytest.raises(mcsim.InputError, match="another run .* delete"):
    Checkpoint("s?.nc.checkpoint")
held.close()
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and cc")
@pytest.mark.parametrize("cause", ["ENOLCK", "ENOSYS"])
def test_tables_studies_and_checkpoints_work(tmp_path, cause):
    library, folder = tmp_path / "no_locks.so", tmp_path / "work"
    compiler = ["cc", "-shared", "-fPIC", f"-DCAUSE={cause}", "-xc", "-", "-o", library, "-ldl"]
    subprocess.run(compiler, input=NO_LOCKS, text=True, check=True)
    folder.mkdir()
    environment = os.environ | {"LD_PRELOAD": str(library)}
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=folder, env=environment, check=True)
    assert {file.name for file in folder.iterdir()} == {"t.nc", "s?.nc", "s?.nc.checkpoint"}


def test_a_lock_file_holds_only_while_its_run_may_live(tmp_path):
    path, lock = tmp_path / "c", tmp_path / "c.lock"
    lock.write_text("1 another-node")
    with pytest.raises(mcsim.InputError, match="another run"):
        LockFile(path)
    os.utime(lock, (time.time() - 61,) * 2)
    LockFile(path).release()
    assert not lock.exists()


@pytest.mark.skipif(os.name != "posix", reason="Windows waits for the file to age")
def test_the_lock_file_of_a_dead_process_is_taken_at_once(tmp_path):
    with subprocess.Popen(["true"]) as dead:
        (tmp_path / "c.lock").write_text(f"{dead.pid} {socket.gethostname()}")
    held = LockFile(tmp_path / "c")
    assert (tmp_path / "c.lock").read_text().startswith(f"{os.getpid()} ")
    held.release()
