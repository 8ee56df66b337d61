"""Settings for the measures taken from the simulated losses."""

from typing import Annotated

from pydantic import Field

from mortgagelab.config.base import Section

Level = Annotated[float, Field(gt=0, lt=1)]


class RiskSettings(Section):
    levels: Annotated[list[Level], Field(min_length=1)]
