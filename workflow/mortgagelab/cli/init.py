"""mortgagelab init"""

import argparse
import json
import shlex
from pathlib import Path
from typing import Any

from mortgagelab.errors import InputError

_STARTER = """\
# Settings for mortgagelab. Each line that is commented out shows its default, and
# {defaults}
# has all the others. Paths start from this file's folder. Rates and ratios are fractions.

name: {name}  # results go to results/<name>/

tape:
  files: [loans]  # folders, files or patterns such as loans/*.txt
  # format: auto
  # columns: {{}}  # only where a table's headers are not recognised
  # default_definition: foreclosure  # or 90-days, 180-days, disposition

macro:
  dir: macro  # `mortgagelab fetch-macro` fills it; for other series see docs/how-to/macro-data.md

# model: fit  # needs loan histories; else reference-prime, reference-subprime or a run's models/
# as_of: latest  # or the month from which to simulate, such as 2007-12

simulation:
  paths: 10000  # fewer are quicker, and less sure of the tail
  # horizon_months: 360
  # seed: 1
"""


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "init",
        help="start a folder for your own loans",
        description="Write a commented config.yaml, and make folders for loan and macro files.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=Path())
    parser.set_defaults(handler=_init)


def _init(options: argparse.Namespace) -> int:
    from mortgagelab.config.loading import run_name
    from mortgagelab.resources import PROJECT

    config, loans, macro = (options.folder / name for name in ("config.yaml", "loans", "macro"))
    if config.exists():
        raise InputError(f"{config} exists, and was left as it is. Name another folder.")
    name = json.dumps(run_name(options.folder.resolve().name), ensure_ascii=False)
    try:
        for folder in (loans, macro):
            folder.mkdir(parents=True, exist_ok=True)
        text = _STARTER.format(name=name, defaults=PROJECT / "config" / "default.yaml")
        config.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{options.folder}: cannot write here ({error.strerror}).") from error
    print(
        f"Wrote {config}. Next:\n"
        f"  1. put your loan files in {loans}\n"
        f"  2. mortgagelab fetch-macro {shlex.quote(str(macro))} --email YOUR_ADDRESS\n"
        f"  3. mortgagelab run {shlex.quote(str(config))}"
    )
    return 0
