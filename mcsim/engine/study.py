"""Monte Carlo studies: design, generate, analyse, summarise."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mcsim.checks import one_of, replaceable_file, whole_number
from mcsim.engine.design import Cell, DesignSpec, coordinate, read_design, stream_of
from mcsim.engine.experiment import Experiment
from mcsim.engine.jobs import Job, chunk_rng
from mcsim.engine.outcomes import Outcomes
from mcsim.engine.resources import check_disk, check_memory
from mcsim.engine.resuming import CodeIdentity, vet_stored_work
from mcsim.engine.runner import run
from mcsim.engine.study_files import (
    as_attribute,
    check_names,
    load_study,
    names_in,
    save_study,
    to_dataset,
)
from mcsim.engine.workers import as_long_work, choose_workers
from mcsim.errors import InputError, SimulationError

_CHUNK_REPS, _BATCH_CHUNK_REPS = 50, 500


def study(
    generate: Callable[..., Any],
    analyse: Callable[..., Mapping[str, Any]],
    design: DesignSpec,
    *,
    reps: int,
    seed: int,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    axes: Mapping[str, ArrayLike] | None = None,
    keep: Sequence[str] = (),
    paired: Sequence[str] = (),
    batch: bool = False,
    chunk_reps: int | None = None,
    progress: bool = False,
) -> xr.Dataset:
    """Run a Monte Carlo study: simulate data and analyse it, `reps` times in every cell.

    Parameters
    ----------
    generate : callable
        ``generate(rng, **cell)`` returns one simulated data set. It must draw only from `rng`.
    analyse : callable
        ``analyse(data, **cell)`` returns a dict of outcomes: numbers, or arrays over `axes`.
    design : dict or list of dict
        Names mapped to lists of values, for all their combinations, or a list of cells.
    reps : int
        The replications in each cell.
    seed : int
        A cell's draws depend on the seed and on its own values: not on the other cells, and not on
        the workers.
    jobs : int, optional
        Worker processes, one per core by default.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the work. The numbers are the same.
    out : str or path, optional
        Also write the result to this NetCDF file, and checkpoint to ``<out>.checkpoint``. The same
        call then resumes, and more cells or replications add to the work already done. Some of that
        work is run again first, and the study starts afresh if it differs.
    axes : dict, optional
        The axes of outcomes that are arrays, as in ``{"tau": [0.1, 0.5, 0.9]}``.
    keep : sequence of str
        Outcomes whose every draw is kept, for `rmse`, `coverage`, `quantiles` and
        `size_adjusted_power`.
    paired : sequence of str
        Design names that leave the random numbers alone, so comparisons along them are sharper.
    batch : bool
        Call ``generate(rng, reps=k, **cell)`` for k replications at once. `analyse` then returns
        arrays with the replication first. With `Replications`, the loop runs in compiled code.
    chunk_reps : int, optional
        Replications per unit of work: 50, or 500 with `batch`. It affects the draws.
    progress : bool
        Show progress, with the time left, on standard error.

    Returns
    -------
    xarray.Dataset
        For each key that `analyse` returns, its mean, its Monte Carlo standard error ``<key>_mcse``
        and, if kept, ``<key>_draws``. A replication that raises, or a value that is not finite, is
        left out of the mean and counted by cause in ``failures``; ``<key>_count`` then gives the
        number that remain.

    References
    ----------
    Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical methods",
    Statistics in Medicine 38.

    Examples
    --------
    The size and power of the ADF test at n = 100, where the root is 1 + c/n:

    >>> import mcsim
    >>> def generate(rng, c):
    ...     return mcsim.processes.autoregression(100, c, rng=rng)
    >>> def analyse(y, c):
    ...     return {"reject": mcsim.rejects(mcsim.adf(y, lags=0).pvalue)}
    >>> result = mcsim.study(generate, analyse, {"c": [0, -20]}, reps=200, seed=1, jobs=1)
    >>> result[["reject", "reject_mcse"]].to_dataframe().round(2)
         reject  reject_mcse
    c
     0     0.04         0.01
    -20    0.87         0.02
    """
    plan, reps = read_design(design), whole_number(reps, "reps", 2)
    seed, workers = whole_number(seed, "seed", 0), choose_workers(jobs, scheduler)
    default_chunk = _BATCH_CHUNK_REPS if batch else _CHUNK_REPS
    chunk = whole_number(default_chunk if chunk_reps is None else chunk_reps, "chunk_reps", 1)
    entries = {name: coordinate(list(np.atleast_1d(v))) for name, v in (axes or {}).items()}
    paired = [one_of(name, "a name in paired", list(plan.coords)) for name in _listed(paired)]
    shape = tuple(values.size for values in entries.values())
    experiment = Experiment(generate, analyse, bool(batch), shape, _listed(keep), out is not None)
    _check_signatures(experiment, plan.cells[0])
    stored = 8.0 * len(plan.cells) * np.prod(shape) * (reps * len(experiment.keep) + 50)
    check_memory(4 * stored, "keep fewer outcomes, or use fewer replications")
    if out is not None:
        replaceable_file(out, load_study)
        check_disk(2 * stored, out)

    # One trial finds faults early, and compiles once what every worker would otherwise compile.
    trial = _trial(experiment, plan.cells[0], seed)
    check_names(trial.keys.tolist(), plan, list(entries), experiment.keep)
    work = [
        Job(partial(experiment.run_chunk, cell), Outcomes, reps, chunk, stream_of(cell, paired))
        for cell in plan.cells
    ]
    vet = None
    if out is not None:
        code = CodeIdentity(experiment)
        names = [code.of(cell, _trial(experiment, cell, seed)) for cell in plan.cells]
        work = [replace(job, identity=name.present) for job, name in zip(work, names, strict=True)]
        vet = partial(vet_stored_work, work, names, seed, workers, progress)
    outcomes = run(
        work,
        seed=seed,
        workers=workers,
        checkpoint=None if out is None else f"{os.fspath(out)}.checkpoint",
        vet=vet,
        label="study",
        progress=progress,
    )
    if not any(cell.keys.size for cell in outcomes):
        _raise_first_failure(experiment, plan.cells[0], seed)
    result = to_dataset(outcomes, plan, entries, experiment.keep, reps)
    result.attrs |= {
        "seed": str(seed),
        "chunk_reps": chunk,
        "batch": int(batch),
        "design": as_attribute(plan.coords),
        "paired": as_attribute(paired),
    }
    if out is not None:
        save_study(result, out)
    return result


def replay(result: xr.Dataset, generate: Callable[..., Any], rep: int, /, **cell: Any) -> Any:
    """The data of one replication of a study, to analyse again by hand.

    Parameters
    ----------
    result : xarray.Dataset
        What `study` returned. Its ``first_failure`` gives the first replication that failed from
        each cause.
    generate : callable
        The function that the study was given.
    rep : int
        The replication, counted from 0.
    **cell
        The cell's value of each name in the design.

    Returns
    -------
    object
        What `generate` returned for that replication.

    Examples
    --------
    >>> import mcsim
    >>> def generate(rng, n):
    ...     return rng.standard_normal(n)
    >>> result = mcsim.study(
    ...     generate, lambda x, n: {"top": x.max()}, {"n": [5]},
    ...     reps=10, seed=1, jobs=1, keep=["top"],
    ... )
    >>> print(mcsim.replay(result, generate, 7, n=5).max() == result["top_draws"].values[0, 7])
    True
    """
    attrs = result.attrs
    if set(cell) != set(factors := names_in(attrs["design"])):
        raise InputError(f"replay needs the cell's value of each of: {', '.join(factors)}")
    size, reps = int(attrs["chunk_reps"]), int(attrs["reps"])
    chunk, place = divmod(whole_number(rep, "rep", 0, reps - 1), size)
    rng = chunk_rng(int(attrs["seed"]), stream_of(cell, names_in(attrs["paired"])), chunk)
    if not attrs["batch"]:
        return generate(rng.spawn(place + 1)[place], **cell)
    return _row(generate(rng, reps=min(size, reps - chunk * size), **cell), place)


def _row(data: Any, place: int) -> Any:
    if isinstance(data, Mapping):
        return {key: _row(part, place) for key, part in data.items()}
    if isinstance(data, tuple):
        return tuple(_row(part, place) for part in data)
    return np.asarray(data[place]) if isinstance(data, np.ndarray) else data


def _listed(names: Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _trial(experiment: Experiment, cell: Cell, seed: int) -> Outcomes:
    return as_long_work(experiment.run_chunk, cell, chunk_rng(seed, "trial", 0), 2)


def _check_signatures(experiment: Experiment, cell: Cell) -> None:
    calls: tuple[Any, ...] = (
        ("generate", experiment.generate, "rng", {"reps": 2} if experiment.is_batch else {}),
        ("analyse", experiment.analyse, "data", {}),
    )
    for name, function, first, extra in calls:
        try:
            inspect.signature(function).bind(None, **extra, **cell)
        except TypeError as error:
            wanted = ", ".join([first, *extra, *map(str, cell)])
            raise InputError(f"{name} must be a function of ({wanted}): {error}") from None
        except ValueError:  # a built-in with no signature
            continue


def _raise_first_failure(experiment: Experiment, cell: Cell, seed: int) -> None:
    try:
        experiment.analyse(experiment.draw(cell, chunk_rng(seed, "trial", 0), 2), **cell)
    except Exception as error:
        raise SimulationError(f"every replication failed: {error!r}") from error
    raise SimulationError("no replication returned any outcome")
