"""Parse the command line. Each command imports what it needs when it runs, so --help is quick."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from types import ModuleType

from mortgagelab import cli
from mortgagelab.errors import InputError


def command_modules() -> list[ModuleType]:
    """The modules of this package that have a `register`, with run first."""
    names = sorted((m.name for m in pkgutil.iter_modules(cli.__path__)), key="run".__ne__)
    modules = [importlib.import_module(f"{cli.__name__}.{name}") for name in names]
    return [module for module in modules if hasattr(module, "register")]


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    split = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(
        prog="mortgagelab", description="Credit risk of residential mortgages, from tape to report."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in command_modules():
        command.register(commands)
    options = parser.parse_args(words[:split], argparse.Namespace(passed_on=words[split + 1 :]))
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's text may not suit the terminal
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return options.handler(options)
    except InputError as error:
        print(f"mortgagelab: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as when the output goes to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        if error.filename is None:
            raise
        print(f"mortgagelab: {error.filename}: {error.strerror}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("mortgagelab: interrupted. The same command resumes.", file=sys.stderr)
        return 130
