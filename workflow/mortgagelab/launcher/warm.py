"""Start a local run's steps from one process that has already imported their libraries.

Importing takes longer than most steps' work. Each step still runs its script in a process of its
own, which is forked from that one. Elsewhere than on Linux, forking is not safe, and Snakemake
starts the steps as usual. It also does so on a cluster, and in containers or conda environments.
"""

import atexit
import json
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from mortgagelab.launcher import forking
from mortgagelab.processes import fork


class WarmStarts:
    """The end of the line to `mortgagelab.launcher.forking`."""

    ready: "WarmStarts | None" = None  # one that the launcher has started for the Snakefile

    def __init__(self, forked: bool = False) -> None:
        self._line, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)

        def serve() -> None:
            self._line.close()
            forking.serve(far_end)

        with far_end:
            command = [sys.executable, "-m", forking.__name__]
            self._server = (
                psutil.Process(fork(serve))
                if forked
                else psutil.Popen(command, stdin=far_end.fileno())
            )

    def run(self, script: str, modules: list[str], threads: int, scratch: str | None) -> int:
        """The script's exit code. If the server has gone, raises BrokenPipeError instead."""
        request = {"script": script, "folder": str(Path.cwd()), "modules": modules}
        request_bytes = json.dumps(request | {"threads": threads, "scratch": scratch}).encode()
        answer, far_end = socket.socketpair()
        with answer:
            with far_end:
                socket.send_fds(self._line, [request_bytes], [far_end.fileno()])
            code = answer.recv(1)
        return code[0] if code else 1  # a step that was killed gives no answer

    def close(self) -> None:
        self._line.close()
        with suppress(psutil.NoSuchProcess):
            self._server.terminate()
        self._server.wait()


def start_steps_warm(workflow: Any) -> None:
    """Call from the Snakefile, early: the first imports then overlap with Snakemake's planning."""
    from snakemake.script import PythonScript

    if sys.platform != "linux" or not workflow.is_main_process or workflow.output_settings.dryrun:
        return
    starts, start_cold = WarmStarts.ready or WarmStarts(), PythonScript.execute_script
    atexit.register(starts.close)
    from mortgagelab.launcher.dependencies import listed_modules  # while the server starts

    def execute_script(job: Any, fname: str, edit: bool = False) -> None:
        own_setting = ("container_img", "conda_env", "env_modules", "bench_record", "shadow_dir")
        if any(getattr(job, name, None) for name in own_setting):
            return start_cold(job, fname, edit)
        modules = listed_modules(listing) if (listing := job.input.get("code")) else []
        try:
            code = starts.run(fname, modules, job.threads, job.resources.get("tmpdir"))
        except BrokenPipeError:
            return start_cold(job, fname, edit)
        if code:
            raise subprocess.CalledProcessError(code, fname)

    PythonScript.execute_script = execute_script
