"""Lay Snakemake profiles over the workflow's own."""

import argparse
import os
import re
import shutil
from collections.abc import Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from platformdirs import PlatformDirs

from mortgagelab.config.yaml_file import read_yaml
from mortgagelab.errors import InputError
from mortgagelab.resources import PROJECT

_PACKAGED = PROJECT / "profiles"
_PROFILE_FILE = re.compile(r"(?:profile|config)(?:\.v(\d+)\+)?\.yaml")
_BY_ENTRY = ("default-resources", "set-resources", "set-threads")


def split_profiles(flags: Sequence[str], slurm: bool) -> tuple[list[Path], list[str]]:
    """The files of the profiles to apply, weakest first, and the other flags."""
    parser = argparse.ArgumentParser("mortgagelab run --", add_help=False, allow_abbrev=False)
    parser.add_argument("--profile", action="append")
    found, others = parser.parse_known_args(flags)
    names = found.profile or [os.environ.get("SNAKEMAKE_PROFILE") or "none"]
    files = [_PACKAGED / "slurm" / "config.yaml"] if slurm else []
    return files + [_find(name) for name in names if name != "none"], others


def combine_profiles(files: Sequence[Path]) -> tuple[dict[str, Any], bool]:
    """The workflow's profile under these, and whether they set the number of cores.

    Snakemake lets the workflow's profile win, and takes each group of resources whole from one
    profile. Left to that, our default memory would wipe out a site's account and partition.
    """
    combined = read_yaml(_PACKAGED / "default" / "config.yaml")
    everything: dict[str, Any] = {}
    for file in files:
        profile = _read(file)
        everything |= profile
        combined = _overlay(
            combined, {k: v for k, v in profile.items() if k in combined or k in _BY_ENTRY}
        )
    if everything.get("executor") == "slurm":
        _check_slurm()
    return combined, "cores" in everything


def _find(name: str) -> Path:
    """Where Snakemake would look, and then among the packaged profiles."""
    dirs = PlatformDirs("snakemake", "snakemake")
    for folder in (Path(), dirs.user_config_path, dirs.site_config_path, PROJECT, _PACKAGED):
        path = (folder / name).absolute()
        if path.is_file():
            return path
        # A profile may have a file for each version of Snakemake, such as config.v8+.yaml.
        names = (_PROFILE_FILE.fullmatch(file.name) for file in path.glob("*.yaml"))
        files = {int(found[1] or 0): path / found[0] for found in names if found}
        if usable := [least for least in files if least <= int(version("snakemake").split(".")[0])]:
            return files[max(usable)]
    raise InputError(f"--profile {name}: no such file, or folder with a config.yaml.")


def _read(file: Path) -> dict[str, Any]:
    """Resources may be a mapping, or a list of name=value and rule:name=value."""
    import yte

    profile = read_yaml(file)
    if profile.get("__use_yte__"):
        profile = yte.process_yaml(file.read_text(encoding="utf-8"))
    for key in _BY_ENTRY:
        entries = profile.get(key) or {}
        if not isinstance(entries, dict):
            listed, entries = entries if isinstance(entries, list) else [entries], {}
            for entry in listed:
                name, equals, value = str(entry).partition("=")
                if not equals:
                    raise InputError(f"{file}: {key} has {entry!r}, which should be name=value.")
                rule, _, name = name.rpartition(":")
                setting = {name: int(value) if value.isdecimal() else value}
                entries = _overlay(entries, {rule: setting} if rule else setting)
        profile[key] = entries
    return profile


def _overlay(below: dict[str, Any], above: dict[str, Any]) -> dict[str, Any]:
    merged = dict(below)
    if "mem" in above:  # Snakemake refuses two ways of stating memory
        merged.pop("mem_mb", None)
    for key, value in above.items():
        both = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _overlay(merged[key], value) if both else value
    return merged


def _check_slurm() -> None:
    if not shutil.which("sbatch"):
        raise InputError("SLURM's sbatch is not on the PATH. Start the run on a login node.")
    if not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("SLURM needs a plugin: pip install snakemake-executor-plugin-slurm")
