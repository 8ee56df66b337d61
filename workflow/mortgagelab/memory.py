"""How much memory this process has needed, and how it reuses it."""

import ctypes
import re
import resource
from contextlib import suppress
from pathlib import Path

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of glibc's malloc.h


def peak_megabytes() -> float:
    # On Linux, getrusage would also count the parent's memory at the time of the fork.
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # bytes, on macOS


def keep_freed_memory() -> None:
    """Have glibc keep one batch's arrays for the next. By default it returns them to the system,
    and taking them back a page at a time costs up to a third of a pass over a panel."""
    with suppress(OSError, AttributeError):  # another C library
        library = ctypes.CDLL(None)
        library.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        library.mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)
