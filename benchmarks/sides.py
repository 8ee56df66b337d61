"""One version of mortgagelab, run in processes of its own and with a cache of its own."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "742aee6"
Facts = dict[str, Any]  # what one side measured and found, fit for JSON


@dataclass
class Side:
    project: Path
    home: Path  # holds its cache and its runs
    settings: dict[str, Any]  # under those of each run
    cores: int
    warm: set[str] = field(default_factory=set)  # the kinds of run that have filled its cache

    def __post_init__(self) -> None:
        self.home.mkdir(parents=True, exist_ok=True)
        # As an installer does
        self._python("-m", "compileall", "-q", str(self.project / "workflow" / "mortgagelab"))

    def empty_cache(self) -> None:
        shutil.rmtree(self.home / "cache", ignore_errors=True)
        self.warm.clear()

    def new_folder(self, name: str) -> Path:
        folder = self.home / "runs" / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        return folder

    def run(self, folder: Path, settings: dict[str, Any], targets: Sequence[str] = ()) -> Facts:
        """Time `mortgagelab run`, whose results go to the folder."""
        file = folder.with_suffix(".yaml")
        place = {"name": folder.name, "results_dir": str(folder.parent)}
        file.write_text(json.dumps(overlay(self.settings, settings | place)), encoding="utf-8")
        flags = [f"--cores={self.cores}", *(f"--target={target}" for target in targets)]
        facts, _ = self._python("-m", "mortgagelab", "run", str(file), *flags)
        # The system's count misses a step that the launcher did not itself wait for.
        logs = "".join(log.read_text(errors="replace") for log in folder.glob("logs/*.log"))
        peaks = map(float, re.findall(r"peak (\d+) MB", logs))
        return facts | {"megabytes": max([facts["megabytes"], *peaks])}

    def call(self, task: Callable[..., Any], *arguments: Any, **variables: str) -> Facts:
        """What a function of tasks.py returns, when it imports this side's library."""
        call = json.dumps([task.__name__, arguments], default=str)
        _, output = self._python("-m", "benchmarks.tasks", call, **variables)
        library, facts = json.loads(output.splitlines()[-1])
        if not Path(library).is_relative_to(self.project):
            raise RuntimeError(f"{library} was imported in place of the one in {self.project}.")
        return facts

    def _python(self, *arguments: str, **variables: str) -> tuple[Facts, str]:
        environment = os.environ | variables
        environment["PYTHONPATH"] = os.pathsep.join([str(self.project / "workflow"), str(ROOT)])
        environment["XDG_CACHE_HOME"] = str(self.home / "cache")
        for name in ("NUMBA_CACHE_DIR", "SNAKEMAKE_OUTPUT_CACHE", "SNAKEMAKE_PROFILE"):
            environment.pop(name, None)
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
            command, started = [sys.executable, *arguments], time.perf_counter()
            child = subprocess.Popen(
                command, stdout=out, stderr=err, env=environment, cwd=self.home
            )
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - started
            child.returncode = os.waitstatus_to_exitcode(status)
            shown = err if child.returncode else out
            shown.seek(0)
            output = shown.read()
        if child.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{output[-3000:]}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return {"seconds": seconds, "megabytes": megabytes}, output


def unpack_release(folder: Path) -> None:
    done = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        raise RuntimeError(f"The yardstick is commit {RELEASE}. Use a clone with its full history.")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")


def overlay(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    merged = dict(below)
    for key, value in above.items():
        both = isinstance(value, dict) and isinstance(below.get(key), dict)
        merged[key] = overlay(below[key], value) if both else value
    return merged
