"""An experiment's outcome on the screen, on disk, and as a row of docs/replication.md."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from experiments.framework import Experiment, Outcome, Run

_ROW = re.compile(r"^\| `([^`]+)` \|.*$", re.MULTILINE)
_TABLE = re.compile(r"(?<=<!-- generated -->\n).*(?=<!-- end -->)", re.DOTALL)


def as_text(outcome: Outcome) -> str:
    """Each row of the table as up to four lines: the paper's, ours, our error and the z-score."""
    cells, digits = outcome.cells, outcome.decimals
    *row_names, across = cells.index.names
    heads = list(dict.fromkeys(cells.index.get_level_values(across)))
    rows = [[*row_names, across, *map(_label, heads)]]
    shown = {
        "paper": ("paper", digits),
        "ours": ("ours", digits),
        "ours_mcse": ("mcse", digits),
        "z": ("z", 1),
    }
    for key, part in cells.groupby(
        level=row_names if len(row_names) > 1 else row_names[0], sort=False
    ):
        labels = [_label(value) for value in (key if isinstance(key, tuple) else (key,))]
        for column, (name, decimals) in shown.items():
            if column in part and part[column].notna().any():
                values = part[column].droplevel(row_names).reindex(heads)
                rows.append(
                    [*labels, name, *("" if np.isnan(v) else f"{v:z.{decimals}f}" for v in values)]
                )
                labels = [""] * len(labels)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        " ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def agreement(cells: pd.DataFrame) -> str:
    if "z" not in cells or cells["z"].isna().all():
        return "no z-scores"
    return f"{(cells['z'].dropna().abs() <= 3).mean():.1%}"


def save(experiment: Experiment, run: Run, outcome: Outcome, seconds: float) -> None:
    """Write ID.nc, ID.csv and, if there is a figure, ID.png."""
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


def _label(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
