"""An experiment's outcome on the screen, on disk, and as a row of docs/replication.md."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import mcsim
from experiments.framework import Experiment, Outcome, Run, as_study

_ROW = re.compile(r"^\| `([^`]+)` \|.*$", re.MULTILINE)
_TABLE = re.compile(r"(?<=<!-- generated -->\n).*(?=<!-- end -->)", re.DOTALL)


def as_table(experiment: Experiment, run: Run, outcome: Outcome) -> Any:
    """Ours, between the paper's and the z-score where there are any. ID.csv has every error."""
    cells = outcome.cells
    *down, across = map(str, cells.index.names)
    keys = [key for key in ("paper", "ours", "z") if key in cells and cells[key].notna().any()]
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


def agreement(cells: pd.DataFrame) -> str:
    if "z" not in cells or cells["z"].isna().all():
        return "no z-scores"
    return f"{(cells['z'].dropna().abs() <= 3).mean():.1%}"


def save(experiment: Experiment, run: Run, outcome: Outcome, seconds: float) -> None:
    """Write ID.nc, ID.csv, ID.tex and, if there is a figure, ID.png."""
    path = run.folder / f"{experiment.id}.nc"
    attrs = {"title": experiment.title, "reps": run.reps, "seed": str(run.seed)}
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
    dataset.assign_attrs(attrs, core_seconds=seconds).to_netcdf(path)
    frame.to_csv(run.folder / f"{experiment.id}.csv", index=False)
    as_table(experiment, run, outcome).save(run.folder / f"{experiment.id}.tex")
    if outcome.figure:
        outcome.figure.savefig(run.folder / f"{experiment.id}.png", dpi=130)


def update_report(experiments: Iterable[Experiment], folder: Path, page: Path) -> None:
    """Rewrite the page's table from the results in `folder`. Rows with no result there stay."""
    text = page.read_text(encoding="utf-8")
    kept = {match[1]: match[0] for match in _ROW.finditer(text)}
    table = "".join(f"{row}\n" for row in _rows(experiments, folder, kept))
    page.write_text(_TABLE.sub(lambda _: table, text), encoding="utf-8")


def _rows(experiments: Iterable[Experiment], folder: Path, kept: dict[str, str]) -> Iterator[str]:
    yield "| ID | Subject | Cells | Within 3 s.e. | Core-seconds | Disagreement |"
    yield "|---|---|--:|--:|--:|---|"
    for experiment in experiments:
        path = folder / f"{experiment.id}.nc"
        result = xr.load_dataset(path) if path.exists() else None
        if result is None or result.attrs["reps"] < experiment.reps:
            yield from filter(None, [kept.get(experiment.id)])
            continue
        cells = result.to_dataframe()
        count = cells["paper" if "paper" in cells else "ours"].count()
        numbers = f"{count} | {agreement(cells)} | {result.attrs['core_seconds']:.0f}"
        yield f"| `{experiment.id}` | {experiment.title} | {numbers} | {experiment.remark} |"
