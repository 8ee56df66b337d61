"""mortgagelab check"""

import argparse
import datetime
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mortgagelab.errors import InputError

_QUICK_ROWS = 1_000_000


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        help="say what loan, macro and scenario files hold, and what is wrong with them",
        description="Read files as a run would, and say what was recognised, what problems they "
        "have and which analyses they support. Nothing is written.",
    )
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="files of any kind, folders or patterns; or a config",
    )
    parser.add_argument("--config", metavar="YAML", help="use this file's settings")
    parser.add_argument("--all", action="store_true", help="read large files to their end")
    parser.set_defaults(handler=_check)


def _check(options: argparse.Namespace) -> int:
    from mortgagelab.config import load_config
    from mortgagelab.files.finding import matching_files
    from mortgagelab.launcher.sorting import sort_files
    from mortgagelab.macro.inspection import inspect_macro, inspect_scenarios
    from mortgagelab.tape.inspection import inspect_tape

    configs = [name for name in options.files if name.lower().endswith((".yaml", ".yml"))]
    config = load_config(options.config or next(iter(configs), None))
    if named := [name for name in options.files if name not in configs]:
        loans, macro, scenarios = sort_files(matching_files(named, "check"), config)
    elif config.tape.files or config.macro.dir:
        loans, macro = config.tape.files, config.macro.dir or []
        scenarios = [entry for entry in config.scenarios if entry != "history"]
    else:
        raise InputError("check: name the files, or a config that lists them in tape.files.")
    problems: list[str] = []
    history = None
    if loans:
        with _noting(problems):
            paths = matching_files(loans, "tape.files")
            most_rows = None if options.all else max(_QUICK_ROWS // len(paths), 1)
            today = f"{datetime.date.today():%Y-%m}"
            print(inspect_tape(paths, config.tape, most_rows, today, config.as_of), end="\n\n")
    if macro:
        with _noting(problems):
            text, history = inspect_macro(matching_files(macro, "macro.dir"), config.macro)
            print(text, end="\n\n")
    if scenarios:
        with _noting(problems):
            print(inspect_scenarios(scenarios, config.stresses, history))
    for problem in problems:
        print(f"mortgagelab: {problem}", file=sys.stderr)
    return int(bool(problems))


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    """A fault in one kind of file does not hide what the others hold."""
    try:
        yield
    except InputError as error:
        problems.append(str(error))
