"""Whether a folder takes new files."""

import uuid
from pathlib import Path


def try_writing_in(folder: Path) -> None:
    """Raise OSError if it does not. `tempfile` would try for ever on Windows (CPython 66305)."""
    probe = folder / f".mcsim-{uuid.uuid4().hex[:12]}.tmp"
    probe.touch(exist_ok=False)
    probe.unlink()
