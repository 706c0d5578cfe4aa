"""Refuse at once what the machine cannot hold."""

import os
import shutil
from pathlib import Path

from mcsim.errors import InputError


def check_memory(needed: float, cure: str) -> None:
    if not hasattr(os, "sysconf"):
        return
    installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if needed > installed:
        raise InputError(
            f"this would need about {_size(needed)} of memory, and the machine has "
            f"{_size(installed)}; {cure}"
        )


def check_disk(needed: float, out: str | os.PathLike[str]) -> None:
    folder = Path(out).absolute().parent
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"the result and its checkpoint may need {_size(needed)}, and {folder} has "
            f"{_size(free)} free; make room, or change out"
        )


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.1f} MB"
