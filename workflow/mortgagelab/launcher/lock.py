"""One run at a time in a results folder."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mortgagelab.errors import InputError

STAGING = Path(".snakemake/staging")
_RUN_LOCK = Path(".snakemake/mortgagelab.lock")
_STEPS_LOCK = Path(".snakemake/steps.lock")
_LAUNCHES = Path(".snakemake/launches")


def claim_results(folder: Path) -> None:
    """Lock the folder until this process ends, and clear what a killed run left half-written."""
    if _lock(folder / _RUN_LOCK, fcntl.LOCK_EX | fcntl.LOCK_NB) is None:
        raise InputError(
            f"{folder}: another run is writing here. Wait for it, or choose another name."
        )
    steps = _lock(folder / _STEPS_LOCK, fcntl.LOCK_EX | fcntl.LOCK_NB)
    if steps is None:
        raise InputError(
            f"{folder}: a step of an earlier run is still writing here. Wait for it, or stop it "
            "(on a cluster, with scancel)."
        )
    shutil.rmtree(folder / STAGING, ignore_errors=True)
    os.close(steps)


@contextmanager
def step_at_work(folder: Path) -> Iterator[None]:
    """Keep new runs out of the folder. A cluster's job outlives a run that was killed."""
    descriptor = _lock(folder / _STEPS_LOCK, fcntl.LOCK_SH)
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


@contextmanager
def launch_file(folder: Path, text: str, suffix: str) -> Iterator[str]:
    """A file for the length of one run, where jobs on a cluster's other machines can read it.

    Those of killed runs are removed, so that their queued jobs stop before they write anything.
    """
    launches = folder / _LAUNCHES
    launches.mkdir(parents=True, exist_ok=True)
    for old in launches.glob(f"run-*{suffix}"):
        if (
            descriptor := _lock(old, fcntl.LOCK_EX | fcntl.LOCK_NB, if_unsupported=False)
        ) is not None:
            old.unlink(missing_ok=True)
            os.close(descriptor)
    with tempfile.NamedTemporaryFile("w", dir=launches, prefix="run-", suffix=suffix) as file:
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        file.write(text)
        file.flush()
        yield file.name


def _lock(path: Path, operation: int, if_unsupported: bool = True) -> int | None:
    """The descriptor that holds the lock, or None if another does.

    Some clusters' file systems have no locks. There `if_unsupported` says whether to go on.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, operation)
    except OSError as error:
        if isinstance(error, BlockingIOError) or not if_unsupported:
            os.close(descriptor)
            return None
    return descriptor
