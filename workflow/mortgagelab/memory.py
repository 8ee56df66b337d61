"""How much memory this process has needed, and how it reuses it."""

import ctypes
import re
import resource
from contextlib import suppress
from pathlib import Path

COPIES: list[float] = []  # the unshared megabytes of each copy that has worked for this process
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


def peak_megabytes() -> float:
    """With the largest of its copies, as if both had peaked at once."""
    # On Linux, getrusage would also count the parent's memory at the time of the fork.
    # On macOS, it gives bytes.
    own = _reported("status", "VmHWM") or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return own + max(COPIES, default=0)


def unshared_megabytes() -> float:
    """Of a forked process: what it holds alone, and what it has held at its peak and freed."""
    freed = _reported("status", "VmHWM") - _reported("status", "VmRSS")
    return _reported("smaps_rollup", "Private_Dirty") + freed


def _reported(file: str, field: str) -> float:
    path = Path("/proc/self", file)
    found = path.exists() and re.search(rf"{field}:\s*(\d+)", path.read_text())
    return int(found[1]) / 2**10 if found else 0.0


def keep_freed_memory() -> None:
    """Have glibc keep one batch's arrays for the next. By default it returns them to the system,
    and taking them back a page at a time costs up to a third of a pass over a panel."""
    with suppress(OSError, AttributeError):  # another C library
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        library.mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)
