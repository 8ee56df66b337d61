"""Read a YAML file so that it means what its author saw."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from mortgagelab.errors import InputError

_TAG = "tag:yaml.org,2002:"
# YAML 1.1 reads NO (Norway) and ON (Ontario) as truth values, 010 as eight and 1e4 as text.
_SCALARS = {
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9_]*)",
    "float": r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
}
_HINTS = {
    "character '\\t'": "Indent with spaces, not tabs.",
    "escape": "Write paths with / and not \\.",
    "undefined alias": "Put quotes around a pattern that starts with *.",
    "expected alphabetic": "Put quotes around a pattern that starts with *.",
    "mapping values": "Check the indentation, and that a space follows each key's colon.",
}


class _Loader(yaml.SafeLoader):
    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        tag = super().resolve(kind, value, implicit)
        if kind is not yaml.ScalarNode or not implicit[0]:
            return tag
        for name, pattern in _SCALARS.items():
            if re.fullmatch(pattern, value):
                return _TAG + name
        return _TAG + "str" if tag.removeprefix(_TAG) in _SCALARS else tag

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """PyYAML keeps the last of two equal keys, which would silently drop a user's settings."""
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
        documents = [d for d in yaml.load_all(_read_text(path), _Loader) if d is not None]
    except OSError as error:
        raise InputError(f"{path}: cannot read the config ({error.strerror}).") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = next((f" {hint}" for cause, hint in _HINTS.items() if cause in str(error)), "")
        raise InputError(f"{path}{line}: not valid YAML ({error.problem}).{hint}") from error
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{path}: not YAML text. Save it as plain text in UTF-8.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML ({error}).") from error
    if len(documents) > 1:
        raise InputError(f"{path}: a line of --- splits the settings in two. Remove it.")
    if documents and not isinstance(documents[0], dict):
        raise InputError(f"{path}: should hold settings such as `name: my-pool`, one to a line.")
    return documents[0] if documents else {}


def _read_text(path: Path) -> str:
    content = path.read_bytes()
    encoding = json.detect_encoding(content)
    if encoding == "utf-8":
        # The code page of a comment does not matter, and that of a value cannot be told.
        content = re.sub(rb"(?m)(^|[ \t])#[^\r\n\"']*[\x80-\xff][^\r\n\"]*", _plain, content)
    # Text pasted from a web page or a word processor brings its no-break spaces.
    text = content.decode(encoding).replace("\xa0", " ").replace("\u200b", "").rstrip("\x1a")
    return re.sub(r"(?m)[ \t]+(?=\r?$)|(?<=\S)\t+(?=#)|(?<=:)\t+", " ", text)


def _plain(comment: re.Match[bytes]) -> bytes:
    return comment[0].decode(errors="replace").encode()
