import numpy as np
import pytest
import xarray as xr
from scipy import stats

import cvtables
import mcsim
from mcsim.tables.build import RECIPES, find_recipe

SMALL = {"n": [60], "c": [-5, 0], "delta": [-0.9, 0, 0.9], "tau": [0.2, 0.8], "reps": 3000}


def test_every_recipe_is_shipped_on_its_release_grid():
    assert sorted(RECIPES) == cvtables.names()
    for name in RECIPES:
        table, preset = cvtables.load(name), find_recipe(name).presets["release"]
        assert table.attrs["replications"] == preset.reps
        for axis, nodes in preset.axes.items():
            np.testing.assert_array_equal(table.axes[axis].nodes, nodes)


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        ("limit_t", {"c": [-np.inf, -7.3, 0.9, 3.3], "delta": [-0.83, 0, 0.41, 1]}),
        (
            "predictive_t",
            {"n": [130, np.inf], "c": [-130, -3, 2], "delta": [-0.7, 0.95], "tau": [0.25, 0.85]},
        ),
        ("adf_t", {"c": [-900, -7.3, 0.9, 5.1]}),
        ("adf_coef", {"c": [-900, -7.3, 0.9, 5.1]}),
        ("ers_pt", {"c": [-900, -7.3, 0.9, 5.1]}),
        ("sup_wald", {"q": [1, 4], "trim": [0.07, 0.22]}),
        ("khmaladze", {"q": [1, 4], "trim": [0.07, 0.22]}),
        ("cusum", {"k": [1, 2]}),
        ("dfgls_t", {"c": [-900, -7.3, 0.9, 5.1]}),
        ("qks_t", {"delta": [-0.5, 0.93], "trim": [0.1, 0.25], "step": [0.05]}),
        ("qcm_t", {"delta": [-0.5, 0.93], "trim": [0.1, 0.25], "step": [0.05]}),
        ("bonferroni_eta", {"first_stage": ["dfgls"], "delta": [-0.75, 0.6], "prob": [0.05]}),
    ],
)
def test_a_fresh_build_off_the_grid_agrees_with_the_shipped_table(name, axes):
    axes = {"prob": [0.03, 0.4, 0.93]} | axes
    fresh = mcsim.build_table(name, reps=40_000, seed=99, jobs=1, **axes).to_xarray()
    *names, _ = fresh["quantile"].dims
    shipped = cvtables.load(name).grid(
        fresh["prob"], **{axis: fresh[axis].values for axis in names}
    )
    assert (abs(fresh["quantile"] - shipped) < 4.5 * fresh["standard_error"] + 0.003).all()


def test_the_thesis_preset_has_the_thesis_size():
    preset = find_recipe("predictive_t").presets["thesis"]
    assert [len(nodes) for nodes in preset.axes.values()] == [1, 281, 5, 11, 42]
    assert (preset.reps, min(preset.axes["c"]), max(preset.axes["c"])) == (49_999, -100, 9.5)


def test_a_build_is_the_same_on_any_workers_and_from_its_file(tmp_path):
    options = SMALL | {"n": [60, 80]}
    alone = mcsim.build_table("predictive_t", jobs=1, **options).to_xarray()
    mcsim.build_table("predictive_t", jobs=2, out=tmp_path / "t.nc", **options)
    xr.testing.assert_identical(cvtables.load(tmp_path / "t.nc").to_xarray(), alone)


def test_the_symmetries_that_save_simulation_hold():
    """Against the test itself on the simulated system, at a τ and δ that are not drawn directly."""
    table = mcsim.build_table("predictive_t", jobs=1, **SMALL | {"reps": 20_000})
    y, x = mcsim.processes.predictive_system(60, 0, -0.9, rng=0, reps=5000)
    draws = mcsim.predictive_quantile(y, x, 0.8, c=0, lags=0).stat
    for prob in (0.05, 0.5, 0.95):
        below = np.mean(draws < table.quantile(prob, c=0, delta=-0.9, tau=0.8))
        assert below == pytest.approx(prob, abs=4.5 * np.sqrt(prob * (1 - prob) / 5000))


def test_standard_errors_match_the_spread_over_seeds():
    axes = {"trend": ["c"], "c": [0], "delta": [0.6, 1], "prob": [0.05, 0.5]}
    builds = [
        mcsim.build_table("limit_t", reps=4000, seed=seed, jobs=1, **axes) for seed in range(150)
    ]
    runs = xr.concat([table.to_xarray() for table in builds], "seed")
    ratio = runs["standard_error"].mean("seed") / runs["quantile"].std("seed")
    assert ratio.values.ravel() == pytest.approx(np.ones(4), abs=0.2)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("limit", {}, "must be one of limit_t"),
        ("limit_t", {"preset": "thesis"}, "must be one of quick, release"),
        ("limit_t", {"tau": [0.5]}, "an axis of limit_t"),
        ("limit_t", {"delta": [1.5]}, "from -1 to 1, not 1.5"),
        ("limit_t", {"c": [np.nan]}, "not nan"),
        ("limit_t", {"trend": ["t"]}, "one of n, c, ct"),
        ("limit_t", {"prob": [1e-4], "reps": 1000}, "needs at least 50,000 replications"),
        ("limit_t", {"seed": -1}, "seed"),
        ("limit_t", {"jobs": 0}, "jobs"),
        ("limit_t", {"out": "no/such/folder/t.nc"}, "cannot write"),
        ("limit_t", {"out": __file__}, "will not overwrite"),
        ("predictive_t", {"n": [100.5]}, "whole numbers"),
        ("predictive_t", {"n": [50], "c": [-60]}, "below -n"),
        ("qks_t", {"step": [0.07]}, "does not lead from"),
    ],
)
def test_a_bad_request_is_refused(name, options, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.build_table(name, **options)


def test_users_can_tabulate_their_own_functional(tmp_path):
    def integral(rng, reps, c):
        path = mcsim.processes.ornstein_uhlenbeck(50, c, rng=rng, reps=reps)
        return (path[:, 1:] + path[:, :-1]).mean(axis=1) / 2

    mcsim.tabulate(integral, {"c": [-3, -2, -1, 0]}, reps=30_000, jobs=1, out=tmp_path / "t.nc")
    table, c = cvtables.load(tmp_path / "t.nc"), -1.4
    exact = stats.norm(0, np.sqrt(1 - 2 * np.expm1(c) / c + np.expm1(2 * c) / (2 * c)) / -c).ppf(
        0.95
    )
    assert table.quantile(0.95, c=c) == pytest.approx(
        exact, abs=4 * table.standard_error(0.95, c=c)
    )


@pytest.mark.parametrize(
    ("draw", "axes", "message"),
    [(np.zeros(9), None, "draw must be a function"), (print, [4, 6], "axes must map names")],
)
def test_a_custom_table_needs_a_function_and_named_axes(draw, axes, message):
    with pytest.raises(mcsim.InputError, match=message):
        mcsim.tabulate(draw, axes, reps=1000, jobs=1)


def test_failed_draws_are_counted_and_reported():
    def sometimes(rng, reps):
        return np.where(np.arange(reps) % 100 == 0, np.nan, rng.random(reps))

    with pytest.warns(mcsim.InferenceWarning, match="20 draws were NaN"):
        table = mcsim.tabulate(sometimes, reps=2000, jobs=1)
    assert table.attrs["failed_draws"] == 20


def test_a_grid_too_rough_for_cubics_falls_back_to_lines():
    table = mcsim.tabulate(
        lambda rng, reps, k: 100.0**k * rng.random(reps), {"k": range(4)}, reps=1000, jobs=1
    )
    assert table.axes["k"].degree == 1
    assert (np.diff(table.grid([0.1, 0.5, 0.9], k=np.linspace(0, 3, 31))) > 0).all()
