"""Modules that have moved since a release, which still import under their old names."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "mortgagelab.figures.performance": "mortgagelab.figures.track_record",
    "mortgagelab.report.chapters.performance": "mortgagelab.report.chapters.track_record",
    "mortgagelab.simulation.lanes": "mortgagelab.lanes.functions",
    "mortgagelab.simulation.reference": "mortgagelab.simulation.plain",
    "mortgagelab.validation.performance": "mortgagelab.validation.track_record",
}


class OldNames:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
