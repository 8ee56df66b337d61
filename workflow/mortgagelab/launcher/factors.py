"""Which factors a run needs, found before any step starts."""

from pathlib import Path

from mortgagelab.config import Config
from mortgagelab.factors.definitions import (
    FACTORS,
    HAZARD_FACTORS,
    ON_REQUEST,
    own_columns_in,
    parts_of,
)
from mortgagelab.hazards.model import HazardModel


def factors_of_run(config: Config, models: Path | None) -> tuple[list[str], list[str]]:
    """The columns of the factor panel, and the tape's own columns that must be read for them.
    `models` is a folder of imported ones. The values of a column of texts are known only later."""
    used = config.hazards.named_factors
    if models:
        used = [
            n
            for name in ("default", "prepay")
            for n in HazardModel.load(models / f"{name}.json").inputs
        ]
    judged = [term.factor for term in config.expert_terms]
    parts = [part for name in (*used, *judged, *config.hazards.curves) for part in parts_of(name)]
    built_in = [name for name in HAZARD_FACTORS if name not in ON_REQUEST or name in parts]
    own = own_columns_in(used)
    levels = [part for part in parts if part not in FACTORS and "=" in part]
    return [*built_in, *(level for level in levels if level.partition("=")[0] in own)], own
