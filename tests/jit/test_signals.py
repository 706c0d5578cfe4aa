"""Ctrl-C during a kernel is a KeyboardInterrupt, and never a crash."""

import signal
import subprocess
import sys

import numpy as np
import pytest
from numba.core import event

from mcsim.jit import kernel

INTERRUPTED = """
import os, signal, sys, threading, numpy as np
from mcsim.estimators.sparsity import fit_flanked, with_bandwidths

number = getattr(signal, sys.argv[1])
signal.signal(number, signal.default_int_handler)
y = np.random.default_rng(0).normal(size=10**6)
levels = with_bandwidths(np.full(1, 0.5), "bofinger")
fit_flanked(np.full((1, 100), 0.1), y[:100], levels)
q = np.full((1, y.size), 0.001)
try:
    threading.Timer(0.01, os.kill, (os.getpid(), number)).start()
    while True:
        fit_flanked(q, y, levels)  # which returns a named tuple
except KeyboardInterrupt:
    print("stopped", signal.getsignal(number) is signal.default_int_handler)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there os.kill ends the process")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGALRM"])
def test_a_signal_during_a_kernel_is_raised_after_it(name):
    command = [sys.executable, "-c", INTERRUPTED, name]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stdout) == (0, "stopped True\n")


def test_compiling_stops_at_once(tmp_path, monkeypatch):
    class Interrupt(event.Listener):
        def on_start(self, _):
            signal.raise_signal(signal.SIGINT)

        def on_end(self, _): ...

    monkeypatch.setattr("mcsim.jit.store.cache_root", lambda: tmp_path)
    total, earlier = (
        kernel(lambda x: x[0]),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        with event.install_listener("numba:compile", Interrupt()), pytest.raises(KeyboardInterrupt):
            total(np.ones(1))
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert not total.compiled.signatures
