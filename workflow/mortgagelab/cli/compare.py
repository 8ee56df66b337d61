"""mortgagelab compare"""

import argparse
from pathlib import Path
from typing import Any

from mortgagelab.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        help="compare the allowances of two runs",
        description="Set two models on one pool side by side, or roll the allowance forward from "
        "one date to another. The runs' dates decide which.",
    )
    parser.add_argument("a", metavar="RUN_A", type=Path, help="a run's folder, results/<name>")
    parser.add_argument("b", metavar="RUN_B", type=Path, help="another run's folder")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="default RUN_A-vs-RUN_B, beside RUN_B"
    )
    parser.set_defaults(handler=_compare)


def _compare(options: argparse.Namespace) -> int:
    from mortgagelab.api.comparison import compare

    a, b = options.a.resolve(), options.b.resolve()
    if a == b:
        raise InputError(
            f"compare: both runs are {options.a}. Give each config a name of its own, so that the "
            "second run does not replace the first."
        )
    comparison = compare(options.a, options.b)
    page = comparison.save(options.out or b.parent / f"{a.name}-vs-{b.name}")
    print(comparison, *(f"Note: {note}" for note in comparison.notes), f"Report: {page}", sep="\n")
    return 0
