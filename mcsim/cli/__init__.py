"""The `mcsim` command. Heavy imports stay inside the commands, so that `--help` is quick."""

import atexit
import gc
import io
import logging
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import typer
from typer.core import TyperCommand

from cvtables import TableError
from mcsim.cli import analyses, export, installation, own_case, tables
from mcsim.errors import InputError, SimulationError


class _Command(TyperCommand):
    allow_extra_args = True  # so that the refusal can give the cure

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if (extra := super().parse_args(ctx, args)) and not ctx.resilient_parsing:
            raise InputError(
                f"{' '.join(extra)!r} belongs to no option. Separate numbers with commas, as in "
                "--tau 0.25,0.5, and put quotes around a name that has spaces"
            )
        return extra


app = typer.Typer(
    help="Monte Carlo critical values, and quantile inference for series with a root near one.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (*tables.COMMANDS, own_case.critical_values, *export.COMMANDS, *analyses.COMMANDS):
    app.command(cls=_Command)(command)
app.command()(installation.warm)
app.callback()(installation.options)


def main(arguments: Sequence[str] | None = None) -> None:
    """Bad input exits with 2, and a failed computation with 1: one message, no traceback."""
    shown: set[str] = set()

    def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    if arguments is None:
        _collect_garbage_seldom()
    _escape_what_cannot_be_printed()
    log, to_stderr = logging.getLogger("mcsim"), logging.StreamHandler()
    log.setLevel(logging.INFO)
    log.addHandler(to_stderr)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show_once
        try:
            app(arguments, prog_name="mcsim")
        except (InputError, TableError, SimulationError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(1 if isinstance(error, SimulationError) else 2)
        except MemoryError as error:
            cause = f" ({error})" if str(error) else ""
            print(f"error: out of memory{cause}; ask for less at a time", file=sys.stderr)
            sys.exit(1)
        finally:
            log.removeHandler(to_stderr)


def _collect_garbage_seldom() -> None:
    """Searching the imported libraries for garbage would take a fifth of a short command."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _escape_what_cannot_be_printed() -> None:
    """Redirected output on Windows is often cp1252, which has no Greek letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
