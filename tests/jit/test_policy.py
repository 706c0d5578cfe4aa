"""Small jobs are interpreted, and large or long ones compiled."""

import math

import numpy as np
import pytest

import mcsim
from mcsim.jit import kernel, kernels, policy, store


def _total(values):
    total = 0.0
    for value in values:
        total += value
    return total, values.size


def _halve_and_divide(values, divisor):
    values *= 0.5
    return 1.0 / divisor + math.sqrt(divisor)


@kernel
def _one():
    return 1


def _count_to(limit, out):
    for _ in range(limit):
        out[0] += _one()


@pytest.fixture(autouse=True)
def cold_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_root", lambda: tmp_path)
    monkeypatch.delenv("MCSIM_COMPILE")


def is_compiled(function):
    return "compiled" in vars(function) and bool(function.compiled.signatures)


@pytest.mark.parametrize(
    ("shape", "compiles"), [((5000,), False), ((5001,), True), ((20_000, 100), True)]
)
def test_size_decides(shape, compiles):
    mean = kernel(lambda values: values.mean())
    assert (mean(np.ones(shape)), is_compiled(mean)) == (1.0, compiles)


def test_interpreted_kernels_return_pythons_scalars_like_compiled_ones():
    assert [type(value) for value in kernel(_total)(np.ones(3))] == [float, int]


def test_stored_code_is_used_for_small_jobs_but_other_types_are_not_compiled():
    kernel(_total)(np.ones(9000))
    total = kernel(_total)
    assert total(np.ones(3)) == total(np.ones(3, dtype=int)) == (3, 3)
    assert len(total.compiled.signatures) == len(total.compiled.stats.cache_hits) == 1


def test_where_python_would_raise_the_compiled_kernel_starts_from_the_same_arguments():
    values = np.full(2, 8.0)
    assert kernel(_halve_and_divide)(values, 0.0) == np.inf
    assert values.tolist() == [4, 4]


def test_a_call_that_turns_out_long_is_compiled(monkeypatch):
    monkeypatch.setattr(kernels, "SECONDS_INTERPRETED", 0.05)
    count_to, out = kernel(_count_to), np.zeros(1, dtype=int)
    count_to(10**9, out)
    assert out[0] == 10**9


def test_many_short_calls_are_compiled_in_the_end(monkeypatch):
    monkeypatch.setattr(kernels, "SECONDS_INTERPRETED", 0.05)
    total = kernel(_total)
    assert all(total(np.ones(5000)) == (5000, 5000) for _ in range(2000))
    assert is_compiled(total)


def test_studies_always_compile():
    total = kernel(_total)
    analyse = lambda x: {"sum": total(x)[0], "compiled": is_compiled(total)}  # noqa: E731
    result = mcsim.study(lambda rng: rng.random(3), analyse, {}, reps=5, seed=0, jobs=1)
    assert result["compiled"] == 1


def test_the_environment_can_insist_on_compiling(monkeypatch):
    total = kernel(_total)
    monkeypatch.setenv("MCSIM_COMPILE", "yes")
    with pytest.raises(mcsim.InputError, match=r"MCSIM_COMPILE.*always"):
        total(np.ones(3))
    monkeypatch.setenv("MCSIM_COMPILE", "always")
    assert (total(np.ones(3)), is_compiled(total)) == ((3, 3), True)


def test_warming_is_suggested_once_and_only_after_a_wait(monkeypatch, caplog):
    monkeypatch.setattr(policy, "_seconds_so_far", 0.0)
    caplog.set_level("INFO", "mcsim")
    total = kernel(_total)
    total(np.ones(3))
    assert not caplog.text
    monkeypatch.setattr(policy, "_SECONDS_NOTICED", policy._seconds_so_far + 0.001)
    for _ in range(200):
        total(np.ones(5000))
    assert caplog.text.count("mcsim warm") == 1
