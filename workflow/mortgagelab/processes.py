"""Work in copies of this process, which need not import or read again what it already has."""

import gc
import logging
import os
import pickle
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from mortgagelab import memory
from mortgagelab.errors import NOTICES, InputError, notice

First = TypeVar("First")
Second = TypeVar("Second")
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


def together(
    first: Callable[[], First], second: Callable[[], Second], cores: int
) -> tuple[First, Second]:
    """The results, notices and errors of one call and then the other. With two cores the second
    runs in a copy of this process. Threads would spend the gain on waiting for Python's lock."""
    if cores < 2 or sys.platform != "linux":
        return first(), second()
    answers, far_end = os.pipe()

    def answer() -> None:
        os.close(answers)
        with os.fdopen(far_end, "wb") as line:
            pickle.dump(_outcome(second), line)

    copy = fork(answer)
    os.close(far_end)
    try:
        with os.fdopen(answers, "rb") as line:
            own, sent = first(), line.read()
    finally:
        os.kill(copy, signal.SIGKILL)
        os.waitpid(copy, 0)
    if not sent:
        raise RuntimeError("The second process failed, or was killed for want of memory.")
    other, notices, megabytes = pickle.loads(sent)
    memory.COPIES.append(megabytes)
    for message in notices:
        notice(message)
    if isinstance(other, InputError):
        raise other
    return own, other


def _outcome(work: Callable[[], Any]) -> tuple[Any, list[str], float]:
    """Its result or its InputError, its notices, and the memory that it did not share."""
    notices: list[str] = []

    def hold_back(record: logging.LogRecord) -> bool:
        notices.append(record.getMessage())
        return False

    NOTICES.addFilter(hold_back)
    try:
        result = work()
    except InputError as error:
        result = InputError(str(error))
    return result, notices, memory.unshared_megabytes()
