"""Start the packaged Snakefile, and tell the user briefly how it goes."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from importlib import import_module
from pathlib import Path

import psutil

from mortgagelab.config import Config
from mortgagelab.errors import InputError
from mortgagelab.launcher.lock import launch_file
from mortgagelab.launcher.plan import plan_run
from mortgagelab.launcher.profiles import combine_profiles, split_profiles
from mortgagelab.launcher.progress import Progress
from mortgagelab.launcher.warm import WarmStarts
from mortgagelab.processes import fork
from mortgagelab.resources import PROJECT

_CHECKS = "mortgagelab.validation.checks.alarms"  # slow to import, so Snakemake is started first


def run_workflow(
    config: Config,
    targets: Sequence[str] = (),
    cores: str | None = None,
    flags: Sequence[str] = (),
    slurm: bool = False,
    may_fork: bool = False,
) -> int:
    """Return Snakemake's exit code. Given flags other than --profile, show all that it prints.

    Without `cores`, a profile decides, or else all are used. `may_fork` is the answer of
    `prepare_for_forks`.
    """
    results = plan_run(config).results
    config = config.model_copy(update={"results_dir": str(results.parent)})
    profiles, flags = split_profiles(flags, slurm)
    workflow_profile, sets_cores = combine_profiles(profiles)
    with ExitStack() as stack:
        try:
            (results / "logs").mkdir(parents=True, exist_ok=True)
            settings = config.model_dump_json(ensure_ascii=True)
            resolved = stack.enter_context(launch_file(results, settings, ".json"))
            own = stack.enter_context(launch_file(results, json.dumps(workflow_profile), ".yaml"))
        except OSError as error:
            raise InputError(f"{results}: cannot write results here ({error.strerror}).") from error
        command = [sys.executable, "-m", "snakemake", *targets]
        command += ["--snakefile", str(PROJECT / "Snakefile"), "--configfile", resolved]
        command += ["--directory", str(results), "--workflow-profile", own]
        command += [f"--profile={profile}" for profile in profiles] or ["--profile=none"]
        if cores or not sets_cores:
            command += ["--cores", cores or "all"]
        if flags:
            return subprocess.call([*command, *flags])
        # A profile may ask for retries, or for other jobs to go on after a failure.
        _follow(command, results, stop_at_failure=not profiles, forked=may_fork and not profiles)
    # Snakemake's own account went to the log, and it gives none if it had nothing to do.
    if account := import_module(_CHECKS).write_checks(results, config):
        print(account)
    report = results / "report.html"
    print(f"Report: {report}" if not targets or "report" in targets else f"Results: {results}")
    return 0


def _follow(command: Sequence[str], results: Path, stop_at_failure: bool, forked: bool) -> None:
    """Run Snakemake with its output in a log, and only the progress on the screen."""
    log_path, progress = results / "logs" / "snakemake.log", Progress(results)
    output, far_end = os.pipe()
    if forked:
        process = psutil.Process(fork(partial(_run_snakemake, command, far_end, output)))
    else:
        process = psutil.Popen(command, stdout=far_end, stderr=far_end)
    os.close(far_end)
    try:
        with (
            os.fdopen(output, errors="replace") as lines,
            log_path.open("a", encoding="utf-8", buffering=1) as log,
            progress.ticking(),
        ):
            try:
                import_module(_CHECKS)
                for line in lines:
                    log.write(line)
                    progress.read(line)
                    if stop_at_failure and progress.a_job_failed:
                        _stop_steps(process.pid)
            except KeyboardInterrupt:
                # Snakemake is interrupted too, but misses the jobs that it was just asking about.
                if progress.slurm_name:
                    subprocess.call(["scancel", f"--name={progress.slurm_name}"])
                log.writelines(lines)
                raise
    finally:
        failed = process.wait()
    if failed:
        raise InputError(progress.failure() or f"Snakemake stopped. See {log_path}.")


def _run_snakemake(command: Sequence[str], output: int, reading_end: int) -> None:
    os.close(reading_end)  # or, with the launcher gone, a full pipe would stop the run for good
    for stream in (sys.stdout, sys.stderr):
        os.dup2(output, stream.fileno())
    os.close(output)
    with closing(WarmStarts(forked=True)) as WarmStarts.ready:
        sys.argv = list(command[2:])
        import_module("snakemake.cli").main()


def _stop_steps(snakemake_pid: int) -> None:
    """Snakemake would wait for them, and hold the user's error message back for minutes."""
    with suppress(psutil.NoSuchProcess):
        for step in psutil.Process(snakemake_pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                step.terminate()
