"""Lay a user's settings over the defaults, and explain what is wrong with them."""

import difflib
import re
import reprlib
from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mortgagelab.config.root import Config
from mortgagelab.config.yaml_file import read_yaml
from mortgagelab.errors import InputError
from mortgagelab.resources import PROJECT


def load_config(path: str | Path | None = None) -> Config:
    """The defaults, overlaid with a YAML file whose relative paths start from its own folder."""
    if path is None:
        return resolve_config({})
    return resolve_config(read_yaml(Path(path)), Path(path))


def resolve_config(overlay: Mapping[str, Any], source: Path | None = None) -> Config:
    """The defaults, overlaid with a dictionary of settings. Relative paths start from the folder
    of the file `source`, or else from the working folder.

    Examples:
        >>> import mortgagelab as ml
        >>> settings = ml.resolve_config({"simulation": {"paths": 500}}).simulation
        >>> settings.paths, settings.horizon_months
        (500, 360)
    """
    if source and source.is_file():
        read_yaml(source)  # Snakemake's own reader lets a repeated key pass
    defaults = deepcopy(_read_defaults())
    merged = _merge(defaults, overlay)
    folder = source.absolute().parent if source else Path.cwd()
    try:
        config = Config.model_validate(merged, context={"folder": folder})
    except ValidationError as error:
        problems = " ".join(_explain_all(error.errors(), merged, defaults))
        raise InputError(f"{source or 'config'}: {problems}") from None
    if "name" not in overlay and not config.is_demo:
        # A user's own tape must not overwrite the demo's results.
        return config.model_copy(update={"name": run_name(source.stem if source else "")})
    return config


def change_config(config: Config, changes: Mapping[str, Any]) -> Config:
    """A copy, with `changes` laid over it as a file's settings are laid over the defaults."""
    return resolve_config(_merge(config.model_dump(mode="json"), changes))


def run_name(text: str) -> str:
    """A name for a run, from that of a file or folder."""
    return re.sub(r"\W+", "-", text).strip("-") or "my-pool"


@cache
def _read_defaults() -> dict[str, Any]:
    folder = PROJECT / "config"
    files = [folder / "default.yaml", *sorted(folder.glob("papers/*.yaml"))]
    return {key: value for file in files for key, value in read_yaml(file).items()}


def _merge(defaults: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(defaults)
    for key, value in overlay.items():
        if isinstance(merged.get(key), dict) and (value is None or isinstance(value, Mapping)):
            value = _merge(merged[key], value or {})
        merged[key] = value
    return merged


def _explain_all(
    problems: list[ErrorDetails], settings: dict[str, Any], defaults: dict[str, Any]
) -> list[str]:
    """One sentence for each key, though a key that takes several forms fails once for each."""
    sentences: dict[str, str] = {}
    for problem in problems:
        key = _key(problem, settings)
        sentences.setdefault(key, _explain(key, problem, defaults))
    return [
        s for key, s in sentences.items() if not any(k.startswith(f"{key}.") for k in sentences)
    ]


def _key(problem: ErrorDetails, settings: Any) -> str:
    """Where the problem is, without the names of types that pydantic puts in between."""
    parts = []
    for place, part in enumerate(problem["loc"], 1):
        if isinstance(settings, list):
            settings = dict(enumerate(settings))
        if isinstance(settings, Mapping) and part in settings:
            parts.append(part)
            settings = settings[part]
        elif problem["type"] == "missing" and place == len(problem["loc"]):
            parts.append(part)
    return ".".join(map(str, parts)) or "settings"


def _explain(key: str, problem: ErrorDetails, defaults: dict[str, Any]) -> str:
    if problem["type"] == "missing":
        return f"{key} is missing."
    if problem["type"] == "extra_forbidden":
        return _explain_unknown(key, str(problem["loc"][-1]), _dotted_keys(defaults))
    reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if problem["type"] == "model_type":
        reason = "should be a group of settings, indented below it as `key: value`"
    if isinstance(problem["input"], dict):
        return f"{key}: {reason}."
    shown = "empty" if problem["input"] is None else reprlib.repr(problem["input"])
    return f"{key} is {shown}, but {reason}."


def _explain_unknown(key: str, last: str, known: list[str]) -> str:
    if key in known:
        *groups, name = key.split(".")
        nested = "".join(f"{group}: {{" for group in groups) + f"{name}: ..." + "}" * len(groups)
        return f"{key} should be nested, as in `{nested}`."
    group = key.removesuffix(last)
    siblings = [name.removeprefix(group) for name in known if name.startswith(group)]
    misspelt = difflib.get_close_matches(last.lower(), siblings, n=1, cutoff=0.75)
    misplaced = [name for name in known if name.split(".")[-1] == last]
    similar = misplaced[:3] or [group + name for name in misspelt]
    if not similar:
        return f"{key} is not a setting. config/default.yaml lists them all."
    return f"{key} is not a setting. Did you mean {' or '.join(similar)}?"


def _dotted_keys(settings: Mapping[str, Any], prefix: str = "") -> list[str]:
    keys = []
    for key, value in settings.items():
        keys.append(f"{prefix}{key}")
        if isinstance(value, dict):
            keys += _dotted_keys(value, f"{prefix}{key}.")
    return keys
