import dataclasses
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments.__main__ import EXPERIMENTS, PAPERS, app
from experiments.replication_page import records, text

PAGE = Path(__file__).parents[2] / "docs" / "replication.md"
RECORDS = PAGE.with_suffix("")


def run(*words):
    assert CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).exit_code == 0


def test_the_report_records_full_runs_and_keeps_the_earlier_ones(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before\n<!-- generated: tables -->\nold\n<!-- end -->\nAfter\n")
    for folder, words in (("a", ["thompson-3"]), ("b", ["galvao-A", "thesis-3.2", "--reps", 2])):
        run("run", *words, "--jobs", 1, "--out", tmp_path / folder)
        run("report", "--out", tmp_path / folder, "--page", page)
    lines = page.read_text(encoding="utf-8").splitlines()
    assert (lines[0], len(lines), lines[-1]) == ("Before", 8, "After")
    assert lines[4].startswith("| [`galvao-A`](page/galvao-A.csv) | Hansen's critical values |")
    assert lines[5].startswith("| [`thompson-3`]")
    assert len(pd.read_csv(tmp_path / "page" / "galvao-A.csv")) == 60
    assert (tmp_path / "images" / "page.png").exists()


@pytest.mark.parametrize(
    ("misses", "misses_left", "has_reading", "verdict"),
    [
        (1, 1, True, "Matched"),
        (2, 1, True, "Matched under a reading"),
        (2, 1, False, "Not matched"),
        (3, 2, True, "Not matched"),
    ],
)
def test_a_match_needs_19_cells_in_20(misses, misses_left, has_reading, verdict):
    z, reading_z = ([-3.1] * count + [2.9] * (20 - count) for count in (misses, misses_left))
    cells = pd.DataFrame({"paper": 1, "ours": 1, "reading": 1, "z": z, "reading_z": reading_z})
    experiment = EXPERIMENTS["galvao-1"]
    if not has_reading:
        experiment = dataclasses.replace(experiment, reading=None)
    assert records.Record(experiment, cells, 0, 0).verdict() == verdict


def test_the_page_is_made_from_a_record_of_every_experiment():
    found, page = records.load(PAPERS, RECORDS), PAGE.read_text(encoding="utf-8")
    assert list(found) == [experiment.id for experiment in PAPERS]
    assert text.rewritten(page, found, RECORDS.name) == page


@pytest.mark.parametrize(
    "name",
    [
        "galvao-A",
        "thompson-3",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("galvao-3", "thompson-4")),
    ],
)
def test_a_record_is_what_the_experiment_gives(name, tmp_path):
    run("run", name, "--jobs", 1, "--out", tmp_path)
    fresh, recorded = (pd.read_csv(folder / f"{name}.csv") for folder in (tmp_path, RECORDS))
    assert fresh["ours"].to_numpy() == pytest.approx(recorded["ours"], abs=0.001)
