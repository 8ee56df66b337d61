"""Lay a user's settings over the defaults, and explain what is wrong with them."""

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mortgagelab.config.root import Config
from mortgagelab.errors import InputError
from mortgagelab.resources import PROJECT


class _UniqueKeyLoader(yaml.SafeLoader):
    """PyYAML keeps the last of two equal keys, which would silently drop a user's settings."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"{key.value} is set twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), _UniqueKeyLoader)
    except OSError as error:
        raise InputError(f"{path}: cannot read the config ({error.strerror}).") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML ({error.problem}).") from error
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: not YAML text in UTF-8 ({error}).") from error
    if content is not None and not isinstance(content, dict):
        raise InputError(f"{path}: should hold settings such as `name: my-pool`, one to a line.")
    return content or {}


def load_config(path: str | Path | None = None) -> Config:
    """The defaults, overlaid with a YAML file whose relative paths start from its own folder."""
    if path is None:
        return resolve_config({})
    return resolve_config(read_yaml(Path(path)), Path(path))


def resolve_config(overlay: Mapping[str, Any], source: Path | None = None) -> Config:
    """The defaults, overlaid with settings that were read from the file `source`, if any."""
    defaults = _read_defaults()
    merged = _merge(defaults, overlay)
    folder = source.absolute().parent if source else Path.cwd()
    try:
        config = Config.model_validate(merged, context={"folder": folder})
    except ValidationError as error:
        problems = "; ".join(_explain(problem, defaults) for problem in error.errors())
        raise InputError(f"{source or 'config'}: {problems}") from None
    if "name" not in overlay and not config.is_demo:
        # A user's own tape must not overwrite the demo's results.
        name = re.sub(r"\W+", "-", source.stem).strip("-") if source else ""
        return config.model_copy(update={"name": name or "my-pool"})
    return config


def _read_defaults() -> dict[str, Any]:
    defaults = read_yaml(PROJECT / "config" / "default.yaml")
    for part in sorted((PROJECT / "config" / "parts").glob("*.yaml")):
        defaults = _merge(defaults, read_yaml(part))
    return defaults


def _merge(defaults: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(defaults)
    for key, value in overlay.items():
        if isinstance(merged.get(key), dict) and (value is None or isinstance(value, Mapping)):
            value = _merge(merged[key], value or {})
        merged[key] = value
    return merged


def _explain(problem: ErrorDetails, defaults: dict[str, Any]) -> str:
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] == "missing":
        return f"{key} is missing."
    if problem["type"] != "extra_forbidden":
        reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
        if problem["type"] == "model_type":
            reason = "should be a group of settings"
        if isinstance(problem["input"], dict):
            return f"{key}: {reason}."
        return f"{key} is {problem['input']!r}, but {reason}."
    known = _dotted_keys(defaults)
    misplaced = [name for name in known if name.split(".")[-1] == problem["loc"][-1]]
    similar = difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.8) or misplaced
    remedy = f"Did you mean {similar[0]}?" if similar else "config/default.yaml lists them all."
    return f"{key} is not a setting. {remedy}"


def _dotted_keys(settings: Mapping[str, Any], prefix: str = "") -> list[str]:
    keys = []
    for key, value in settings.items():
        keys.append(f"{prefix}{key}")
        if isinstance(value, dict):
            keys += _dotted_keys(value, f"{prefix}{key}.")
    return keys
