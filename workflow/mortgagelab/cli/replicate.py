"""mortgagelab replicate"""

import argparse
from pathlib import Path
from typing import Any

from mortgagelab.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "replicate",
        help="regenerate the published replication",
        description="Run the five papers' studies, and write their results to "
        "DIR/replication-new/, for `mortgagelab verify` to compare with results/replication/.",
    )
    parser.add_argument("--data", type=Path, help="the folder of real loans and macro series")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, default="results", help="default results"
    )
    parser.add_argument("--cores", metavar="N", help="default all")
    parser.add_argument("--update", action="store_true", help="replace DIR/replication/ instead")
    parser.set_defaults(handler=_replicate)


def _replicate(options: argparse.Namespace) -> int:
    from mortgagelab.launcher.replication import publish_run, replication_config
    from mortgagelab.launcher.run import run_workflow

    if options.update and not options.data:
        raise InputError("--update needs --data, or the results on real data would be lost.")
    config = replication_config(options.data, options.out)
    run_workflow(config, ["papers"], options.cores)
    folder = options.out / ("replication" if options.update else "replication-new")
    publish_run(options.out / config.name, folder, config.is_demo)
    print(f"Replication: {folder / 'README.md'}")
    return 0
