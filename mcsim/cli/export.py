"""The commands that take a table, or a slice of one, to other tools or to a picture."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Option

import cvtables
from cvtables.files import replacing
from mcsim.cli import study_files
from mcsim.cli.arguments import Json, axis_values
from mcsim.cli.output import (
    PLOT_SUFFIXES,
    checked_output,
    csv_text,
    print_json,
    save_figure,
    strict,
)
from mcsim.cli.tables import Axes, TableName
from mcsim.engine.resources import check_memory
from mcsim.errors import InputError
from mcsim.wording import shown

if TYPE_CHECKING:
    import pandas

_MOST_LATEX_ROWS, _MOST_LATEX_COLUMNS = 200, 12
_BYTES_PER_ENTRY = {".csv": 700.0, ".json": 700.0, ".dta": 500.0}  # the others hold arrays only
_ARRAY_BYTES_PER_ENTRY = 64.0

Key = Annotated[str, Option(help="A study's outcomes, with commas.  [default: all]")]


def export(
    table_name: TableName,
    out: Annotated[Path, Option(help="A .nc, .csv, .json, .dta, .mat, .tex or .html file.")],
    axes: Axes = None,
    key: Key = "",
    rows: Annotated[str, Option(help="A study's factors down the page, with commas.")] = "",
    columns: Annotated[str, Option(help="A study's factors across it, outermost first.")] = "",
    as_json: Json = False,
) -> None:
    """Write a table, a slice of it or a study's result, for other tools.

    AXIS=V1,V2 keeps those values of an axis, prob included, and interpolates if need be.
    A table's .html is a page that looks up its values offline. A study goes to .tex, .md,
    .html or .xlsx.
    """
    from mcsim.reports.layout import REPORT_SUFFIXES

    chosen = axis_values(axes or [])
    if study_files.is_study(table_name):
        checked_output(out, "--out", REPORT_SUFFIXES, [table_name])
        study_files.tabulated(table_name, chosen, key, rows, columns).save(out)
        _report(out, as_json)
        return
    checked_output(out, "--out", (".nc", *_WRITERS), [table_name])
    table = cvtables.load(table_name)
    _refuse_study_flags(key=key, rows=rows, columns=columns)
    entries = math.prod(len(chosen.get(name, axis.nodes)) for name, axis in table.axes.items())
    each = _BYTES_PER_ENTRY.get(out.suffix.lower(), _ARRAY_BYTES_PER_ENTRY)
    check_memory(each * entries, "ask for fewer values, such as prob=0.01,0.05,0.1")
    table = table.slice(chosen)
    if out.suffix.lower() == ".nc":
        cvtables.save(table, out)
    else:
        with replacing(out) as draft:
            _WRITERS[out.suffix.lower()](table, draft)
    _report(out, as_json)


def plot(
    table_name: TableName,
    axes: Axes = None,
    out: Annotated[Path | None, Option(help="A .png, .pdf or .svg.  [default: NAME.png]")] = None,
    key: Key = "",
    x: Annotated[str, Option(help="A study's factor along the axis.")] = "",
    hue: Annotated[str, Option(help="A study's factor with a curve per value.")] = "",
    panels: Annotated[str, Option(help="A study's factor with a panel per value.")] = "",
    level: Annotated[float, Option(help="The nominal level to mark on a study's rates.")] = 0.05,
    as_json: Json = False,
) -> None:
    """Draw a table's surface, or a study's curves.

    AXIS=VALUE fixes an axis, prob included, and AXIS=FROM,TO sets the range that is drawn.
    """
    from mcsim.reports.surface import draw_surface

    out = out or Path(f"{Path(table_name).stem}.png")
    checked_output(out, "--out", PLOT_SUFFIXES, [table_name])
    chosen = axis_values(axes or [])
    if study_files.is_study(table_name):
        figure = study_files.drawn(table_name, chosen, key, x, hue, panels, level)
    else:
        table = cvtables.load(table_name)
        _refuse_study_flags(key=key, x=x, hue=hue, panels=panels)
        figure = draw_surface(table, chosen)
    save_figure(figure, out)
    _report(out, as_json)


COMMANDS = (export, plot)


def _refuse_study_flags(**flags: str) -> None:
    if given := [name for name, value in flags.items() if value]:
        raise InputError(f"--{given[0]} is for a study's file; slice a table with AXIS=V1,V2")


def _report(out: Path, as_json: bool) -> None:
    if as_json:
        print_json({"file": str(out)})
    else:
        print(f"Wrote {out}.")


def _tidy(table: cvtables.Table) -> "pandas.DataFrame":
    """A row per entry, with the digits that the table holds."""
    frame = table.to_xarray(mask_padding=True).to_dataframe().dropna()
    return frame.astype(str).astype(float).reset_index()


def _write_csv(table: cvtables.Table, path: Path) -> None:
    frame = _tidy(table)
    path.write_text(csv_text([frame.columns, *frame.itertuples(index=False)]), encoding="utf-8")


def _write_json(table: cvtables.Table, path: Path) -> None:
    document = {"attributes": dict(table.attrs), "columns": _tidy(table).to_dict("list")}
    path.write_text(json.dumps(strict(document), allow_nan=False), encoding="utf-8")


def _write_stata(table: cvtables.Table, path: Path) -> None:
    labels = {
        name: axis.long_name[:55]
        + "; missing is infinite" * (not axis.is_labelled and bool(np.isinf(axis.nodes).any()))
        for name, axis in table.axes.items()
    }
    frame = _tidy(table).replace([np.inf, -np.inf], np.nan)
    frame.to_stata(
        path, write_index=False, version=118, data_label=table.name[:80], variable_labels=labels
    )


def _write_matlab(table: cvtables.Table, path: Path) -> None:
    from scipy.io import savemat

    dataset = table.to_xarray(mask_padding=True)
    arrays: dict[str, Any] = {
        str(name): variable.values for name, variable in dataset.variables.items()
    }
    arrays |= {
        name: axis.nodes.astype(object) for name, axis in table.axes.items() if axis.is_labelled
    }
    arrays |= {
        "dimensions": np.array(list(table.axes), dtype=object),
        "attributes": dict(table.attrs),
    }
    savemat(path, arrays, appendmat=False, do_compression=True)


def _write_page(table: cvtables.Table, path: Path) -> None:
    from mcsim.reports.lookup_page import lookup_page

    path.write_text(lookup_page(table), encoding="utf-8")


def _write_latex(table: cvtables.Table, path: Path) -> None:
    from mcsim.reports import symbols, words
    from mcsim.reports.layout import Report, Summary, TextTable

    def label(node: Any) -> str:
        return node if isinstance(node, str) else words.general(float(node))

    *axes, prob = table.axes.values()
    if math.prod(map(len, axes)) > _MOST_LATEX_ROWS or len(prob) > _MOST_LATEX_COLUMNS:
        raise InputError(
            f"a page holds at most {_MOST_LATEX_ROWS} rows and {_MOST_LATEX_COLUMNS} of prob; "
            "choose a slice, such as prob=0.01,0.05,0.1 c=0"
        )
    frame = _tidy(table)
    varying = [axis.name for axis in axes if len(axis) > 1]
    is_ours = table.name in cvtables.names()  # a user's axis named "tau" stays text
    heads = [symbols.named(name) if is_ours else name for name in varying]
    rows = [
        [
            *(label(part[name].iloc[0]) for name in varying),
            *(f"{value:z.3f}" for value in part["quantile"]),
        ]
        for _, part in frame.groupby(np.arange(len(frame)) // len(prob))
    ]
    report = Report(
        str(table.attrs.get("title", table.name)),
        [(axis.name, shown(axis.nodes[0])) for axis in axes if len(axis) == 1],
        [TextTable([*heads, *(f"{100 * level:g}%" for level in prob.nodes)], rows)],
        [],
        f"Monte Carlo standard errors are at most {frame['standard_error'].max():.2g}.",
    )
    path.write_text(Summary(report).as_latex(), encoding="utf-8")


_WRITERS: dict[str, Callable[[cvtables.Table, Path], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".dta": _write_stata,
    ".mat": _write_matlab,
    ".tex": _write_latex,
    ".html": _write_page,
}
