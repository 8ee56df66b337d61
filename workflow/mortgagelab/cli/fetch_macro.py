"""mortgagelab fetch-macro"""

import argparse
import sys
from pathlib import Path
from typing import Any

from mortgagelab.errors import InputError


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "fetch-macro",
        help="download US house prices, unemployment and interest rates",
        description="Download the files that macro.download.files lists in the config.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="the folder for macro.dir")
    parser.add_argument("--email", help="sent only to the BLS, which refuses requests without one")
    parser.add_argument("--config", metavar="FILE", help="your settings, to change addresses")
    parser.add_argument("--missing", action="store_true", help="keep the files that DIR has")
    parser.set_defaults(handler=_fetch)


def _fetch(options: argparse.Namespace) -> int:
    from mortgagelab.config import load_config
    from mortgagelab.config.loading import resolve_config
    from mortgagelab.macro.fetching import fetch_macro

    settings = load_config(options.config).macro.download
    if options.email:
        given = resolve_config({"macro": {"download": {"email": options.email}}})
        settings = settings.model_copy(update={"email": given.macro.download.email})
    failures = fetch_macro(options.folder, settings, _show, options.missing)
    if failures:
        lines = [f"  {name}  from  {settings.files[name]}" for name in failures]
        raise InputError(
            "not every file could be fetched. Try again with --missing, or download these by hand "
            f"into {options.folder}:\n" + "\n".join(lines)
        )
    print(f"Macro files: {options.folder}")
    return 0


def _show(line: str, final: bool) -> None:
    """A terminal shows progress in place; a log gets only each file's last line."""
    if sys.stdout.isatty():
        print(f"\r{line}\x1b[K", end="\n" if final else "", flush=True)
    elif final:
        print(line, flush=True)
