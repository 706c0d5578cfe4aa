"""An experiment's outcome on the screen and on disk."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import mcsim
from experiments.framework import Experiment, Outcome, Run, agrees, as_study

_SHOWN = ("paper", "ours", "z", "reading", "reading_z")


def as_table(experiment: Experiment, run: Run, outcome: Outcome) -> Any:
    """Ours, between the paper's and the z-score where there are any. ID.csv has every error."""
    cells = outcome.cells
    *down, across = map(str, cells.index.names)
    keys = [key for key in _SHOWN if key in cells and cells[key].notna().any()]
    errors = {f"{key}_mcse": np.nan for key in keys if key != "ours"}
    return mcsim.study_table(
        as_study(cells.assign(**errors), run.reps),
        keys,
        rows=down + ["outcome"] * (len(keys) > 1),
        columns=across,
        percent=False,
        decimals=outcome.decimals,
        title=f"{experiment.id}: {experiment.title}",
    )


def agreement(experiment: Experiment, cells: pd.DataFrame) -> str:
    """The share of cells that are close to the paper's, as printed and under any second reading."""
    limit = "3 standard errors" if "z" in cells else "their tolerance"
    text = f"Cells within {limit}: {agrees(cells).mean():.1%}"
    if experiment.reading:
        text += f"\nThe rows `reading`: {experiment.reading}."
        text += f"\nWith those: {agrees(cells, is_reading=True).mean():.1%}"
    return text


def save(experiment: Experiment, run: Run, outcome: Outcome, seconds: float) -> None:
    """Write ID.nc, ID.csv, ID.tex and, if there is a figure, ID.png."""
    path = run.folder / f"{experiment.id}.nc"
    attrs = {"title": experiment.title, "reps": run.reps, "seed": str(run.seed)}
    attrs |= {"draws": run.draws}
    if path.exists():
        # A rerun that finds its checkpoints takes no time, which is not the cost of the work.
        earlier = xr.load_dataset(path).attrs
        if all(earlier.get(key) == value for key, value in attrs.items()):
            seconds = max(seconds, earlier["core_seconds"])
    frame = outcome.cells.reset_index().rename_axis("cell")
    text = {
        name: frame[name].astype(str).astype(object)
        for name in frame.select_dtypes(exclude="number")
    }
    dataset = frame.assign(**text).to_xarray().set_coords(outcome.cells.index.names)
    failures = sum(run.failures.values())
    dataset.assign_attrs(attrs, failures=failures, core_seconds=seconds).to_netcdf(path)
    frame.to_csv(run.folder / f"{experiment.id}.csv", index=False)
    as_table(experiment, run, outcome).save(run.folder / f"{experiment.id}.tex")
    if outcome.figure:
        outcome.figure.savefig(run.folder / f"{experiment.id}.png", dpi=130)
