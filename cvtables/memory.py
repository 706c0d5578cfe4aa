"""How much more memory the machine, ulimit and cgroups let this process take."""

import ctypes
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_ALWAYS_FITS = 2e7
_PROC, _CGROUPS = Path("/proc/self"), Path("/sys/fs/cgroup")


def shortage(needed: float) -> str:
    """Why `needed` more bytes cannot be had, with both figures; or "" if they can."""
    if needed < _ALWAYS_FITS:
        return ""
    room, limiter = min(_rooms())
    if needed <= room:
        return ""
    return f"this would need about {in_words(needed)} of memory, and {limiter} {in_words(room)}"


def in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(size, 0) / 1e6:.1f} MB"


def _rooms() -> Iterator[tuple[float, str]]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size, and then the installed bytes.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        yield status[1] or float("inf"), "the machine has"
        return
    import resource

    mapped, resident, data = _in_use()
    yield mmap.PAGESIZE * os.sysconf("SC_PHYS_PAGES"), "the machine has"
    for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, data)):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield limit - used, "ulimit leaves"
    for limit in _cgroup_limits():
        yield limit - resident, "the limit of this job or container leaves"


def _in_use() -> tuple[int, int, int]:
    """This process's mapped, resident and data bytes, where the system tells them."""
    try:
        pages = [int(word) for word in (_PROC / "statm").read_text().split()]
    except OSError:
        return 0, 0, 0
    return pages[0] * mmap.PAGESIZE, pages[1] * mmap.PAGESIZE, pages[5] * mmap.PAGESIZE


def _cgroup_limits() -> Iterator[int]:
    """Those of every enclosing group too, since SLURM limits the job and not its step."""
    try:
        lines = (_PROC / "cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        root = _CGROUPS / controllers
        name = "memory.limit_in_bytes" if controllers else "memory.max"  # versions 1 and 2
        inner = Path(group.lstrip("/"))
        for folder in (inner, *inner.parents):
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((root / folder / name).read_text())
