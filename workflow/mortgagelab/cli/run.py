"""mortgagelab run"""

import argparse
from pathlib import Path
from typing import Any

from mortgagelab.processes import prepare_for_forks

TARGETS = (
    "tape",
    "fit",
    "backtest",
    "simulate",
    "scenarios",
    "reserves",
    "sensitivities",
    "tail",
    "densities",
    "checks",
    "papers",
    "report",
    "notebooks",
)
REBUILDS = ("reference-prime", "reference-subprime")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "run",
        help="build the results and the report",
        description="Build what is missing or out of date. Flags after -- go to Snakemake.",
    )
    parser.add_argument("config", nargs="?", help="your settings; without them, the demo runs")
    parser.add_argument(
        "--target", action="append", choices=TARGETS + REBUILDS, help="build only this"
    )
    parser.add_argument("--out", metavar="DIR", help="results go to DIR/<name>/ (default results)")
    parser.add_argument(
        "--cores", metavar="N", type=_cores, help="default all; with --slurm, the most for one job"
    )
    parser.add_argument("--slurm", action="store_true", help="submit each step as a SLURM job")
    parser.set_defaults(handler=_run)


def _cores(text: str) -> str:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError("should be a positive whole number, or all")
    return text


def _run(options: argparse.Namespace) -> int:
    may_fork = prepare_for_forks()
    from mortgagelab.config import load_config
    from mortgagelab.launcher.run import run_workflow

    config = load_config(options.config)
    if options.out:
        config = config.model_copy(update={"results_dir": str(Path(options.out).resolve())})
    return run_workflow(
        config, options.target or [], options.cores, options.passed_on, options.slurm, may_fork
    )
