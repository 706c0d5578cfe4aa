import numpy as np
import pandas as pd
import pytest
import xarray as xr
from statsmodels.stats.proportion import proportions_ztest
from typer.testing import CliRunner

from experiments.__main__ import EXPERIMENTS, app
from experiments.framework import Run, rates_with_z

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
    "name", ["kx04-3", *(n for n in SIMULATED if not n.startswith(("kx04", "thesis")))]
)
def test_every_kind_of_experiment_runs(name, tmp_path):
    run("run", name, "--reps", 100 if "figure" in name else 2, "--jobs", 1, "--out", tmp_path)
    assert np.isfinite(pd.read_csv(tmp_path / f"{name}.csv")["ours"]).all()


def test_ctrl_c_says_how_to_resume(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "study", interrupt)
    done = CliRunner().invoke(app, ["run", "size-t", "--out", str(tmp_path)])
    assert (done.exit_code, "again to resume" in done.output) == (130, True)


def test_real_data_come_close_to_the_papers(shared, tmp_path):
    data = shared / "data"
    files = [
        "--goyal-welch",
        data / "PredictorData2022_Monthly.csv",
        "--nelson-plosser",
        data / "npext.csv",
    ]
    run(
        "run",
        "thesis-3.9",
        "thesis-3.10",
        "kx04-5",
        "kx04-10",
        "kx04-11",
        "--out",
        tmp_path,
        *files,
    )
    for name, query, tolerance in (
        # The data have been revised since the thesis.
        ("thesis-3.10", "predictor == 'tbl' and measure == 't_ratio'", 1),
        ("thesis-3.9", "predictor == 'd/p' and measure == 'correlation'", 0.05),
        ("kx04-11", "measure == 'root'", 0.03),
    ):
        cells = pd.read_csv(tmp_path / f"{name}.csv").query(query)
        assert len(cells) > 0
        assert cells["ours"].to_numpy() == pytest.approx(cells["paper"], abs=tolerance)


def test_the_report_rewrites_only_the_rows_it_has_results_for(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "Before\n<!-- generated -->\n| `kx04-2` | old |\n"
        "| `galvao-A` | old |\n<!-- end -->\nAfter\n"
    )
    run("run", "galvao-A", "--out", tmp_path)
    run("report", "--out", tmp_path, "--page", page)
    lines = page.read_text().splitlines()
    assert (lines[0], lines[4], lines[-1]) == ("Before", "| `kx04-2` | old |", "After")
    assert lines[5].startswith("| `galvao-A` | Hansen's critical values | 60 |")
    assert "galvao-A" in run("list")
