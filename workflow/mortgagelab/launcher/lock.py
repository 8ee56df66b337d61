"""One run at a time in a results folder."""

import fcntl
import os
import shutil
from pathlib import Path

from mortgagelab.errors import InputError
from mortgagelab.launcher.step import STAGING


def claim_results(folder: Path) -> None:
    """Lock the folder until this process ends, and clear what a killed run left half-written."""
    state = folder / ".snakemake"
    state.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(state / "mortgagelab.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(
            f"{folder}: another run is writing here. Wait for it, or choose another name."
        ) from None
    shutil.rmtree(folder / STAGING, ignore_errors=True)
