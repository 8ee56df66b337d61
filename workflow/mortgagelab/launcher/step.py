"""The frame around every workflow script: its settings, its log and all-or-nothing outputs."""

import json
import logging
import os
import shutil
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from mortgagelab.config import Config
from mortgagelab.errors import NOTICES, InputError
from mortgagelab.launcher.lock import STAGING, step_at_work
from mortgagelab.memory import keep_freed_memory, peak_megabytes

ERROR_PREFIX = "mortgagelab error: "
FINISHED = "Finished in {:.1f} s, peak {:.0f} MB"


@contextmanager
def step(snakemake: Any) -> Iterator[Config]:
    """Run a script's body, and yield the settings that its rule declares.

    The body writes to stand-in paths, which take the outputs' names only when it has finished.
    Notices go to the output named `notices`, if the rule has one.
    """
    started = time.perf_counter()
    keep_freed_memory()
    log_path = Path(snakemake.log[0]).absolute()
    outputs = {name: Path(path) for name, path in snakemake.output.items()}
    STAGING.mkdir(parents=True, exist_ok=True)
    # A cluster's job works out its threads afresh, and may see more cores than it was given.
    allotted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if allotted.isdecimal():
        snakemake.threads = min(snakemake.threads, int(allotted))
    with (
        step_at_work(Path.cwd()),
        log_path.open("w", encoding="utf-8", buffering=1) as log,
        tempfile.TemporaryDirectory(dir=STAGING) as staging,
    ):
        logging.basicConfig(stream=log, format="%(asctime)s %(levelname)s %(message)s", force=True)
        logging.getLogger("mortgagelab").setLevel(logging.INFO)
        logging.captureWarnings(True)
        staged = {name: Path(staging, name, path.name) for name, path in outputs.items()}
        for path in staged.values():
            path.parent.mkdir()
        snakemake.output = _Paths(staged)
        if "notices" in staged:
            NOTICES.addHandler(logging.FileHandler(staged["notices"], encoding="utf-8"))
        try:
            yield _declared_settings(snakemake.params.get("settings", "{}"))
            for name, path in outputs.items():
                _publish(staged[name], path)
        except Exception as error:
            traceback.print_exc(file=log)
            message = str(error)
            if not isinstance(error, InputError):
                message = f"step {snakemake.rule} failed ({error!r}). See {log_path}."
            for stream in (log, sys.stderr):  # from a cluster, only the log reaches the launcher
                print(ERROR_PREFIX + " ".join(message.splitlines()), file=stream)
            raise SystemExit(1) from None
        print(FINISHED.format(time.perf_counter() - started, peak_megabytes()), file=log)


class _Paths(dict[str, Path]):
    def __getattr__(self, name: str) -> Path:
        return self[name]


def _declared_settings(declared: str) -> Config:
    """The declared sections alone, so that a step cannot use one that it is not rerun for."""
    sections = {}
    for name, value in json.loads(declared).items():
        kind: Any = Config.model_fields[name].annotation
        sections[name] = TypeAdapter(kind).validate_python(value)
    return Config.model_construct(**sections)


def _publish(staged: Path, final: Path) -> None:
    final.parent.mkdir(parents=True, exist_ok=True)
    if final.is_dir():
        shutil.rmtree(final)
    os.utime(staged)
    staged.replace(final)
