"""What an experiment is, and how its numbers are set against a paper's."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import mcsim

# Starts the name of each outcome that a study computes under a second reading of the paper.
READING = "reading "


@dataclass(frozen=True)
class Run:
    """The settings of one run."""

    reps: int
    seed: int
    jobs: int | None
    scheduler: str | None
    folder: Path
    files: Mapping[str, Path]
    draws: int = 0  # of the bootstrap, where the experiment lets them be chosen
    failures: dict[str, int] = field(default_factory=dict, compare=False)  # by study, as they end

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
        result = mcsim.study(
            *arguments, out=out, scheduler=self.scheduler, progress=True, **settings | options
        )
        self.failures[name] = int(result.attrs["failures"])
        return result


@dataclass(frozen=True)
class Outcome:
    """`cells` has the labels as its index, and the columns `ours` and `ours_mcse`.

    Where a paper printed the cell it also has `paper`, and either `z` for a simulation or
    `tolerance` for real data. A second reading adds `reading`, `reading_mcse` and `reading_z`.
    The last level of the index goes across the page.
    """

    cells: pd.DataFrame
    figure: Figure | None = None
    decimals: int = 3


@dataclass(frozen=True)
class Reading:
    """A way to compute a table that differs from the paper's text, and comes closer to its figures.

    The more were `tried`, the less a match says about what the author did.
    """

    label: str
    tried: int | None  # None if they were not counted

    def __str__(self) -> str:
        return f"{self.label} (readings tried: {self.tried or 'not counted'})"


@dataclass(frozen=True)
class Experiment:
    id: str
    title: str
    run: Callable[[Run], Outcome]
    reps: int = 0  # the paper's, where it simulates
    files: Sequence[str] = ()  # the command-line options for the data that it needs
    remark: str = ""  # on any disagreement
    reading: Reading | None = None
    draws: int = 0  # the paper's, where --draws may replace them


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


def with_tolerance(cells: pd.DataFrame) -> pd.DataFrame:
    """For real data, by the level `measure`: how far from the paper's figure ours may lie."""
    measures = cells.index.get_level_values("measure").str
    tolerance = np.select(
        [measures.contains("order|reject"), measures.contains("root|slope|correlation|delta")],
        [0, 0.01],
        np.fmax(0.1, 0.1 * cells["paper"].abs()),
    )
    return cells.assign(tolerance=tolerance)


def under_reading(result: xr.Dataset) -> xr.Dataset:
    """A study's outcomes under the second reading, by the names of their literal twins."""
    names = [str(name) for name in result if str(name).startswith(READING)]
    return result[names].rename({name: name.removeprefix(READING) for name in names})


def with_reading(cells: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """`second` holds the cells that the reading changes. The others get NaN in its columns."""
    names = {"ours": "reading", "ours_mcse": "reading_mcse", "z": "reading_z"}
    columns = second[[name for name in names if name in second]].rename(columns=names)
    return cells.join(columns.reindex(cells.index))


def agrees(cells: pd.DataFrame, *, is_reading: bool = False) -> pd.Series:
    """For each cell that the paper printed, whether ours is close. One that we lack is not."""
    cells = cells[cells["paper"].notna()]
    value, z = ("reading", "reading_z") if is_reading else ("ours", "z")
    if z in cells:
        is_close = cells[z].abs() <= 3
    else:
        is_close = (cells[value] - cells["paper"]).abs() <= cells["tolerance"]
    return is_close.where(cells[value].notna(), agrees(cells)) if is_reading else is_close


def is_compared(cells: pd.DataFrame) -> bool:
    return "z" in cells or "tolerance" in cells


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
