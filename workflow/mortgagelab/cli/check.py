"""mortgagelab check"""

import argparse
import datetime
from typing import Any

from mortgagelab.errors import InputError

_QUICK_ROWS = 1_000_000


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="say what loan files hold, and what is wrong with them",
        description="Read a loan tape as a run would, and say what was recognised, what problems "
        "it has and which analyses it supports. Nothing is written.",
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="loan files, folders or patterns; or a config"
    )
    parser.add_argument("--config", metavar="YAML", help="use this file's tape settings")
    parser.add_argument("--all", action="store_true", help="read large files to their end")
    parser.set_defaults(handler=_check)


def _check(options: argparse.Namespace) -> int:
    from mortgagelab.config import load_config
    from mortgagelab.files.finding import matching_files
    from mortgagelab.tape.inspection import inspect_tape

    configs = [name for name in options.files if name.lower().endswith((".yaml", ".yml"))]
    settings = load_config(options.config or next(iter(configs), None)).tape
    named = [name for name in options.files if name not in configs]
    if not named and not settings.files:
        raise InputError("check: name the loan files, or a config that lists them in tape.files.")
    paths = (
        matching_files(named, "check") if named else matching_files(settings.files, "tape.files")
    )
    most_rows = None if options.all else max(_QUICK_ROWS // len(paths), 1)
    print(inspect_tape(paths, settings, most_rows, f"{datetime.date.today():%Y-%m}"))
    return 0
