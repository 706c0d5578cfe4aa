"""Progress, and when workers start."""

import io
import os
import re
import sys
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.engine import progress, workers
from mcsim.engine.draws import collect
from mcsim.engine.pieces import map_pieces, one_progress_bar
from mcsim.engine.workers import using_workers, worker_count


@pytest.fixture
def clock(monkeypatch):
    """A call to `clock(seconds)` stands for work that takes so long."""
    now, real = [0.0], time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: real() + now[0])
    monkeypatch.delenv("MCSIM_PROGRESS")
    return lambda seconds: now.__setitem__(0, now[0] + seconds)


@pytest.fixture
def impatient(monkeypatch):
    for name in ("WORTH_WORKERS", "WORTH_SHARING", "TO_JUDGE_PACE"):
        monkeypatch.setattr(workers, f"_SECONDS_{name}", 0)


@given(st.lists(st.integers()))
def test_pieces_are_mapped_in_order(values):
    assert map_pieces(abs, values, "abs", jobs=2) == [abs(value) for value in values]


def test_short_work_is_silent_and_starts_no_workers(clock, capsys):
    assert set(map_pieces(lambda _: os.getpid(), range(50), "short", jobs=2)) == {os.getpid()}
    assert capsys.readouterr().err == ""


def test_workers_start_once_short_runs_add_up(clock, monkeypatch):
    started = []
    monkeypatch.setattr(workers, "_seconds_of_shareable_work", 0.0)
    monkeypatch.setattr(workers, "map_on_workers", lambda *_: started.append(turn) or ())
    for turn in range(3):  # noqa: B007
        map_pieces(clock, [0.3] * 7, "round", jobs=2)
    assert started == [2]


def test_long_work_tells_the_time_left(clock, capsys):
    map_pieces(clock, [1.5] * 100, "long")
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "long: 2% done, 0:02:27 left"
    assert 3 < len(lines) < 10


def test_compiling_and_starting_workers_do_not_count_in_the_time_left(clock, capsys):
    map_pieces(clock, [1.5, 0.1, 9] + [0.1] * 97, "long")
    assert capsys.readouterr().err.startswith("long: 3% done, 0:00:10 left")


def test_rounds_can_share_one_bar(clock, capsys):
    with one_progress_bar("all", 40):
        for _ in range(10):
            map_pieces(clock, [0.45] * 4, "round")
    assert capsys.readouterr().err.startswith("all: 12% done, 0:00:16 left")


def test_a_bootstrap_shows_progress_except_inside_other_work(clock, capsys, monkeypatch):
    def bootstrap(*_):
        return {"x": collect(lambda rng, n: clock(1) or rng.random(n), 10, 1, "", 0).sum()}

    bootstrap()
    assert re.match(r"drawing: \d+% done, 0:00:0\d left", capsys.readouterr().err)
    mcsim.study(lambda rng: 0, bootstrap, {}, reps=2, seed=0, jobs=1)
    map_pieces(bootstrap, [0], "outer")
    monkeypatch.setenv("MCSIM_PROGRESS", "0")
    bootstrap()
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_a_bar_only_after_a_while(clock, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    map_pieces(abs, [1], "quick")
    assert terminal.getvalue() == ""
    monkeypatch.setattr(progress, "PATIENCE", 0.01)
    map_pieces(time.sleep, [0.1] * 3, "[slow]")
    assert "[slow]" in terminal.getvalue()


def test_slow_work_moves_to_the_chosen_workers_with_the_same_numbers(impatient):
    def draw(rng, reps):
        return rng.random(reps)

    with using_workers(2):
        found = map_pieces(lambda k: (k, os.getpid(), worker_count(1)), range(8), "slow")
        draws = collect(draw, 95, 10, "", 0, worker_count(1))
    places, processes, nested = zip(*found, strict=True)
    assert places == tuple(range(8))
    assert [process == os.getpid() for process in processes] == [True] * 2 + [False] * 6
    assert set(nested) == {1} == {worker_count(1)}
    np.testing.assert_array_equal(draws, collect(draw, 95, 10, "", 0))
