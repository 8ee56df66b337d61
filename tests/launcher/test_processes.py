"""Two calls at once give what one after the other would."""

import os
import signal
import sys
import time

import numpy as np
import pytest

from mortgagelab import memory
from mortgagelab.errors import InputError, notice
from mortgagelab.processes import together

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere nothing is forked")


def refuse():
    raise InputError("Mend the tape.")


@pytest.mark.parametrize("cores", [1, 2])
def test_results_and_notices_come_in_order(cores, caplog):
    def first():
        time.sleep(0.1)
        notice("first")
        return 1

    assert together(first, lambda: notice("second") or [2], cores) == (1, [2])
    assert caplog.messages == ["first", "second"]


@pytest.mark.parametrize("cores", [1, 2])
def test_an_error_of_either_call_reaches_the_user(cores):
    for calls in ((int, refuse), (refuse, lambda: time.sleep(600))):
        with pytest.raises(InputError, match="Mend the tape"):
            together(*calls, cores)


@on_linux
def test_a_killed_copy_is_no_result():
    with pytest.raises(RuntimeError, match="killed"):
        together(int, lambda: os.kill(os.getpid(), signal.SIGKILL), 2)


@on_linux
def test_the_copy_s_memory_counts_towards_the_peak(monkeypatch):
    monkeypatch.setattr(memory, "COPIES", [])
    before = memory.peak_megabytes()
    together(int, lambda: float(np.ones(200 * 2**17).sum()), 2)
    assert memory.peak_megabytes() - before > 190
