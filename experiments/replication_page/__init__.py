"""docs/replication.md: the cells recorded beside it, and the tables and figure made from them."""

from collections.abc import Sequence
from pathlib import Path

import mcsim
from experiments.framework import Experiment
from experiments.replication_page import figure, records, text


def update(experiments: Sequence[Experiment], results: Path, page: Path) -> None:
    """Record the full runs in `results`, and rewrite the page and its figure from all records."""
    if not page.is_file():
        raise mcsim.InputError(f"there is no page {page}; run this from the top of a clone")
    folder = page.with_suffix("")
    records.save_full_runs(experiments, results, folder)
    found = records.load(experiments, folder)
    page.write_text(text.rewritten(page.read_text(encoding="utf-8"), found, folder.name), "utf-8")
    picture = page.parent / "images" / f"{page.stem}.png"
    picture.parent.mkdir(exist_ok=True)
    figure.ours_against_theirs(found).savefig(picture, dpi=100)
