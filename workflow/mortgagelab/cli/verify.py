"""mortgagelab verify"""

import argparse
from pathlib import Path
from typing import Any


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "verify",
        help="compare a run with a manifest",
        description="Check a run's files against its own manifest, or against another run's. "
        "The exit code is 1 if they differ.",
    )
    parser.add_argument("run", type=Path, help="a run's folder, such as results/demo")
    parser.add_argument("manifest", type=Path, nargs="?", help="another manifest.json, or its run")
    parser.add_argument(
        "--tolerance",
        type=float,
        default=0.0,
        help="relative difference to accept in tables that lie beside the other manifest",
    )
    parser.set_defaults(handler=_verify)


def _verify(options: argparse.Namespace) -> int:
    from mortgagelab.launcher.verification import verify_run

    run = options.run.parent if options.run.is_file() else options.run
    verdict = verify_run(run, options.manifest, options.tolerance)
    for line in (*verdict.differences, *(f"note: {remark}" for remark in verdict.remarks)):
        print(line)
    print(f"Files that match: {verdict.matching}. Differences: {len(verdict.differences)}.")
    return 1 if verdict.differences else 0
