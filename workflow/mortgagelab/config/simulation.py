"""Settings for the Monte Carlo."""

from typing import Annotated, Literal

from pydantic import Field

from mortgagelab.config.base import Section, Seed


class SimulationSettings(Section):
    paths: Annotated[int, Field(ge=2, le=10**7)]
    horizon_months: Annotated[int, Field(ge=1, le=720)]
    seed: Seed
    shards: Annotated[int, Field(ge=1, le=10_000)]
    frailty: Annotated[float, Field(ge=0, lt=1)]
    frailty_drawn: Literal["once", "monthly"] = "once"
    parameter_uncertainty: bool = True
    tail_paths: Annotated[int, Field(ge=64, le=10**7)]
    tail_level: Annotated[float, Field(ge=0.5, le=0.999999)]
