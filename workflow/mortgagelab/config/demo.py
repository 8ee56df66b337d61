"""Settings for the synthetic tape and economy."""

from typing import Annotated

from pydantic import Field

from mortgagelab.config.base import Section, Seed


class DemoSettings(Section):
    loans: Annotated[int, Field(ge=500)]
    seed: Seed
