"""Find the files that a config names."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from mortgagelab.errors import InputError


def matching_files(patterns: Iterable[str], setting: str) -> list[str]:
    """Every file that a path, folder or pattern names, once each. Each must name at least one."""
    found: list[str] = []
    for pattern in patterns:
        if Path(pattern).is_dir():
            found += files_in(pattern, setting)
            continue
        matches = [pattern] if Path(pattern).is_file() else _expand(Path(pattern))
        if not matches:
            hint = " Relative paths start from the config file's folder." if "." in setting else ""
            raise InputError(f"{setting}: no file matches {pattern}.{hint}")
        found += matches
    return list(dict.fromkeys(found))


def files_in(folder: str, setting: str) -> list[str]:
    """The files in a folder and below it, but for hidden ones and spreadsheets' lock files."""
    if not Path(folder).is_dir():
        raise InputError(f"{setting}: there is no folder {folder}.")
    found = [
        str(path)
        for path in sorted(Path(folder).rglob("*"))
        if path.is_file()
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    ]
    if not found:
        raise InputError(f"{setting}: the folder {folder} is empty.")
    return found


def plainly_named(paths: Iterable[str]) -> list[str]:
    """Those that Snakemake can take as inputs: it reads {x} as a wildcard and <x> as a variable.
    A step finds all its files from its settings, and their sizes and times have it rerun."""
    return [path for path in paths if not set(path) & set("{}<>")]


def common_folder(paths: Iterable[str]) -> Path:
    return Path(os.path.commonpath([Path(path).absolute().parent for path in paths]))


def group_by_size(paths: Iterable[str], least_bytes: float) -> list[list[str]]:
    """Files in their order. A group ends with the file that brings it to the size."""
    groups: list[list[str]] = []
    size = 0
    for path in paths:
        if not groups or size >= least_bytes:
            groups.append([])
            size = 0
        groups[-1].append(path)
        size += Path(path).stat().st_size
    return groups


def _expand(pattern: Path) -> list[str]:
    # The part that exists is literal, even if a folder's name holds brackets.
    root = next(parent for parent in pattern.absolute().parents if parent.is_dir())
    relative = str(pattern.absolute().relative_to(root))
    names = glob.glob(relative, root_dir=root, recursive=True)  # noqa: PTH207
    return sorted(str(root / name) for name in names if (root / name).is_file())
