import numpy as np
import pandas as pd
import pytest
import xarray as xr
from statsmodels.stats.proportion import proportions_ztest
from typer.testing import CliRunner

import mcsim
from experiments.__main__ import EXPERIMENTS, app
from experiments.framework import Run, agrees, rates_with_z

SIMULATED = [name for name, experiment in EXPERIMENTS.items() if not experiment.files]


def run(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0
    return done.stdout


def test_z_scores_are_those_of_a_two_sample_test():
    cells = pd.DataFrame(
        {"ours": [0.12], "ours_mcse": [np.sqrt(0.12 * 0.88 / 2000)], "paper": [0.1]}
    )
    expected = proportions_ztest([240, 100], [2000, 1000])[0]
    assert rates_with_z(cells, 2000, 1000, 0)["z"][0] == pytest.approx(expected, rel=0.02)


def test_a_reading_replaces_only_the_cells_that_it_changes():
    nan = np.nan
    cells = pd.DataFrame(
        [  # paper, ours, reading
            (1, 1.05, nan),
            (1, 1.05, 2),
            (1, 2, 1),
            (1, nan, nan),
            (nan, 1, 1),
        ],
        columns=["paper", "ours", "reading"],
    ).assign(tolerance=0.1)
    assert agrees(cells).tolist() == [True, True, False, False]
    assert agrees(cells, is_reading=True).tolist() == [True, False, True, False]


@pytest.mark.parametrize("name", ["thesis-3.2", "thesis-3.6"])
def test_a_short_run_agrees_with_the_paper_and_saves_its_files(name, tmp_path):
    text = run("run", name, "--reps", 400, "--jobs", 1, "--out", tmp_path)
    cells = pd.read_csv(tmp_path / f"{name}.csv")
    assert cells["paper"].notna().all()
    assert (cells["z"].abs() < 3).mean() > 0.95
    assert xr.load_dataset(tmp_path / f"{name}.nc")["ours"].values == pytest.approx(cells["ours"])
    assert f"{cells['paper'][0]:.3f}" in text


@pytest.mark.filterwarnings("ignore::mcsim.InferenceWarning")
@pytest.mark.parametrize(
    "name",
    ["kx04-3", "kx04-power", *(n for n in SIMULATED if not n.startswith(("kx04", "thesis")))],
)
def test_every_kind_of_experiment_runs(name, tmp_path):
    needs_quantiles = "figure" in name or name in ("kx04-power", "galvao-power")
    draws = ["--draws", 19] if EXPERIMENTS[name].draws else []
    run(
        "run", name, "--reps", 100 if needs_quantiles else 2, *draws, "--jobs", 1, "--out", tmp_path
    )
    cells = pd.read_csv(tmp_path / f"{name}.csv")
    # KX06's bandwidth does not exist in those cells, and no other may stand in for it.
    is_undefined = cells["bandwidth"] == "3hs" if name in ("kx06-1", "kx06-2", "kx06-3") else False
    assert (np.isfinite(cells["ours"]) != is_undefined).all()
    assert ("reading" in cells) == bool(EXPERIMENTS[name].reading)


def test_draws_are_refused_where_they_would_be_ignored(tmp_path):
    with pytest.raises(mcsim.InputError, match="--draws applies only to kx04-1, "):
        run("run", "galvao-A", "--draws", 99, "--out", tmp_path)


def test_ctrl_c_says_how_to_resume(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "study", interrupt)
    done = CliRunner().invoke(app, ["run", "size-t", "--out", str(tmp_path)])
    assert (done.exit_code, "again to resume" in done.output) == (130, True)
