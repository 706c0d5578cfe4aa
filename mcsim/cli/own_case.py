"""`mcsim critical-values`."""

import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import mcsim
from cvtables import Table
from mcsim.cli.arguments import Choice, Json, axis_values
from mcsim.cli.output import print_json
from mcsim.errors import InputError

_LEVELS = (0.01, 0.05, 0.1)
_LONGEST_NAME = 100
_FLAGS = ("errors", "reps", "seed", "jobs", "out")
_TESTS = "quantile_unit_root, quantile_ks, adf, phillips_perron, cadf or rank_unit_root."


def critical_values(
    test: Annotated[Choice, Argument(help=_TESTS)],
    settings: Annotated[
        list[str] | None, Argument(metavar="n=N [OPTION=VALUE]...", show_default=False)
    ] = None,
    errors: Annotated[str, Option(help="normal, t3, laplace, chi2, garch and so on.")] = "normal",
    reps: Annotated[int, Option(help="Replications.")] = 50_000,
    seed: int = 0,
    jobs: Annotated[int, Option(help="Worker processes.")] = 1,
    out: Annotated[Path | None, Option(help="[default: named after the case]")] = None,
    as_json: Json = False,
) -> None:
    """Simulate a unit-root test for your own sample size.

    For example: mcsim critical-values adf n=61 trend=ct lags=1 --errors t3. The options are those
    of the test's Python function. The result is also written as an ordinary table file.
    """
    from mcsim.reports import words
    from mcsim.reports.layout import text_grid

    options = _options(settings or [])
    case = "-".join([test, *(settings or []), errors]).replace("=", "")
    out = out or Path(re.sub(r"[^\w.-]", "_", case)[:_LONGEST_NAME] + ".nc")
    table = mcsim.critical_values(
        test, errors=errors, reps=reps, seed=seed, jobs=jobs, out=out, progress=True, **options
    )
    rows = _rows(table)
    if as_json:
        print_json({"file": str(out), **table.attrs, "critical_values": rows})
        return
    columns = {key: [f"{row[key]:g}" for row in rows] for key in list(rows[0])[:-2]}
    columns["critical value"] = words.column([row["critical_value"] for row in rows], 3)
    columns["(mcse)"] = words.column([row["standard_error"] for row in rows], 3)
    print(f"{table.attrs['title']}. {table.attrs['sign_convention']}\n")
    print(f"{text_grid(words.grid(columns))}\n")
    axes = list(table.axes.values())[:-1]
    where = "".join(f" {axis.name}={axis.nodes[0]:g}" for axis in axes if len(axis) > 1)
    print(f"Wrote {out}. For a p-value: mcsim lookup {out}{where} --stat X")


def _options(settings: Sequence[str]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for name, values in axis_values(settings).items():
        if name in (*_FLAGS, "test", "progress"):
            raise InputError(f"{name} is not an option of the test; see --help")
        parsed = [_python(value) for value in values]
        options[name] = parsed[0] if len(parsed) == 1 else parsed
    if "n" not in options:
        raise InputError("give the length of your series, as in n=61")
    return options


def _python(value: float | str) -> Any:
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return int(value) if value.is_integer() else value


def _rows(table: Table) -> list[dict[str, float]]:
    *axes, prob = table.axes.values()
    is_upper = table.name == "quantile_ks"
    levels = [level for level in _LEVELS if level >= prob.nodes[0]]
    rows = []
    for *nodes, level in itertools.product(*(axis.nodes.tolist() for axis in axes), levels):
        where = {axis.name: node for axis, node in zip(axes, nodes, strict=True)}
        tail = 1 - level if is_upper else level
        value, error = table.quantile(tail, **where), table.standard_error(tail, **where)
        rows.append({**where, "level": level, "critical_value": value, "standard_error": error})
    return rows
