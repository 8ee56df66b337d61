"""Follow Snakemake's output and the steps' logs, and say how the run is going."""

import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mortgagelab.launcher.step import ERROR_PREFIX

INTERVAL_SECONDS = 10
# How long a step that logs nothing new goes unmentioned.
SILENCE_SECONDS = 60
_TAIL_BYTES = 16384
_INFO = r"\d{4}-\d\d-\d\d [\d:,]+ INFO "


@dataclass
class _Job:
    name: str
    log: Path | None = None
    started: float = 0.0
    mentioned: float = 0.0
    shown: str = ""
    error: str = ""


class Progress:
    """Give `read` each line that Snakemake prints, and call `tick` now and then."""

    def __init__(self, results: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._results, self._clock = results, clock
        self._running: dict[str, _Job] = {}
        self._failed: dict[str, _Job] = {}
        self._errors: list[str] = []
        # The job whose indented description is being read, or else why one failed.
        self._described: _Job | None = None
        self._reason: str | None = None
        self._finished = ""
        self._turn = threading.Lock()
        # The name that all of this run's jobs have in SLURM.
        self.slurm_name: str | None = None

    @property
    def a_job_failed(self) -> bool:
        return bool(self._failed)

    def failure(self) -> str | None:
        """The first error that no retry made good."""
        return next(iter([*(job.error for job in self._failed.values()), *self._errors]), None)

    def read(self, line: str) -> None:
        with self._turn:
            if field := re.match(r"    (\w+): (.*)", line):
                self._read_field(field[1], field[2].strip())
            elif started := re.match(r"(?:local)?rule (\w+):", line):
                self._described, self._reason = _Job(started[1]), None
            elif line.startswith("Error in rule "):
                self._described, self._reason = None, ""
            elif finished := re.match(r"Finished jobid: (\d+) \(Rule: (\w+)\)", line):
                self._finished = self._running.pop(finished[1], _Job(finished[2])).name
            elif count := re.match(r"(\d+) of (\d+) steps", line):
                _say(f"[{count[1]}/{count[2]}] {self._finished}")
            elif retried := re.match(r"Trying to restart job (\d+)", line):
                job = self._failed.pop(retried[1], _Job("a step"))
                self._errors.clear()
                _say(f"  {job.name} failed, and will be tried again")
            elif line.startswith(ERROR_PREFIX):
                self._errors.append(line.removeprefix(ERROR_PREFIX).strip())
            elif named := re.match(r"SLURM run ID: (\S+)", line):
                self.slurm_name = named[1]
            elif line.startswith("Nothing to be done"):
                _say("Nothing to be done: all results are up to date.")

    def tick(self) -> None:
        """Show the latest log line of each step that has been at work for a while."""
        with self._turn:
            now = self._clock()
            for job in self._running.values():
                if now - job.started < INTERVAL_SECONDS:
                    continue
                latest = _last_line(job.log, _INFO)
                if latest and latest != job.shown:
                    _say(f"  {job.name}: {latest}")
                elif now - job.mentioned >= SILENCE_SECONDS:
                    state = "at work" if job.log and job.log.exists() else "waiting to start"
                    _say(f"  {job.name}: {state} after {(now - job.started) / 60:.0f} min")
                else:
                    continue
                job.shown, job.mentioned = latest, now

    @contextmanager
    def ticking(self) -> Iterator[None]:
        done = threading.Event()

        def keep_ticking() -> None:
            while not done.wait(INTERVAL_SECONDS):
                self.tick()

        threading.Thread(target=keep_ticking, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def _read_field(self, key: str, value: str) -> None:
        if job := self._described:
            if key == "log":
                job.log = self._results / value
            elif key == "wildcards":
                job.name += " " + re.sub(r"(^|, )\w+=", r"\1", value)
            elif key == "jobid":
                job.started = job.mentioned = self._clock()
                self._running[value] = job
        elif self._reason is not None:
            if key == "message" and value != "None":
                self._reason = re.split(" Detailed failure|For further error", value)[0]
            elif key == "jobid" and (job := self._running.pop(value, None)):
                job.error = _last_line(job.log, ERROR_PREFIX) or self._unexplained(job)
                self._failed[value] = job

    def _unexplained(self, job: _Job) -> str:
        """For a step that never started, or was killed before it could say why."""
        reason = self._reason or "It was killed, or could not start."
        log = self._results / "logs" / "snakemake.log"
        return f"step {job.name} did not finish. {reason} See {log}."


def _last_line(log: Path | None, prefix: str) -> str:
    """What follows the prefix, in the last whole line that has it."""
    if log is None:
        return ""
    try:
        with log.open("rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
            tail = file.read().decode(errors="replace")
    except OSError:
        return ""
    return ["", *re.findall(rf"^{prefix}(.*)\n", tail, re.MULTILINE)][-1]


def _say(line: str) -> None:
    print(line, flush=True)
