"""python -m experiments list | run ID... | run all | report"""

import os
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Annotated

import typer
from joblib.externals.loky import get_reusable_executor

import mcsim
from experiments import (
    galvao,
    koenker_xiao_2004,
    koenker_xiao_2006,
    output,
    predictive_studies,
    replication_page,
    studies,
    thesis_cointegration,
    thesis_predictive,
    thompson,
    thompson_limits,
    unit_root_studies,
)
from experiments.diagnoses import galvao_power, kx04_power, kx06_bandwidths, thesis_returns
from experiments.framework import Experiment, Run, is_compared

PAPERS = [
    *thesis_cointegration.EXPERIMENTS,
    *thesis_predictive.EXPERIMENTS,
    *thesis_returns.EXPERIMENTS,
    *koenker_xiao_2004.EXPERIMENTS,
    *kx04_power.EXPERIMENTS,
    *galvao.EXPERIMENTS,
    *galvao_power.EXPERIMENTS,
    *thompson_limits.EXPERIMENTS,
    *thompson.EXPERIMENTS,
    *koenker_xiao_2006.EXPERIMENTS,
    *kx06_bandwidths.EXPERIMENTS,
]
OUR_STUDIES = [
    *unit_root_studies.EXPERIMENTS,
    *predictive_studies.EXPERIMENTS,
    *thesis_cointegration.OUR_STUDIES,
    *thompson.OUR_STUDIES,
    *koenker_xiao_2006.OUR_STUDIES,
]
for module in iter_modules(studies.__path__, "experiments.studies."):
    OUR_STUDIES += getattr(import_module(module.name), "EXPERIMENTS", ())
EXPERIMENTS = {experiment.id: experiment for experiment in (*PAPERS, *OUR_STUDIES)}

Folder = Annotated[Path, typer.Option(help="Where results and checkpoints go.")]
DataFile = Annotated[Path | None, typer.Option(exists=True, dir_okay=False)]

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command("list")
def list_all() -> None:
    """Every experiment, and the data files that it needs."""
    for experiment in EXPERIMENTS.values():
        needs = "".join(f" [--{name}]" for name in experiment.files)
        print(f"{experiment.id:22} {experiment.title}{needs}")


@app.command()
def run(
    ids: Annotated[list[str], typer.Argument(metavar="ID... | all")],
    reps: Annotated[int | None, typer.Option(min=2, help="[default: the paper's]")] = None,
    draws: Annotated[
        int | None,
        typer.Option(min=19, help="Bootstrap draws in kx04-1 to kx04-4. [default: the paper's]"),
    ] = None,
    seed: int = 0,
    jobs: Annotated[int | None, typer.Option(help="[default: all cores]")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    out: Folder = Path("results"),
    goyal_welch: DataFile = None,
    nelson_plosser: DataFile = None,
    gasoline: DataFile = None,
    unemployment: DataFile = None,
    dgs3mo: DataFile = None,
    dgs6mo: DataFile = None,
    dgs1: DataFile = None,
    fred_md: DataFile = None,
    french: DataFile = None,
    campbell_yogo: DataFile = None,
) -> None:
    """Run experiments, and print the paper's numbers beside ours. Running again resumes."""
    given = {"goyal-welch": goyal_welch, "nelson-plosser": nelson_plosser}
    given |= {"gasoline": gasoline, "unemployment": unemployment}
    given |= {"dgs3mo": dgs3mo, "dgs6mo": dgs6mo, "dgs1": dgs1}
    given |= {"fred-md": fred_md, "french": french, "campbell-yogo": campbell_yogo}
    files = {name: path for name, path in given.items() if path}
    for unknown in set(ids) - {*EXPERIMENTS, "all"}:
        raise mcsim.InputError(
            f"there is no experiment {unknown}; see `python -m experiments list`"
        )
    chosen = [EXPERIMENTS[name] for name in (EXPERIMENTS if "all" in ids else ids)]
    if draws and not any(experiment.draws for experiment in chosen):
        takers = ", ".join(name for name, experiment in EXPERIMENTS.items() if experiment.draws)
        raise mcsim.InputError(f"--draws applies only to {takers}; leave it out")
    out.mkdir(parents=True, exist_ok=True)
    for experiment in chosen:
        if missing := [f"--{name} FILE" for name in experiment.files if name not in files]:
            if experiment.id in ids:
                raise mcsim.InputError(f"{experiment.id} needs {' and '.join(missing)}")
            print(f"{experiment.id} is skipped: it needs {' and '.join(missing)}\n")
            continue
        size = (draws or experiment.draws) if experiment.draws else 0
        _run_one(experiment, Run(reps or experiment.reps, seed, jobs, scheduler, out, files, size))


@app.command()
def report(out: Folder = Path("results"), page: Path = Path("docs/replication.md")) -> None:
    """Record the full runs at hand beside docs/replication.md, and redo its tables and figure."""
    replication_page.update(PAPERS, out, page)


def _run_one(experiment: Experiment, settings: Run) -> None:
    started = sum(os.times()[:4])
    try:
        outcome = experiment.run(settings)
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
    get_reusable_executor(reuse=True).shutdown()  # a worker's time is counted once it has ended
    output.save(experiment, settings, outcome, sum(os.times()[:4]) - started)
    print(f"{output.as_table(experiment, settings, outcome)}\n")
    if is_compared(outcome.cells):
        print(f"{output.agreement(experiment, outcome.cells)}\n", flush=True)


if __name__ == "__main__":
    try:
        app()
    except (mcsim.InputError, mcsim.SimulationError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, mcsim.InputError) else 1)
