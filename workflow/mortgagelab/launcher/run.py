"""Start the packaged Snakefile, and tell the user briefly how it goes."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from typing import TextIO

from mortgagelab.config import Config
from mortgagelab.errors import InputError
from mortgagelab.launcher.plan import plan_run
from mortgagelab.launcher.step import ERROR_PREFIX
from mortgagelab.resources import PROJECT


def run_workflow(
    config: Config, targets: Sequence[str] = (), cores: str = "all", flags: Sequence[str] = ()
) -> int:
    """Return Snakemake's exit code. Given flags for Snakemake, show all that it prints."""
    results = plan_run(config).results
    log_path = results / "logs" / "snakemake.log"
    try:
        log_path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{results}: cannot write results here ({error.strerror}).") from error
    # Beside the results, since jobs on a cluster's other machines read it too.
    with tempfile.NamedTemporaryFile("w", dir=log_path.parent, suffix=".json") as resolved:
        config = config.model_copy(update={"results_dir": str(results.parent)})
        resolved.write(config.model_dump_json(ensure_ascii=True))
        resolved.flush()
        command = [sys.executable, "-m", "snakemake", *targets]
        command += ["--snakefile", str(PROJECT / "Snakefile"), "--configfile", resolved.name]
        command += ["--directory", str(results), "--cores", cores, *flags]
        if flags:
            return subprocess.call(command)
        with (
            log_path.open("a", encoding="utf-8") as log,
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
            ) as process,
        ):
            errors = _follow(process.stdout or [], log)
    if process.returncode:
        raise InputError(errors[0] if errors else f"Snakemake stopped. See {log_path}.")
    report = results / "report.html"
    print(f"Report: {report}" if not targets or "report" in targets else f"Results: {results}")
    return 0


def _follow(lines: Iterable[str], log: TextIO) -> list[str]:
    """Log Snakemake's output, print a line per finished step, and collect the steps' errors."""
    errors, rule = [], ""
    for line in lines:
        log.write(line)
        if line.startswith(ERROR_PREFIX):
            errors.append(line.removeprefix(ERROR_PREFIX).strip())
        elif finished := re.match(r"Finished jobid: \d+ \(Rule: (\w+)\)", line):
            rule = finished[1]
        elif count := re.match(r"(\d+) of (\d+) steps", line):
            print(f"[{count[1]}/{count[2]}] {rule}", flush=True)
        elif line.startswith("Nothing to be done"):
            print("Nothing to be done: all results are up to date.")
    return errors
