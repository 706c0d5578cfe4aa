"""What every analysis command shares: its file, which series it takes, and where results go."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mcsim.cli.arguments import Choice, Json
from mcsim.cli.flags import Jobs
from mcsim.cli.output import PLOT_SUFFIXES, TABLE_SUFFIXES, checked_output, print_json
from mcsim.cli.reading import Texts, open_file, take_options
from mcsim.cli.selection import Source, select
from mcsim.errors import InputError

if TYPE_CHECKING:
    from mcsim.inference.common.result import Result

__all__ = ["Source", "analysis"]

Body = Callable[..., "dict[str, Result]"]


def _columns(
    *,
    column: Annotated[
        Texts, Option(help="The series: a name, or a formula: log(A) - B. Repeatable.")
    ] = None,
) -> None: ...


def _predictors(
    *, x: Annotated[Texts, Option(help="A predictor, NOT yet lagged; repeatable.")] = None
) -> None: ...


def _outcomes(
    *, y: Annotated[Texts, Option(help="The dependent series; repeatable.")] = None
) -> None: ...


_REPEATABLE: dict[str, Callable[..., None]] = {"column": _columns, "x": _predictors, "y": _outcomes}


def _shared_options(
    *,
    every: Annotated[
        bool, Option("--all", help="Take in turn every series that no other flag names.")
    ] = False,
    adjust: Annotated[
        Choice | None, Option(help="holm or bh, to adjust p-values across the series.")
    ] = None,
    each: Annotated[
        bool | None,
        Option(
            help="With several series, add each one's own report and numbered picture.  "
            "[default: only for a repeated --x]",
            show_default=False,
        ),
    ] = None,
    jobs: Jobs = None,
    out: Annotated[
        Path | None, Option(help="Also write a .csv, .tex, .xlsx, .html or .md table.")
    ] = None,
    plot: Annotated[Path | None, Option(help="Draw a .png, .pdf or .svg picture.")] = None,
    as_json: Json = False,
) -> None: ...


def analysis(body: Body, repeated: str | None = None) -> Callable[..., None]:
    """Make a command of `body(source, *, its own options)`, which returns named results.

    The first result is the main one, and later ones are parts of the same analysis. `body` runs
    once for each group of --by and each value of the option `repeated`: `column`, or else `x`.
    """
    subject = repeated or ("column" if "column" in inspect.signature(body).parameters else "x")

    def command(
        file: str,
        every: bool,
        adjust: Any,
        each: bool | None,
        jobs: int | None,
        out: Path | None,
        plot: Path | None,
        as_json: bool,
        **rest: Any,
    ) -> None:
        from mcsim.cli.runs import run_many, run_one
        from mcsim.engine.workers import using_workers

        inputs = (file, *(rest["join"] or ()))
        check_table = partial(checked_output, flag="--out", suffixes=TABLE_SUFFIXES, inputs=inputs)
        check_plot = partial(checked_output, flag="--plot", suffixes=PLOT_SUFFIXES, inputs=inputs)
        for path, check in ((out, check_table), (plot, check_plot)):
            if path:
                check(path)
        with using_workers(jobs):
            data, own = open_file(file, rest)
            chosen = select(data, body, own, subject, every)
            if chosen.are_many:
                from mcsim.many.figure import check_room

                if plot:
                    check_room(len(chosen.analyses))
                is_repeated_x = subject == "x" and len(own["x"] or ()) > 1
                runs = run_many(chosen, adjust, is_repeated_x if each is None else each)
            elif adjust:
                raise InputError("--adjust is for several series; name more, or use --all or --by")
            else:
                runs = run_one(chosen)
            tables = runs.tables(out) if out else {}
            pictures = runs.pictures(plot) if plot else {}
            for paths, check in ((tables, check_table), (pictures, check_plot)):
                for path in paths:
                    check(path)
            # Files come first, so that a closed pipe or an unprintable name loses nothing.
            for path, save in (tables | pictures).items():
                save(path)
            if as_json:
                print_json(runs.document())
            else:
                print("\n\n".join(runs.summaries()))

    return take_options(command, body, _REPEATABLE[subject], _shared_options)
