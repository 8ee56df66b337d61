"""Residential mortgage credit risk: loan tapes, hazard models, simulation and replications.

>>> import mortgagelab as ml
>>> ml.resolve_config({"simulation": {"paths": 500}}).simulation.paths
500
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from mortgagelab.moved import OldNames

if TYPE_CHECKING:
    from mortgagelab.api.comparison import Comparison, compare
    from mortgagelab.api.outcomes import Projection, Simulation
    from mortgagelab.api.run import Run, run_workflow
    from mortgagelab.config import Config, load_config, resolve_config
    from mortgagelab.errors import InputError
    from mortgagelab.hazards.cox import CoxFit, fit_cox
    from mortgagelab.macro.model import fit_economy
    from mortgagelab.macro.paths import simulate_economy
    from mortgagelab.risk.measures import Estimate, expected_shortfall, value_at_risk

__all__ = [
    "Comparison",
    "Config",
    "CoxFit",
    "Estimate",
    "InputError",
    "Projection",
    "Run",
    "Simulation",
    "compare",
    "expected_shortfall",
    "fit_cox",
    "fit_economy",
    "load_config",
    "resolve_config",
    "run_workflow",
    "simulate_economy",
    "value_at_risk",
]
# Each name is imported on first use, so that importing the package takes no time.
_HOMES = {
    "api.comparison": ("Comparison", "compare"),
    "api.outcomes": ("Projection", "Simulation"),
    "api.run": ("Run", "run_workflow"),
    "config": ("Config", "load_config", "resolve_config"),
    "errors": ("InputError",),
    "hazards.cox": ("CoxFit", "fit_cox"),
    "macro.model": ("fit_economy",),
    "macro.paths": ("simulate_economy",),
    "risk.measures": ("Estimate", "expected_shortfall", "value_at_risk"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)


sys.meta_path.append(OldNames())
