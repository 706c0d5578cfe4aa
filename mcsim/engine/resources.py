"""Refuse at once what the machine cannot hold."""

import os
import shutil
from pathlib import Path

from cvtables.memory import in_words, shortage
from mcsim.errors import InputError


def check_memory(needed: float, cure: str) -> None:
    if fault := shortage(needed):
        raise InputError(f"{fault}; {cure}")


def check_disk(needed: float, out: str | os.PathLike[str]) -> None:
    folder = Path(out).absolute().parent
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"the result and its checkpoint may need {in_words(needed)}, and {folder} has "
            f"{in_words(free)} free; make room, or change out"
        )
