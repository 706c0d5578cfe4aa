"""What an experiment is, and how its numbers are set against a paper's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import mcsim


@dataclass(frozen=True)
class Run:
    """The settings of one run."""

    reps: int
    seed: int
    jobs: int | None
    scheduler: str | None
    folder: Path
    files: Mapping[str, Path]

    def study(self, name: str, *arguments: Any, **options: Any) -> xr.Dataset:
        """A checkpointed `mcsim.study`, on the compiled path unless told otherwise."""
        out = self.folder / "studies" / f"{name}.nc"
        out.parent.mkdir(parents=True, exist_ok=True)
        settings: dict[str, Any] = {
            "reps": self.reps,
            "seed": self.seed,
            "jobs": self.jobs,
            "batch": True,
        }
        return mcsim.study(
            *arguments, out=out, scheduler=self.scheduler, progress=True, **settings | options
        )


@dataclass(frozen=True)
class Outcome:
    """`cells` has the labels as its index, and the columns `ours` and `ours_mcse`.

    Where a paper printed the cell it also has `paper` and, for a simulation, `z`. The last level
    of the index goes across the page.
    """

    cells: pd.DataFrame
    figure: Figure | None = None
    decimals: int = 3


@dataclass(frozen=True)
class Experiment:
    id: str
    title: str
    run: Callable[[Run], Outcome]
    reps: int = 0  # the paper's, where it simulates
    files: Sequence[str] = ()  # the command-line options for the data that it needs
    remark: str = ""  # on any disagreement


def published(name: str, table: str | None = None) -> pd.DataFrame:
    frame = pd.read_csv(Path(__file__).with_name("published") / f"{name}.csv", dtype={"table": str})
    return frame if table is None else frame[frame["table"] == table].drop(columns="table")


def keys_of(result: xr.Dataset) -> list[str]:
    return [str(key) for key in result if f"{key}_mcse" in result]


def tidy(
    result: xr.Dataset, index: Sequence[str], keys: Sequence[str], key_name: str = "test"
) -> pd.DataFrame:
    """The outcomes `keys` of a study, one row each. Which outcome it is goes in `key_name`."""
    parts = [
        result[[key, f"{key}_mcse"]]
        .rename({key: "ours", f"{key}_mcse": "ours_mcse"})
        .to_dataframe()
        .reset_index()
        .assign(**{key_name: key})
        for key in keys
    ]
    return pd.concat(parts).set_index(list(index))[["ours", "ours_mcse"]]


def beside(ours: pd.DataFrame, paper: pd.DataFrame, value: str) -> pd.DataFrame:
    """`ours` with the paper's column `value` as `paper`, matched by the index's names."""
    names = list(ours.index.names)
    printed = paper[[*names, value]].rename(columns={value: "paper"})
    return ours.reset_index().merge(printed, on=names, how="left", validate="1:1").set_index(names)


def with_z(cells: pd.DataFrame, variance: Any, rounding: float) -> pd.DataFrame:
    """`variance` is the paper's. `rounding` is its last printed unit, which adds unit²/12."""
    error = np.sqrt(cells["ours_mcse"] ** 2 + variance + rounding**2 / 12)
    return cells.assign(z=(cells["ours"] - cells["paper"]) / error)


def rates_with_z(cells: pd.DataFrame, reps: int, paper_reps: int, rounding: float) -> pd.DataFrame:
    """For rejection rates. The paper's error is binomial at the rate of both samples pooled."""
    pooled = (reps * cells["ours"] + paper_reps * cells["paper"]) / (reps + paper_reps)
    return with_z(cells, pooled * (1 - pooled) / paper_reps, rounding)


def estimates(
    ours: Mapping[Any, float], paper: Mapping[Any, float], names: Sequence[str]
) -> pd.DataFrame:
    """Results on real data, keyed by tuples. They have no Monte Carlo error and no z-score."""
    index = pd.MultiIndex.from_tuples(list(ours), names=names)
    columns = {"ours": list(ours.values()), "paper": [paper.get(key, np.nan) for key in ours]}
    return pd.DataFrame(columns, index=index, dtype=float).assign(ours_mcse=np.nan)


def as_study(cells: pd.DataFrame, reps: int = 0) -> xr.Dataset:
    """The cells as `mcsim.study_table` and `study_plot` take them."""
    listed = cells.reset_index().to_xarray().drop_vars("index")
    return listed.set_coords(list(cells.index.names)).assign_attrs({"reps": reps} if reps else {})


def curves(cells: pd.DataFrame, title: str, key: str = "power", level: float = 0.05) -> Figure:
    """A panel per value of the first level, a line per value of the second, against the third."""
    panels, hue, x = cells.index.names
    result = as_study(cells).rename(ours=key, ours_mcse=f"{key}_mcse")
    return mcsim.study_plot(result, key, x=x, hue=hue, panels=panels, level=level, title=title)
