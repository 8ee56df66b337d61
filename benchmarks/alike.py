"""Settings under which today's code and the release do the same work."""

import runpy
from pathlib import Path
from typing import Any

import yaml

from benchmarks.sides import overlay
from mortgagelab.config import load_config

METHOD = (
    "Both sides take 742aee6's default settings, factor lists and stored `reference-prime` models. "
    "What has become a default since is switched off: the long-history economy and its backtest, "
    "parameter uncertainty, the choice of curves, sign constraints and roll rates. Tail paths "
    "cannot be, so ours runs the fewest, 64."
)
# The synthetic tapes lack these, or they do not vary there. A named factor must be usable.
_UNFITTED = ("in_penalty", "payment_shock", "low_documentation", "coop", "townhouse")


def released_settings(release: Path) -> dict[str, Any]:
    """Its defaults, but for how work is divided, which is each side's own affair."""
    settings = yaml.safe_load((release / "config" / "default.yaml").read_text(encoding="utf-8"))
    del settings["simulation"]["shards"], settings["tape"]["shard_mb"]
    del settings["macro"]["download"], settings["reference_prime"]
    file = release / "workflow" / "mortgagelab" / "factors" / "specifications.py"
    prime = runpy.run_path(str(file))["SPECIFICATIONS"]["prime"]
    for hazard in ("default", "prepay"):
        settings["hazards"][f"{hazard}_factors"] = [f for f in prime[hazard] if f not in _UNFITTED]
    return settings


def current_settings(release: Path) -> dict[str, Any]:
    signs = load_config().hazards.model_dump()["signs"]
    as_released = {
        "economy": {"model": "stein", "backtest_every_years": 0},
        "simulation": {"parameter_uncertainty": False, "tail_paths": 64},
        "seasoning": {"late_loans": "scale"},
        "risk": {"top_rating_stress": None},
        "hazards": {
            "choose_curves": False,
            "signs": {hazard: dict.fromkeys(factors, 0) for hazard, factors in signs.items()},
        },
    }
    return overlay(released_settings(release), as_released)
