from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

import mcsim


def generate(rng, n, mu):
    return mu + rng.standard_normal(n)


def analyse(x, n, mu):
    return {"mean": x.mean(), "covers": abs(x.mean() - mu) < 1.96 / np.sqrt(n)}


def study(design=None, analyse=analyse, **options):
    design = design or {"n": [4, 25], "mu": [0, 1.5]}
    return mcsim.study(generate, analyse, design, **{"reps": 120, "seed": 1, "jobs": 1} | options)


def test_means_and_errors_match_theory():
    result = study(reps=2000)
    assert result["mean"].dims == ("n", "mu")
    assert (abs(result["mean"] - result["mu"]) < 4 * result["mean_mcse"]).all()
    assert (result["mean_mcse"] * np.sqrt(2000 * result["n"])).values == pytest.approx(
        np.ones((2, 2)), rel=0.06
    )
    assert result["covers"].values == pytest.approx(np.full((2, 2), 0.95), abs=0.02)
    assert set(result) == {"mean", "mean_mcse", "covers", "covers_mcse"}


def test_a_cells_draws_depend_on_nothing_but_the_seed_and_the_cell():
    base = study()
    xr.testing.assert_identical(study(jobs=2), base)
    wider = study({"mu": [-1, 0.0, 1.5], "n": [25, 9, 4]})
    xr.testing.assert_equal(wider.sel(n=[4, 25], mu=[0, 1.5]).transpose("n", "mu"), base)
    listed = study([{"n": 25, "mu": 1.5}])
    assert listed["mean"].item() == base["mean"].sel(n=25, mu=1.5).item()
    assert base["mean"][0, 0] != study(seed=2)["mean"][0, 0]


def test_paired_cells_share_their_random_numbers():
    difference = study(paired=["mu"])["mean"].diff("mu")
    assert difference.values.ravel() == pytest.approx([1.5, 1.5], abs=1e-12)


def fragile(x, n, mu):
    if x[0] > 1:
        raise ValueError(f"{x[0]} is too large")
    return {"first": np.nan if x[0] < -1 else x[0]}


def test_failures_are_counted_by_cause_and_can_be_replayed():
    with pytest.warns(mcsim.InferenceWarning, match="failures are left out"):
        result = study({"n": [3], "mu": [0]}, fragile, reps=400, keep=["first"])
    firsts = np.array([mcsim.replay(result, generate, rep, n=3, mu=0)[0] for rep in range(400)])
    cell = result.sel(n=3, mu=0)
    for cause, is_hit in (
        ("ValueError: # is too large", firsts > 1),
        ("first is not finite", firsts < -1),
    ):
        assert cell["failures"].sel(cause=cause) == is_hit.sum()
        assert cell["first_failure"].sel(cause=cause) == is_hit.argmax()
    good = firsts[abs(firsts) <= 1]
    assert cell["first_count"] == good.size
    assert cell["first"] == pytest.approx(good.mean())
    assert cell["first_mcse"] == pytest.approx(good.std(ddof=1) / np.sqrt(good.size))
    np.testing.assert_array_equal(cell["first_draws"].dropna("rep"), good)


def test_the_compiled_path_gives_what_single_calls_give():
    def walks(rng, reps, c):
        return mcsim.processes.autoregression(80, c, rng=rng, reps=reps)

    def test(y, c):
        return {"p": mcsim.quantile_unit_root(y, [0.3, 0.5]).pvalue}

    options = {"batch": True, "axes": {"tau": [0.3, 0.5]}, "keep": ["p"], "chunk_reps": 20}
    result = mcsim.study(walks, test, {"c": [-10]}, reps=30, seed=0, jobs=1, **options)
    for rep in (0, 19, 29):
        single = test(mcsim.replay(result, walks, rep, c=-10), -10)["p"]
        assert result["p_draws"].sel(c=-10, rep=rep).values == pytest.approx(single)


def test_a_study_saves_resumes_and_grows(tmp_path, monkeypatch):
    out, calls, chunk_rng = tmp_path / "study.nc", [], mcsim.engine.runner.chunk_rng
    monkeypatch.setattr(
        "mcsim.engine.runner.chunk_rng", lambda *a: calls.append(a[1:]) or chunk_rng(*a)
    )
    first = study({"n": [4], "mu": [0]}, reps=100, out=out)
    xr.testing.assert_identical(mcsim.load_study(out), first)
    calls.clear()
    grown = study({"n": [4], "mu": [0, 1]}, reps=150, out=out)
    checked, added = ("mu=0, n=4", 0), ("mu=0, n=4", 2)
    assert calls == [checked, added, *(("mu=1, n=4", chunk) for chunk in range(3))]
    xr.testing.assert_identical(grown, study({"n": [4], "mu": [0, 1]}, reps=150))


def test_an_edited_function_does_not_resume_the_old_ones_work(tmp_path):
    def beyond(limit):
        return lambda x, n, mu: {"rare": x[0] > limit}

    study(analyse=beyond(2.5), out=tmp_path / "study.nc")
    with pytest.warns(UserWarning, match="other code"):
        edited = study(analyse=beyond(2.0), out=tmp_path / "study.nc")
    xr.testing.assert_identical(edited, study(analyse=beyond(2.0)))


def test_study_format_1_opens_whole():
    result = mcsim.load_study(Path(__file__).parents[1] / "samples" / "study-format-1.nc")
    cell = result.sel(n=3, mu=0)
    assert cell["failures"].sum() + cell["first_count"] == 60
    assert cell["first"] == pytest.approx(cell["first_draws"].mean())
    rep = int(cell["first_failure"].sel(cause="ValueError: # is too large"))
    assert mcsim.replay(result, generate, rep, n=3, mu=0)[0] > 1


def test_reported_errors_match_the_spread_over_repeated_runs():
    """The 300 values of `run` are independent repeats of one study."""

    def draws(rng, reps, run, mu):
        return mu + rng.standard_normal(reps)

    def outcomes(x, run, mu):
        return {"x": x, "low": x - 1.5, "high": x + 1.5}

    design, keep = {"run": range(300), "mu": [0, -1.5]}, ["x", "low", "high"]
    for paired in ([], ["mu"]):
        result = mcsim.study(
            draws, outcomes, design, reps=1000, seed=3, jobs=1, batch=True, keep=keep, paired=paired
        )
        truths = {
            "bias": (mcsim.bias(result, "x", result["mu"]), 0),
            "rmse": (mcsim.rmse(result, "x", result["mu"]), 1),
            "coverage": (
                mcsim.coverage(result, "low", "high", result["mu"]),
                2 * norm.cdf(1.5) - 1,
            ),
            "quantile": (mcsim.quantiles(result, "x", 0.9), norm.ppf(0.9) - 1.5),
            "power": (
                mcsim.size_adjusted_power(result, "x", {"mu": 0}),
                norm.cdf(norm.ppf(0.05) + 1.5),
            ),
        }
        for name, (measure, truth) in truths.items():
            values, errors = (measure[key].sel(mu=-1.5).values for key in (name, f"{name}_mcse"))
            assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.13), name
            assert values.mean() == pytest.approx(truth, abs=0.3 * values.std()), name


def test_size_adjusted_power_works_on_listed_cells():
    grid = study(keep=["mean"])
    listed = study([{"n": n, "mu": mu} for n in (4, 25) for mu in (0, 1.5)], keep=["mean"])
    powers = [mcsim.size_adjusted_power(r, "mean", {"mu": 0}, tail="upper") for r in (grid, listed)]
    for key in ("power", "power_mcse"):
        np.testing.assert_allclose(powers[0][key].values.ravel(), powers[1][key])
    assert powers[0]["power"].sel(n=25).values.tolist() == [0.05, 1.0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"design": {"n": 4, "mu": [0]}}, "non-empty list"),
        ({"design": {"n": [4, 4.0], "mu": [0]}}, "twice"),
        ({"design": {"n": [4]}}, r"generate must be a function of \(rng, n\)"),
        ({"design": [{"n": 4, "mu": 0}, {"n": 4}]}, "same names"),
        ({"analyse": lambda x, n, mu: x.mean()}, "must return a dict"),
        ({"analyse": lambda x, n, mu: {"x": x}}, "axes="),
        ({"analyse": lambda x, n, mu: {"x": "yes"}}, "as numbers"),
        ({"analyse": lambda x, n, mu: {"n": 1}}, "distinct"),
        ({"keep": ["median"]}, "returns only mean, covers"),
        ({"reps": 1.5}, "reps must be a whole number"),
        ({"out": __file__}, "will not overwrite"),
    ],
)
def test_a_faulty_study_is_refused_before_it_runs(options, message):
    with pytest.raises(mcsim.InputError, match=message):
        study(**options)


def test_a_study_that_never_works_raises_its_cause():
    with pytest.raises(mcsim.SimulationError, match="every replication failed: KeyError"):
        study(analyse=lambda x, n, mu: {}["typo"])
    with pytest.raises(mcsim.InputError, match="keep="):
        mcsim.rmse(study(), "mean")


def test_a_changed_setting_in_an_object_does_not_resume_either(tmp_path):
    from types import SimpleNamespace

    from pandas import Series

    settings = SimpleNamespace(limit=2.5)

    def rare(x, n, mu):
        return {"rare": Series(x)[0] > settings.limit}

    study(analyse=rare, out=tmp_path / "study.nc")
    settings.limit = 2.0
    with pytest.warns(UserWarning, match="other code"):
        xr.testing.assert_identical(
            study(analyse=rare, out=tmp_path / "study.nc"), study(analyse=rare)
        )


@pytest.mark.parametrize("chunk_reps", [1, 7, 200])
def test_an_outcome_that_is_seldom_returned_fails_whenever_it_is_missing(chunk_reps):
    def seldom(x, n, mu):
        if x[0] < -1:
            raise ValueError("the mean is not finite")
        return {"first": x[0], **({"rare": 1} if x[0] > 1.8 else {})}

    with pytest.warns(mcsim.InferenceWarning, match="failures"):
        result = study({"n": [3], "mu": [0]}, seldom, reps=200, chunk_reps=chunk_reps).squeeze()
    missing = result["failures"].sel(cause="rare is not finite")
    assert missing == result["first_count"] - result["rare_count"] > 100


@pytest.mark.parametrize("paired", [[], ["n obs"], ["n"]])
def test_a_factor_may_have_a_space_in_its_name(paired, tmp_path):
    def draw(rng, **cell):
        return rng.random()

    design, out = {"n": [1], "n obs": [2]}, tmp_path / "study.nc"
    options = {"reps": 3, "seed": 0, "jobs": 1, "keep": ["x"], "paired": paired, "out": out}
    mcsim.study(draw, lambda x, **cell: {"x": x}, design, **options)
    result = mcsim.load_study(out)
    assert mcsim.replay(result, draw, 2, **{"n": 1, "n obs": 2}) == result["x_draws"][0, 0, 2]


def test_a_measures_table_states_the_replications_and_failures():
    with pytest.warns(mcsim.InferenceWarning, match="failures"):
        result = study({"n": [3], "mu": [0]}, fragile, reps=100, keep=["first"])
    text = str(mcsim.study_table(mcsim.rmse(result, "first"), "rmse", rows="n", columns="mu"))
    assert "100 replications" in text
    assert f"{100 - result['first_count'].item()} failures" in text
