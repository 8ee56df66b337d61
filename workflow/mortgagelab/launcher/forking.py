"""The process that local steps are forked from. It reads requests from `warm.py` on its input."""

import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from functools import cache, partial
from typing import Any

from mortgagelab.processes import USUAL_COLLECTING, fork, prepare_for_forks

# Imported while Snakemake plans the run, when a core would otherwise stand idle
_MOST_STEPS = (
    *("mortgagelab.launcher.step", "snakemake.logging", "snakemake.iocontainers"),
    *("pandas", "pyarrow.parquet", "mortgagelab.simulation.scenarios"),
)
_MANY_STEPS = ("scipy.optimize", "scipy.interpolate")  # imported if there is still time
_LONGEST_REQUEST = 2**17  # bytes


def serve(line: socket.socket) -> None:
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    _prepare(list(_MOST_STEPS))
    later = list(_MANY_STEPS)
    while True:
        while later and not select.select([line], [], [], 0)[0]:
            _prepare([later.pop(0)])
        text, answers, _, _ = socket.recv_fds(line, _LONGEST_REQUEST, 1)
        if not text:
            return
        request = json.loads(text)
        _prepare(request["modules"])
        fork(partial(_run_step, request, line, answers[0]), partial(_answer, answers[0]))
        os.close(answers[0])
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


def _prepare(modules: list[str]) -> None:
    for module in modules:
        with suppress(Exception):  # the step will meet the same error, and report it
            importlib.import_module(module)
    if "numba" in sys.modules:
        _prepare_numba()
    # The collector would otherwise touch, and so copy, every page that a step shares with us.
    gc.freeze()


@cache
def _prepare_numba() -> None:
    """Numba loads its tables of functions on first use, even to read a kernel from its cache."""
    with suppress(ImportError, AttributeError):
        importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()


def _run_step(request: dict[str, Any], line: socket.socket, answer: int) -> None:
    line.close()
    os.set_inheritable(answer, False)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(*USUAL_COLLECTING)
    gc.enable()
    os.chdir(request["folder"])
    if request["scratch"]:
        os.environ["TMPDIR"], tempfile.tempdir = request["scratch"], None
    sys.modules["pyarrow"].set_cpu_count(request["threads"])
    runpy.run_path(request["script"], run_name="__main__")


def _answer(answer: int, code: int) -> None:
    os.write(answer, bytes([code]))


if __name__ == "__main__":
    prepare_for_forks()
    serve(socket.socket(fileno=os.dup(0)))
