"""Settings for the Monte Carlo."""

from typing import Annotated

from pydantic import Field, PositiveInt

from mortgagelab.config.base import Section, Seed


class SimulationSettings(Section):
    paths: Annotated[int, Field(ge=2)]
    horizon_months: Annotated[int, Field(ge=1, le=720)]
    seed: Seed
    shards: PositiveInt
    frailty: Annotated[float, Field(ge=0, lt=1)]
