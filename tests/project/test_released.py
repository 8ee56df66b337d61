"""What a program written against an earlier release may use is still there."""

import importlib
from functools import reduce
from pathlib import Path

import yaml

from mortgagelab.config import load_config

RELEASED = yaml.safe_load(Path(__file__).with_name("released.yaml").read_text())


def offers(owner, dotted):
    *outer, name = dotted.split(".")
    owner = reduce(getattr, outer, owner)
    fields = (getattr(base, "__annotations__", {}) for base in getattr(owner, "__mro__", ()))
    return hasattr(owner, name) or any(name in declared for declared in fields)


def test_released_names_import():
    missing = [
        f"{module}.{name}"
        for module, names in RELEASED["names"].items()
        for owner in [importlib.import_module(f"mortgagelab.{module}")]
        for name in names
        if not offers(owner, name)
    ]
    assert not missing


def test_a_moved_module_is_the_same_under_both_names():
    from mortgagelab.simulation import plain, reference

    assert reference is plain


def test_released_settings_are_still_settings():
    def has(settings, key):
        first, _, rest = key.partition(".")
        return first in settings and (not rest or has(settings[first], rest))

    settings = load_config().model_dump(mode="json")
    assert [key for key in RELEASED["settings"] if not has(settings, key)] == []
