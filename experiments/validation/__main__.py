"""scripts/validate [PAGE | STUDY]... [--quick] [--publish]"""

import sys
from pathlib import Path
from typing import Annotated

import typer

import mcsim
from experiments.framework import Run
from experiments.validation.documents import rewrite_documents
from experiments.validation.pages import PAGES, STUDIES
from experiments.validation.report import print_verdicts
from experiments.validation.results import load_results, save_results
from experiments.validation.studies import files_needed, run_study

ROOT = Path(__file__).parents[2]

DataFile = Annotated[Path | None, typer.Option(exists=True, dir_okay=False)]

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def validate(
    names: Annotated[list[str] | None, typer.Argument(metavar="[PAGE | STUDY]...")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Make fewer replications.")] = False,
    stored: Annotated[
        bool, typer.Option("--stored", help="Simulate nothing: judge the docs' own results.")
    ] = False,
    publish: Annotated[
        bool, typer.Option("--publish", help="Rewrite the docs' figures from the results.")
    ] = False,
    seed: int = 0,
    jobs: Annotated[int | None, typer.Option(help="[default: all cores]")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    out: Annotated[Path, typer.Option(help="Where results and checkpoints go.")] = Path("results"),
    goyal_welch: DataFile = None,
    fred_md: DataFile = None,
    french: DataFile = None,
    nelson_plosser: DataFile = None,
    gasoline: DataFile = None,
    unemployment: DataFile = None,
    dgs1: DataFile = None,
) -> None:
    """Check the docs' size, coverage and power claims. Exit with 1 on a new miss. It resumes."""
    if quick and (publish or stored):
        raise mcsim.InputError("the docs hold the full run, so --quick cannot be used with that")
    given = {"goyal-welch": goyal_welch, "fred-md": fred_md, "french": french, "dgs1": dgs1}
    given |= {"nelson-plosser": nelson_plosser, "gasoline": gasoline, "unemployment": unemployment}
    files = {name: path for name, path in given.items() if path}
    asked, record = _studies_named(names or []), ROOT / "docs" / "evidence" / "results"
    if stored:
        results = {name: found for name, found in load_results(record).items() if name in asked}
    else:
        folder = out / ("quick" if quick else "")
        settings = Run(0, seed, jobs, scheduler, folder, files)
        runnable = [name for name in asked if set(files_needed(name)) <= set(files)]
        _run_all(runnable, settings, quick, ROOT / "docs" / "images" if publish else None)
        found = load_results(folder / "validation")
        results = {name: found[name] for name in runnable}
    if publish:
        save_results(results, record)
        rewrite_documents(ROOT, load_results(record))
    if print_verdicts(asked, results, None if publish or stored else load_results(record)):
        raise typer.Exit(1)


def _studies_named(names: list[str]) -> list[str]:
    pages = {page.name: page.studies for page in PAGES}
    for name in names:
        if name not in pages and name not in STUDIES:
            raise mcsim.InputError(
                f"{name} is no page of docs/evidence ({', '.join(pages)}), and no study named there"
            )
    wanted = {study for name in names for study in pages.get(name, [name])}
    return [study for study in STUDIES if study in wanted or not names]


def _run_all(names: list[str], settings: Run, is_quick: bool, images: Path | None) -> None:
    for number, name in enumerate(names, 1):
        print(f"{name} ({number} of {len(names)})", file=sys.stderr, flush=True)
        try:
            result, outcome = run_study(name, settings, is_quick)
        except KeyboardInterrupt:
            print("Stopped. Run the same command again to resume.", file=sys.stderr)
            raise typer.Exit(130) from None
        save_results({name: result}, settings.folder / "validation")
        if images and outcome.figure:
            outcome.figure.savefig(images / f"{name}.png", dpi=130)


if __name__ == "__main__":
    try:
        app(prog_name="scripts/validate")
    except (mcsim.InputError, mcsim.SimulationError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, mcsim.InputError) else 1)
