import signal
import sys
from contextlib import suppress

import pytest

from mcsim.engine.pieces import map_pieces


@pytest.mark.skipif(sys.platform == "win32", reason="SIGTERM cannot be caught there")
def test_sigterm_stops_a_run_even_if_its_interrupt_is_swallowed():
    done = []

    def work(piece):
        with suppress(KeyboardInterrupt):
            if piece == 2:
                signal.raise_signal(signal.SIGTERM)
        done.append(piece)

    with pytest.raises(KeyboardInterrupt):
        map_pieces(work, range(6), "work")
    assert done == [0, 1, 2]
    assert map_pieces(abs, [-1], "later work") == [1]
