"""Start Snakemake and the steps' server as copies of the launcher.

Each of the three would otherwise import pandas, read the settings and recognise the tape for
itself, one after another.
"""

import gc
import os
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress

USUAL_COLLECTING = gc.get_threshold()


def prepare_for_forks() -> bool:
    """Whether this process may be forked. Call it before NumPy is imported."""
    if sys.platform != "linux" or "numpy" in sys.modules:
        return False
    # A pool of threads would not survive a fork.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    gc.set_threshold(200_000)  # imports make many objects, and little garbage
    return True


def fork(work: Callable[[], object], at_end: Callable[[int], object] = int) -> int:
    """Run `work` in a copy of this process, whose id is returned. That gives its exit code to
    `at_end` and exits at once, without waiting for threads or undoing what its parent has begun."""
    sys.stdout.flush()
    # Arrow's allocator has a thread, and restarts it after a fork.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        if copy := os.fork():
            return copy
    code = 1
    try:
        work()
        code = 0
    except SystemExit as stop:
        code = int(bool(stop.code))
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            at_end(code)
        os._exit(code)
