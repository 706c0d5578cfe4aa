"""Turn a recipe into a table: choose the grid, run the simulations, assemble and stamp."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module, metadata

import numpy as np
from numpy.typing import ArrayLike

import cvtables
from cvtables import Axis, Table
from mcsim.array_types import Floats
from mcsim.checks import one_of, replaceable_file, whole_number
from mcsim.engine.checkpoint import Checkpoint
from mcsim.engine.histogram import BINS, MAX_REPS, Histogram
from mcsim.engine.jobs import Job, chunk_rng
from mcsim.engine.resources import check_disk, check_memory
from mcsim.engine.runner import run
from mcsim.engine.workers import choose_workers
from mcsim.errors import InputError, SimulationError, warn_user
from mcsim.jit.policy import compiling
from mcsim.tables.monotone import rises_between_nodes
from mcsim.tables.recipe import Block, Recipe
from mcsim.tables.recipes import RECIPES

DEFAULT_SEED = 0

_FEWEST_DRAWS_IN_A_TAIL = 5
_BYTES_PER_ENTRY = 80  # at the peak, while the table is assembled


def build_table(
    name: str,
    *,
    preset: str = "quick",
    reps: int | None = None,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
    **axes: ArrayLike,
) -> Table:
    """Simulate one of the shipped tables again, on its own grid or on yours.

    Parameters
    ----------
    name : str
        The table, such as "limit_t" or "predictive_t".
    preset : str
        The grid and replications to start from: "quick" takes seconds, "release" is the shipped
        table, and `predictive_t` also has "thesis".
    reps : int, optional
        Replaces the preset's replications. Four times as many halve the standard errors.
    seed : int
        The same seed gives the same table, for any `jobs`, interrupted or not.
    jobs, scheduler
        Worker processes, one per core by default; or the address of a Dask scheduler to use.
    out : str or path, optional
        Also write the table to this NetCDF file, and checkpoint to ``<out>.checkpoint``. The same
        call then resumes, and a call with more `reps` goes on from there.
    progress : bool
        Show progress, with the time left, on standard error.
    **axes
        Replace the nodes of any axis, as in ``c=[-10, -5, 0]``.

    Returns
    -------
    cvtables.Table
        The quantiles, each with its Monte Carlo standard error.

    Examples
    --------
    Dickey and Fuller's 5% critical value with a constant is −2.86:

    >>> import mcsim
    >>> table = mcsim.build_table("adf_t", reps=20_000, jobs=1, c=[-5, 0])
    >>> print(round(table.quantile(0.05, trend="c", c=0), 1))
    -2.9
    """
    recipe = find_recipe(name)
    check_axis_names(name, axes)
    one_of(preset, f"the preset of {name}", recipe.presets)
    command = _command(name, preset, reps, seed, axes)
    workers = choose_workers(jobs, scheduler)
    return build(recipe, preset, reps, seed, workers, out, progress, axes, command)


def find_recipe(name: str) -> Recipe:
    return import_module(f"mcsim.tables.recipes.{one_of(name, 'the table', RECIPES)}").RECIPE


def check_axis_names(table: str, given: Iterable[str]) -> None:
    names = [parameter.name for parameter in find_recipe(table).parameters]
    for name in given:
        one_of(name, f"an axis of {table}", names)


@compiling()
def build(
    recipe: Recipe,
    preset: str,
    reps: int | None,
    seed: int,
    workers: int | str,
    out: str | os.PathLike[str] | None,
    progress: bool | None,
    overrides: Mapping[str, ArrayLike],
    command: str,
    code: str = "",
) -> Table:
    """`code` identifies a user's function, whose rarer edits the jobs' trial draws would miss."""
    reps = whole_number(recipe.presets[preset].reps if reps is None else reps, "reps", 100)
    seed = whole_number(seed, "seed", 0)
    axes = _choose_axes(recipe, preset, overrides, reps)
    entries = math.prod(map(len, axes))
    check_memory(_BYTES_PER_ENTRY * entries, "use fewer nodes")
    plan = recipe.presets[preset].plan or recipe.plan
    blocks = plan({axis.name: axis.nodes for axis in axes}, reps)
    most_reps = max(block.reps for block in blocks)
    whole_number(reps, "reps", 100, MAX_REPS * reps // most_reps)
    # One draw gives the size of the histograms, before any are made.
    cells = len(blocks) * blocks[0].draw(chunk_rng(seed, "size", 0), 1).size
    check_memory(_BYTES_PER_ENTRY * entries + 2 * 4 * BINS * cells, "use fewer nodes")
    if out is not None:
        replaceable_file(out, cvtables.load)
        check_disk(8 * entries + 2 * BINS * cells + 100_000, out)

    plain = [block.job(seed) for block in blocks]
    jobs = [replace(job, identity=job.identity + code) for job in plain]
    histograms = run(
        jobs,
        seed=seed,
        workers=workers,
        checkpoint=None if out is None else f"{os.fspath(out)}.checkpoint",
        vet=partial(_adopt, plain, jobs, seed) if code else None,
        label=recipe.name,
        progress=progress,
    )
    attrs = {
        "name": recipe.name,
        "title": recipe.title,
        "law": recipe.law,
        "sign_convention": recipe.sign_convention,
        "steps": recipe.steps,
        "replications": reps,
        "most_replications": most_reps,
        "failed_draws": _count_failures(blocks, histograms),
        "seed": str(seed),
        "preset": preset,
        "command": command,
        "versions": _versions(),
    }
    values, errors = _assemble(axes, blocks, histograms)
    table = Table(axes, values, errors, attrs)  # type: ignore[arg-type]
    if not rises_between_nodes(table):
        # A coarse or noisy grid. Linear weights are never negative, so they keep the order.
        linear = [replace(axis, degree=min(axis.degree, 1)) for axis in axes]
        table = Table(linear, values, errors, table.attrs)
    if out is not None:
        cvtables.save(table, out)
    return table


def _adopt(plain: Sequence[Job], jobs: Sequence[Job], seed: int, store: Checkpoint) -> str:
    """The first release's checkpoints know a user's function by its trial draws alone."""
    for former, job in zip(plain, jobs, strict=True):
        store.rename(former.key(seed), job.key(seed))
    return ""


def _choose_axes(
    recipe: Recipe, preset: str, overrides: Mapping[str, ArrayLike], reps: int
) -> list[Axis]:
    nodes = {**recipe.presets[preset].axes, **overrides}
    *axes, prob = [parameter.axis(nodes[parameter.name]) for parameter in recipe.parameters]
    tails = np.minimum(prob.nodes, 1 - prob.nodes)
    is_resolved = tails * reps > _FEWEST_DRAWS_IN_A_TAIL - 1e-6
    if "prob" in overrides and not is_resolved.all():
        raise InputError(
            f"prob={prob.nodes[tails.argmin()]:g} needs at least "
            f"{_FEWEST_DRAWS_IN_A_TAIL / tails.min():,.0f} replications; raise reps or drop it"
        )
    return [*axes, replace(prob, nodes=prob.nodes[is_resolved])]


def _count_failures(blocks: Sequence[Block], histograms: Sequence[Histogram]) -> int:
    pairs = list(zip(blocks, histograms, strict=True))
    worst = max(draws.failures.max() / block.reps for block, draws in pairs)
    failures = sum(int(draws.failures.sum()) for draws in histograms)
    if worst == 1:
        raise SimulationError("every draw of at least one cell was NaN or infinite")
    if failures:
        warn_user(
            f"{failures:,} draws were NaN or infinite, up to {worst:.2%} of a cell; the quantiles "
            "are those of the other draws",
        )
    return failures


def _assemble(
    axes: Sequence[Axis], blocks: Sequence[Block], histograms: Sequence[Histogram]
) -> tuple[Floats, Floats]:
    values, errors = np.full((2, *(len(axis) for axis in axes)), np.nan)
    for block, draws in zip(blocks, histograms, strict=True):
        where = [np.asarray(block.where.get(axis.name, range(len(axis)))) for axis in axes]
        for grid, part in zip((values, errors), block.summarise(draws), strict=True):
            grid[np.ix_(*where)] = part.reshape([positions.size for positions in where])
    # Digits far below the Monte Carlo error are noise, and zeros compress.
    step = np.ldexp(1.0, np.frexp(errors)[1] - 5)
    values = np.where(errors > 0, np.round(values / step) * step, values)
    return np.maximum.accumulate(values, axis=-1), np.round(errors / step * 2) * step / 2


def _command(
    name: str, preset: str, reps: int | None, seed: int, axes: Mapping[str, ArrayLike]
) -> str:
    words = ["mcsim build", name, "--preset", preset, "--seed", str(seed)]
    if reps is not None:
        words += ["--reps", str(reps)]
    words += [f"{axis}={','.join(map(str, np.ravel(nodes)))}" for axis, nodes in axes.items()]
    return " ".join(words)


def _versions() -> str:
    others = (f"{package} {metadata.version(package)}" for package in ("numpy", "numba", "scipy"))
    return ", ".join([f"cvtables {cvtables.__version__}", *others])
