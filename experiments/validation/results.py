"""A study's results, as the CSV files that the checks and the docs' tables read."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

MEASURES = ["value", "mcse", "paper"]

_RUNS = "runs.csv"


@dataclass(frozen=True)
class Result:
    """`cells` has a column per label, then `value`, `mcse` and, if a paper has one, `paper`."""

    cells: pd.DataFrame
    seed: int
    reps: int
    designs: int  # each of which gets `reps` replications
    failed: int

    @property
    def total(self) -> int:
        return self.reps * self.designs

    @property
    def answered(self) -> pd.Series:
        """The replications behind each rate, from its error. Rounding hides a loss below 1%."""
        rate, error = self.cells["value"], self.cells["mcse"]
        implied = (1 + rate * (1 - rate) / error**2).round().where(rate.notna(), 0)
        return implied.where((implied < 0.99 * self.reps) & (self.failed > 0), self.reps)

    @property
    def labels(self) -> list[str]:
        return [name for name in self.cells if name not in MEASURES]


Results = Mapping[str, Result]


def result_of(cells: pd.DataFrame, study: xr.Dataset) -> Result:
    """From an experiment's cells, and the `mcsim.study` that they came from."""
    named = cells.rename(columns={"ours": "value", "ours_mcse": "mcse"})
    designs = xr.broadcast(*(study[name] for name in study.attrs["design"].split()))[0].size
    seed, reps, failed = (int(study.attrs[name]) for name in ("seed", "reps", "failures"))
    rounded = named.filter(MEASURES).round({"value": 6, "mcse": 5})
    return Result(rounded.reset_index(), seed, reps, designs, failed)


def load_results(folder: Path) -> dict[str, Result]:
    if not (folder / _RUNS).exists():
        return {}
    runs = pd.read_csv(folder / _RUNS, index_col="study").to_dict("index")
    return {name: Result(pd.read_csv(folder / f"{name}.csv"), **run) for name, run in runs.items()}


def save_results(results: Results, folder: Path) -> None:
    """Add `results` to those in `folder`."""
    runs = {}
    everything = {**load_results(folder), **results}
    folder.mkdir(parents=True, exist_ok=True)
    for name, result in sorted(everything.items()):
        runs[name] = asdict(result)
        cells = runs[name].pop("cells")
        if name in results:
            cells.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    listed = pd.DataFrame.from_dict(runs, orient="index").rename_axis("study")
    listed.to_csv(folder / _RUNS, lineterminator="\n")
