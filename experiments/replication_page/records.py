"""The cells of full runs, kept as one small CSV each, with their settings in runs.csv."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

from experiments.framework import Experiment, agrees

VERDICTS = MATCHED, UNDER_READING, NOT_MATCHED = "Matched", "Matched under a reading", "Not matched"

_SHARE_TO_MATCH = 0.95
_SETTINGS = ["reps", "draws", "seed", "failures", "core_seconds"]


@dataclass(frozen=True)
class Record:
    experiment: Experiment
    cells: pd.DataFrame
    draws: int
    failures: int

    def share(self, *, is_reading: bool = False) -> float:
        """Of the paper's cells, those that ours are close to."""
        return agrees(self.cells, is_reading=is_reading).mean()

    def verdict(self) -> str:
        if self.share() >= _SHARE_TO_MATCH:
            return MATCHED
        is_matched = self.experiment.reading and self.share(is_reading=True) >= _SHARE_TO_MATCH
        return UNDER_READING if is_matched else NOT_MATCHED


def save_full_runs(experiments: Sequence[Experiment], results: Path, folder: Path) -> None:
    """A run with fewer replications than the paper's leaves its record as it was."""
    folder.mkdir(exist_ok=True)
    runs = _runs(folder)
    for experiment in experiments:
        path = results / f"{experiment.id}.nc"
        attrs = xr.load_dataset(path).attrs if path.exists() else {}
        if not set(_SETTINGS) <= set(attrs) or attrs["reps"] < experiment.reps:
            continue
        cells = pd.read_csv(path.with_suffix(".csv")).round(6)
        cells.to_csv(folder / f"{experiment.id}.csv", index=False, lineterminator="\n")
        runs[experiment.id] = {name: int(attrs[name]) for name in _SETTINGS}
    table = pd.DataFrame.from_dict(runs, orient="index", columns=_SETTINGS).sort_index()
    table.to_csv(folder / "runs.csv", index_label="id", lineterminator="\n")


def load(experiments: Sequence[Experiment], folder: Path) -> dict[str, Record]:
    """By ID, in the order of `experiments`."""
    runs = _runs(folder)
    return {
        each.id: Record(each, pd.read_csv(folder / f"{each.id}.csv"), run["draws"], run["failures"])
        for each in experiments
        if (run := runs.get(each.id))
    }


def _runs(folder: Path) -> dict[str, dict[str, int]]:
    path = folder / "runs.csv"
    return pd.read_csv(path, index_col="id").to_dict("index") if path.exists() else {}
