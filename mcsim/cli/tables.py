"""The commands that build, list and read tables."""

import itertools
import math
import sys
import textwrap
import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Exit, Option

import cvtables
import mcsim
from mcsim.cli.arguments import Json, axis_values, numbers
from mcsim.cli.output import print_json
from mcsim.engine.resources import check_memory
from mcsim.errors import InputError
from mcsim.wording import shown

TableName = Annotated[str, Argument(metavar="NAME_OR_FILE", help="A shipped table or a file.")]
Jobs = Annotated[int | None, Option(help="Worker processes.  [default: all cores]")]
Axes = Annotated[list[str] | None, Argument(metavar="[AXIS=V1,V2]...", show_default=False)]

_BYTES_PER_ROW = 1500.0  # of a lookup, until it is printed


def build(
    name: Annotated[str, Argument(help="A table that `mcsim tables` lists.")],
    axes: Axes = None,
    preset: Annotated[str, Option(help="quick, release or (predictive_t) thesis.")] = "quick",
    reps: Annotated[int | None, Option(help="Replications, in place of the preset's.")] = None,
    seed: int = 0,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(help="A Dask scheduler's address.")] = None,
    out: Annotated[Path | None, Option(help="[default: NAME-PRESET.nc]")] = None,
    as_json: Json = False,
) -> None:
    """Simulate a table and write it to NetCDF.

    AXIS=V1,V2 or AXIS=START:STOP:STEP replaces an axis. The same command resumes a stopped run.
    """
    from mcsim.tables.build import check_axis_names

    out, started = out or Path(f"{name}-{preset}.nc"), time.perf_counter()
    nodes: dict[str, Any] = axis_values(axes or [])
    check_axis_names(name, nodes)
    try:
        table = mcsim.build_table(
            name,
            preset=preset,
            reps=reps,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            progress=True,
            **nodes,
        )
    except KeyboardInterrupt:
        print("Stopped. Run the same command again to resume.", file=sys.stderr)
        raise Exit(130) from None
    seconds = round(time.perf_counter() - started, 1)
    if as_json:
        print_json({"file": str(out), "seconds": seconds, **_contents(table)})
        return
    print(f"{_listing(table)}\nWrote {out} in {seconds} s.")
    print(f"Keep {out}.checkpoint to add replications later, or delete it.")


def lookup(
    table_name: TableName,
    axes: Axes = None,
    prob: Annotated[str | None, Option(help="Give the quantile at this probability.")] = None,
    stat: Annotated[str | None, Option(help="Give the probabilities below and above.")] = None,
    as_json: Json = False,
) -> None:
    """Look up a critical value or a p-value.

    For example: mcsim lookup limit_t --prob 0.05 trend=c c=0 delta=0.6. Lists such as
    --prob 0.01,0.05 or c=-10,0 give one row per combination.
    """
    if (prob is None) == (stat is None):
        raise InputError("give either --prob or --stat")
    table = cvtables.load(table_name)
    key = "prob" if stat is None else "stat"
    asked: dict[str, Any] = axis_values(axes or [])
    for name in set(asked) - set(list(table.axes)[:-1]):
        raise InputError(f"{table.name} has no axis {name}; give {_usage(table)}")
    asked[key] = numbers(prob or stat or "", f"--{key}")
    if np.isnan(asked[key]).any():
        raise InputError(f"--{key} must be a number, not nan")
    check_memory(_BYTES_PER_ROW * math.prod(map(len, asked.values())), "ask for fewer values")
    rows = [dict(zip(asked, row, strict=True)) for row in itertools.product(*asked.values())]
    for row in rows:
        where = {name: value for name, value in row.items() if name != key}
        row |= _quantile(table, row[key], where) if stat is None else _tails(table, row[key], where)
    if as_json:
        print_json(rows[0] if len(rows) == 1 else rows)
        return
    cells = [[_cell(name, row) for name in row if name != "is_bound"] for row in rows]
    lines = [[name for name in rows[0] if name != "is_bound"], *cells]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


def tables(
    table_name: Annotated[str | None, Argument(metavar="[NAME_OR_FILE]")] = None,
    as_json: Json = False,
) -> None:
    """List the shipped tables, or describe one table in full."""
    found = [cvtables.load(name) for name in ([table_name] if table_name else cvtables.names())]
    if as_json:
        print_json(_contents(found[0]) if table_name else [_contents(table) for table in found])
        return
    print("\n\n".join(map(_listing, found)))
    for key, value in found[0].attrs.items() if table_name else ():
        if key not in ("name", "title", "replications"):
            print(textwrap.fill(f"  {key:18} {value}", 80, subsequent_indent=" " * 21))


def verify(
    table_name: Annotated[str | None, Argument(metavar="[NAME_OR_FILE]")] = None,
    reps: Annotated[int, Option(help="Fresh replications at each point.")] = 100_000,
    seed: int = 1,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Check a table, or all, against fresh simulations.

    The checksum and monotonicity are checked too. A table that disagrees gives exit status 1.
    """
    checks = []
    for name in [table_name] if table_name else cvtables.names():
        checks.append(check := mcsim.verify_table(name, reps=reps, seed=seed, jobs=jobs))
        if as_json:
            continue
        order = "monotone" if check.is_monotone else "NOT monotone"
        print(f"{name}: {'passed' if check.passed else 'FAILED'} (checksum right, {order})")
        if not check.points:
            print("  It has no built-in recipe, so nothing was simulated.")
            continue
        worst = sorted(check.points, key=lambda point: -abs(point["z"]))
        spread = np.sqrt(np.mean([point["z"] ** 2 for point in worst]))
        print(f"  {len(worst)} points; root mean square z {spread:.2f}; the largest:")
        for point in worst[:3]:
            print(
                "   ", *(f"{k}={v if isinstance(v, str) else f'{v:.4g}'}" for k, v in point.items())
            )
    if as_json:
        print_json(asdict(checks[0]) if table_name else list(map(asdict, checks)))
    if not all(check.passed for check in checks):
        raise Exit(1)


COMMANDS = (build, lookup, tables, verify)


def _quantile(table: cvtables.Table, prob: float, where: dict[str, Any]) -> dict[str, Any]:
    error = table.standard_error(prob, **where)
    return {"quantile": table.quantile(prob, **where), "standard_error": error}


def _tails(table: cvtables.Table, stat: float, where: dict[str, Any]) -> dict[str, Any]:
    below = table.cdf(stat, **where)
    first, last = table.quantile(table.axes["prob"].nodes[[0, -1]], **where)
    return {"cdf": below, "sf": 1 - below, "is_bound": not first <= stat <= last}


def _cell(name: str, row: dict[str, Any]) -> str:
    value = row[name]
    if name in ("cdf", "sf"):
        return f"{('<' if value < 0.5 else '>') * row['is_bound']}{value:.4g}"
    if name in ("quantile", "standard_error"):
        return f"{value:.2g}" if name == "standard_error" else f"{value:z#.5g}"
    return shown(value)


def _usage(table: cvtables.Table) -> str:
    return " ".join(f"{name}=..." for name in list(table.axes)[:-1]) or "no axes"


def _listing(table: cvtables.Table) -> str:
    lines = [f"{table.name}: {table.attrs.get('title', '')}"]
    for name, axis in table.axes.items():
        count = f" ({len(axis)} nodes)" if axis.width > 1 else ""
        lines.append(f"  {name:18} {axis.describe()}{count}")
    if isinstance(reps := table.attrs.get("replications"), int):
        lines.append(f"  {'replications':18} {reps:,}")
    return "\n".join(textwrap.fill(line, 80, subsequent_indent=" " * 21) for line in lines)


def _contents(table: cvtables.Table) -> dict[str, Any]:
    return {**table.attrs, "axes": {name: axis.nodes.tolist() for name, axis in table.axes.items()}}
