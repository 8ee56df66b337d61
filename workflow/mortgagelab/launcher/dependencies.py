"""What a step depends on, in the forms that make Snakemake rerun it."""

import json
import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from mortgagelab.config import Config
from mortgagelab.files.integrity import checksum, write_atomically
from mortgagelab.resources import LIBRARY

# A change to these reaches a result only through a setting, and settings are tracked by value.
_UNTRACKED = ("config", "launcher")
# Parsing every file would add half a second to each run.
_IMPORT = re.compile(
    r"^ *(?:from (mortgagelab\S*) import (\([^)]*|.*)|import (mortgagelab\S*))", re.M
)
_LISTINGS = Path(".snakemake/code")
_ESCAPES = {ord(mark): f"\\u{ord(mark):04x}" for mark in "{}<>"}


def library_files(*sources: Path) -> list[str]:
    """The source files and every library file that they import, directly or not."""
    found: set[Path] = set()
    pending = list(sources)
    while pending:
        source = pending.pop()
        if source not in found:
            found.add(source)
            pending += _imported_files(source)
    return sorted(map(str, found))


def code_listing(*sources: Path) -> str:
    """A file in the working folder that stands for `library_files`, with their checksums and the
    time of the newest. Given each as an input, Snakemake would spend seconds on looking at them."""
    files = [Path(file) for file in library_files(*sources)]
    listing = _LISTINGS / f"{'+'.join(source.stem for source in sources)}.txt"
    write_atomically(listing, "".join(map(_listed, files)))
    newest = max(file.stat().st_mtime_ns for file in files)
    if listing.stat().st_mtime_ns != newest:
        os.utime(listing, ns=(newest, newest))
    return str(listing)


def listed_modules(listing: str) -> list[str]:
    """The library's modules in a `code_listing`."""
    names = (line.split()[0] for line in Path(listing).read_text(encoding="utf-8").splitlines())
    return [name.removesuffix(".__init__") for name in names if name.startswith("mortgagelab.")]


def declare_settings(config: Config, sections: Iterable[str]) -> str:
    """The named top-level settings as JSON, for `step` to read back."""
    values = config.model_dump(mode="json")
    text = json.dumps({section: values[section] for section in sections})
    # Snakemake would read {x} in a user's text as a wildcard, and <x> as a variable.
    return re.sub(r'"(?:[^"\\]|\\.)*"', lambda string: string[0].translate(_ESCAPES), text)


def fingerprint(paths: Iterable[str | Path]) -> list[tuple[int, int]]:
    """Sizes and times. Snakemake alone overlooks a file that was replaced with an older one."""
    return [(status.st_size, status.st_mtime_ns) for status in (Path(p).stat() for p in paths)]


@cache
def _listed(file: Path) -> str:
    inside = LIBRARY in file.parents and "_project" not in file.parts
    name = ".".join(file.relative_to(LIBRARY.parent).with_suffix("").parts) if inside else file.name
    return f"{name} {checksum(file)}\n"


@cache
def _imported_files(source: Path) -> list[Path]:
    files: list[Path | None] = []
    for module, names, whole in _IMPORT.findall(source.read_text(encoding="utf-8")):
        for name in re.findall(r"\w+", names) or [""]:
            files.append(_module_file(whole or f"{module}.{name}") or _module_file(module))
    return [file for file in files if file]


@cache
def _module_file(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "mortgagelab" or not parts or parts[0] in _UNTRACKED:
        return None
    path = LIBRARY.joinpath(*parts)
    return next((f for f in (path.with_suffix(".py"), path / "__init__.py") if f.is_file()), None)
