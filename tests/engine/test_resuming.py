"""An edited study never returns the old study's numbers, and an unedited one resumes."""

import functools
import importlib
import logging
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import mcsim
from mcsim.engine import resuming, runner
from mcsim.engine.identity import code_identity
from mcsim.engine.outcomes import Outcomes

STUDY = sys.modules[mcsim.study.__module__]
ERRORS = stats.norm(loc=0)


def normal(rng):
    return rng.standard_normal(25)


def from_global(rng):
    return ERRORS.rvs(25, random_state=rng)


def z_test(x, limit=1.645):
    return {"reject": 5 * x.mean() > limit}


class Slotted:
    __slots__ = ("limit",)

    def __init__(self, limit):
        self.limit = limit

    def __call__(self, x):
        return z_test(x, self.limit)


def closure(limit):
    return lambda x: z_test(x, limit)


def array(limit):
    limits = np.array([limit])
    return lambda x: z_test(x, limits[0])


def library_object(limit):
    law = stats.norm(limit)
    return lambda x: z_test(x, law.args[0])


def class_attribute(limit):
    rule = type("Rule", (), {"limit": limit})()
    return lambda x: z_test(x, rule.limit)


def cached_function(limit):
    find = functools.cache(lambda: limit)
    return lambda x: z_test(x, find())


@pytest.fixture
def study(tmp_path):
    def run(generate, analyse, out=tmp_path / "study.nc", **options):
        options = {"reps": 400, "seed": 1, "jobs": 1, "out": out} | options
        return mcsim.study(generate, analyse, {}, **options)

    return run


@pytest.fixture
def chunks(monkeypatch):
    """The number of each chunk that is run."""
    calls, chunk_rng = [], runner.chunk_rng
    monkeypatch.setattr(runner, "chunk_rng", lambda *a: calls.append(a[2]) or chunk_rng(*a))
    return calls


@pytest.fixture
def former_study(study, monkeypatch):
    """Writes a checkpoint as the first release did. No sample would do: keys hold bytecode."""

    def run(*arguments, **options):
        of, run_chunk = resuming.CodeIdentity.of, STUDY.Experiment.run_chunk
        with monkeypatch.context() as patch:
            patch.setattr(
                resuming.CodeIdentity, "of", lambda *a: replace(of(*a), present=of(*a).former)
            )
            patch.setattr(
                STUDY.Experiment,
                "run_chunk",
                lambda self, *a: run_chunk(replace(self, is_digested=False), *a),
            )
            return study(*arguments, **options)

    return run


def assert_starts_afresh(study, *functions, **options):
    with pytest.warns(UserWarning, match="starts afresh"):
        edited = study(*functions, **options)
    xr.testing.assert_identical(edited, study(*functions, out=None, **options))
    return edited


def test_an_edited_library_object_gives_the_new_power(study, monkeypatch):
    study(from_global, z_test)
    monkeypatch.setitem(globals(), "ERRORS", stats.norm(loc=0.15))
    result = assert_starts_afresh(study, from_global, z_test)
    assert abs(result["reject"] - stats.norm.sf(1.645 - 0.75)) < 3 * result["reject_mcse"]


@pytest.mark.parametrize(
    "test_at",
    [
        closure,
        array,
        library_object,
        class_attribute,
        cached_function,
        Slotted,
        lambda limit: functools.partial(z_test, limit=limit),
    ],
)
def test_an_edit_too_small_to_show_in_any_outcome_is_still_seen(study, chunks, test_at):
    study(normal, test_at(1.645))
    chunks.clear()
    study(normal, test_at(1.645))
    assert chunks == [0, 1]
    assert_starts_afresh(study, normal, test_at(1.645001))


def test_an_edited_file_that_generate_reads_is_seen_in_the_data(study, tmp_path):
    def contaminated(rng):
        return normal(rng) + 1e-3 * (rng.random() < float((tmp_path / "share").read_text()))

    (tmp_path / "share").write_text("0.01")
    study(contaminated, z_test)
    (tmp_path / "share").write_text("0.06")
    assert_starts_afresh(study, contaminated, z_test)


def test_an_edited_file_that_analyse_reads_is_seen_in_the_outcomes(study, tmp_path, chunks):
    def from_file(x):
        return z_test(x, float((tmp_path / "limit").read_text()))

    (tmp_path / "limit").write_text("1.645")
    study(normal, from_file)
    (tmp_path / "limit").write_text("1.282")
    assert_starts_afresh(study, normal, from_file)
    chunks.clear()
    study(normal, from_file)
    assert chunks == [0, 1]


def test_an_edit_to_a_tabulated_functions_far_tail_is_seen(tmp_path):
    def capped(cap):
        return lambda rng, reps: np.minimum(rng.standard_normal(reps), cap)

    options = {"reps": 20_000, "jobs": 1, "out": tmp_path / "t.nc"}
    mcsim.tabulate(capped(5.0), **options)
    with pytest.warns(UserWarning, match="starts afresh"):
        assert mcsim.tabulate(capped(3.0), **options).quantile(0.9995) <= 3.01


def test_a_library_in_dist_packages_is_not_the_users_code(tmp_path, monkeypatch):
    folder = tmp_path / "dist-packages"
    folder.mkdir()
    (folder / "debian_library.py").write_text("calls = []\ndef draw():\n    calls.append(1)\n")
    monkeypatch.syspath_prepend(folder)
    draw, log = importlib.import_module("debian_library").draw, logging.getLogger("study")

    def generate(rng):
        return log.debug(draw(), ERRORS)

    before = code_identity(generate)
    draw(), ERRORS.rvs(), logging.getLogger("another")
    assert code_identity(generate) == before


def test_work_of_the_first_release_resumes_whole(study, former_study, chunks):
    former_study(normal, z_test)
    for expected in ([0, 1, 8, 9], [0, 1, 2]):
        chunks.clear()
        grown = study(normal, z_test, reps=500)
        assert chunks == expected
    xr.testing.assert_identical(grown, study(normal, z_test, reps=500, out=None))


def test_work_of_the_first_release_is_not_trusted_blindly(study, former_study, monkeypatch):
    former_study(from_global, z_test)
    monkeypatch.setitem(globals(), "ERRORS", stats.norm(loc=0.02))
    assert_starts_afresh(study, from_global, z_test)


def test_kept_draws_vouch_for_work_of_the_first_release(study, former_study, chunks):
    former_study(from_global, z_test, keep=["reject"])
    chunks.clear()
    study(from_global, z_test, keep=["reject"])
    assert chunks == [0, 1]


def test_work_without_digests_must_have_a_mean_near_the_new_one(rng):
    def outcomes(values):
        return Outcomes.of({"x": values[:, None]}, set(), {}, (), (values.size, 1))

    draws = rng.standard_normal(2000)
    assert resuming._agrees(outcomes(draws), outcomes(draws[:500]))
    assert not resuming._agrees(outcomes(draws), outcomes(draws[:500] + 0.4))
