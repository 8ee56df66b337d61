"""How much memory this process has needed."""

import re
import resource
from pathlib import Path


def peak_megabytes() -> float:
    # On Linux, getrusage would also count the parent's memory at the time of the fork.
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # bytes, on macOS
