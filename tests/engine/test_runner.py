import os
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.engine.checkpoint import Checkpoint
from mcsim.engine.histogram import Histogram, histogram_job
from mcsim.engine.jobs import chunk_rng
from mcsim.engine.runner import run


def normal_job(reps=5500, scale=1.0, seed=1):
    return histogram_job(lambda rng, n: scale * rng.standard_normal((n, 2)), reps, 1000, "s", seed)


def counted(job, calls, stop_at=None):
    def simulate(rng, reps):
        if len(calls) == stop_at:
            raise KeyboardInterrupt
        calls.append(reps)
        return job.simulate(rng, reps)

    return replace(job, simulate=simulate)


def assert_same(left, right):
    for name, array in vars(left).items():
        np.testing.assert_array_equal(array, getattr(right, name))


def test_workers_do_not_change_the_numbers():
    (one,), (two,) = (run([normal_job()], seed=1, workers=workers) for workers in (1, 2))
    assert_same(one, two)
    assert one.counts.sum(axis=-1).tolist() == [5500, 5500]
    assert (run([normal_job()], seed=2)[0].counts != one.counts).any()


def test_an_interrupted_run_resumes_and_repeats_nothing(tmp_path):
    path, calls = tmp_path / "run.checkpoint", []
    with pytest.raises(KeyboardInterrupt) as stop:
        run([counted(normal_job(), calls, stop_at=3)], seed=1, checkpoint=path)
    assert stop.value.__notes__ == [f"The same call resumes from {path}."]
    (resumed,) = run([counted(normal_job(), calls)], seed=1, checkpoint=path)
    run([counted(normal_job(), calls)], seed=1, checkpoint=path)
    assert calls == [1000] * 5 + [500]
    assert_same(resumed, run([normal_job()], seed=1)[0])


def test_more_replications_go_on_from_the_last_whole_chunk(tmp_path):
    path, calls = tmp_path / "run.checkpoint", []
    run([normal_job(2500)], seed=1, checkpoint=path)
    (longer,) = run([counted(normal_job(4000), calls)], seed=1, checkpoint=path)
    assert calls == [1000, 1000]
    assert_same(longer, run([normal_job(4000)], seed=1)[0])


def test_work_that_cannot_be_continued_gets_its_true_reason(tmp_path, caplog):
    path = tmp_path / "run.checkpoint"
    run([normal_job(200)], seed=1, checkpoint=path)
    with caplog.at_level("INFO", "mcsim"):
        (longer,) = run([normal_job(400)], seed=1, checkpoint=path)
    assert "whole chunks of 1,000 replications, so the 200 in" in caplog.text
    assert_same(longer, run([normal_job(400)], seed=1)[0])
    with pytest.warns(UserWarning, match="400 replications, which cannot be cut down to 300"):
        run([normal_job(300)], seed=1, checkpoint=path)


def test_a_checkpoint_of_other_code_is_kept_and_not_used(tmp_path):
    path, calls = tmp_path / "run.checkpoint", []
    run([normal_job()], seed=1, checkpoint=path)
    with pytest.warns(UserWarning, match="other settings or other code"):
        (other,) = run([normal_job(scale=1.01)], seed=1, checkpoint=path)
    assert_same(other, run([normal_job(scale=1.01)], seed=1)[0])
    run([counted(normal_job(), calls)], seed=1, checkpoint=path)
    assert calls == []


def test_checkpoint_format_1_resumes(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "samples" / "format-1.checkpoint", tmp_path)
    calls = []
    (resumed,) = run([counted(normal_job(3000), calls)], seed=1, checkpoint=path)
    assert calls == [1000]
    assert resumed.counts.sum(axis=-1).tolist() == [3000, 3000]


def test_bad_checkpoints_are_refused_and_left_alone(tmp_path):
    path = tmp_path / "run.checkpoint"
    run([normal_job()], seed=1, checkpoint=path)
    held = Checkpoint(path)
    with pytest.raises(mcsim.InputError, match="another run is using"):
        run([normal_job()], seed=1, checkpoint=path)
    held.close()
    with sqlite3.connect(path) as database:
        database.execute("PRAGMA user_version = 99")
    database.close()
    with pytest.raises(mcsim.InputError, match="format 99"):
        run([normal_job()], seed=1, checkpoint=path)
    for content in (path.read_bytes()[:6000], b"my notes, " * 100):
        path.write_bytes(content)
        with pytest.raises(mcsim.InputError, match="damaged or is not a checkpoint"):
            run([normal_job()], seed=1, checkpoint=path)
        assert path.read_bytes() == content


def test_a_run_outlives_a_dead_worker(tmp_path):
    job, marker = normal_job(), tmp_path / "died"

    def dies_once(rng, reps):
        if reps == 500 and not marker.exists():
            marker.touch()
            os._exit(1)
        return job.simulate(rng, reps)

    assert_same(
        run([replace(job, simulate=dies_once)], seed=1, workers=2)[0], run([job], seed=1)[0]
    )
    assert marker.exists()


def test_a_chunk_that_always_kills_its_worker_is_an_error():
    job = replace(normal_job(), simulate=lambda rng, reps: os._exit(1))
    with pytest.raises(mcsim.SimulationError, match="worker died"):
        run([job], seed=1, workers=2)


def test_neighbouring_seeds_chunks_and_streams_share_no_draws():
    keys = [(seed, stream, chunk) for seed in (0, 1, 2) for stream in "ab" for chunk in (0, 1, 2)]
    draws = np.concatenate([chunk_rng(*key).random(1000) for key in keys])
    assert np.unique(draws).size == draws.size


@pytest.mark.parametrize("law", [stats.norm(1e6, 1e-3), stats.chi2(3), stats.t(2)])
def test_histogram_quantiles_match_the_sorted_draws_and_know_their_error(law):
    probs, kept = np.array([0.01, 0.05, 0.5, 0.975]), []

    def draw(rng, reps):
        kept.append(law.rvs((reps, 1), random_state=rng))
        return kept[-1]

    job = histogram_job(draw, 400_000, 100_000, "", 0)
    kept.clear()
    values, errors = run([job], seed=0)[0].quantiles(probs)
    true_errors = np.sqrt(probs * (1 - probs) / 400_000) / law.pdf(law.ppf(probs))
    assert (np.abs(values[0] - np.quantile(np.concatenate(kept), probs)) < 0.4 * true_errors).all()
    assert errors[0] == pytest.approx(true_errors, rel=0.1)


def test_histograms_count_failures_and_merge_exactly(rng):
    draws = rng.standard_normal((300, 1))
    draws[[5, 200], 0] = np.nan, np.inf
    whole, first, second = (Histogram.empty(np.zeros(1), np.ones(1)) for _ in range(3))
    for histogram, part in ((whole, draws), (first, draws[:100]), (second, draws[100:])):
        histogram.add(part)
    assert_same(first.merge(second), whole)
    assert (whole.failures[0], whole.counts.sum()) == (2, 298)
