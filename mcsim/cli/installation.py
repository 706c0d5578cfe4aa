"""What concerns the installation itself: its version, and its compiled code."""

import sys
import time
from typing import Annotated

from typer import Exit, Option

import mcsim
from mcsim.cli.arguments import Json
from mcsim.cli.output import print_json
from mcsim.cli.tables import Jobs
from mcsim.errors import InputError


def _print_version_and_exit(is_asked: bool) -> None:
    if is_asked:
        print(f"mcsim {mcsim.__version__}")
        raise Exit


def options(
    version: Annotated[
        bool,
        Option(
            "--version", callback=_print_version_and_exit, is_eager=True, help="Show the version."
        ),
    ] = False,
) -> None: ...


def warm(jobs: Jobs = None, as_json: Json = False) -> None:
    """Compile everything now, so that no run waits.

    The code is kept in NUMBA_CACHE_DIR, or else in ~/.cache/mcsim.
    """
    from mcsim.jit.store import cache_root
    from mcsim.warming import PARTS, compile_everything

    if (folder := cache_root()) is None:
        raise InputError("there is no folder to keep compiled code in; set NUMBA_CACHE_DIR to one")
    started = time.perf_counter()
    print("This takes a few minutes, once.", file=sys.stderr)
    for done, name in enumerate(compile_everything(jobs), 1):
        print(f"{done} of {len(PARTS)}: {name}", file=sys.stderr)
    seconds = round(time.perf_counter() - started, 1)
    if as_json:
        print_json({"folder": str(folder), "seconds": seconds})
    else:
        print(f"Compiled into {folder} in {seconds} s.")
