"""Settings of Donchev's study."""

from typing import Annotated, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from mortgagelab.config.base import Section, Seed, Share

OpenShare = Annotated[float, Field(gt=0, lt=1)]
Decline = Annotated[float, Field(ge=0, lt=1)]
Paths = Annotated[int, Field(ge=10)]


class Coefficients(Section):
    dti: float
    unemployment: float
    rate: float


class BaselineSettings(Section):
    yearly: PositiveFloat | None
    mean_loss: OpenShare


class RateSettings(Section):
    start: Share
    speed: PositiveFloat
    mean: OpenShare
    volatility: PositiveFloat


class UnemploymentSettings(Section):
    start: OpenShare
    volatility: Share
    drifts: dict[str, Annotated[float, Field(gt=-1, lt=1)]]


class RecoverySettings(Section):
    mean: OpenShare
    sd: PositiveFloat
    stated_alpha: PositiveFloat
    stated_beta: PositiveFloat


class PoolSettings(Section):
    loans: PositiveInt
    dti: Share
    age: NonNegativeInt


class Note(Section):
    name: str
    size: Annotated[float, Field(gt=0, le=1)]
    rank: PositiveInt


class NoteStructure(Section):
    excess_spread: Share
    notes: list[Note]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({note.name for note in self.notes}) < len(self.notes):
            raise ValueError("each note needs a name of its own")
        if (total := sum(note.size for note in self.notes)) < 1 - 1e-9:
            raise ValueError(f"the notes' sizes should add up to at least 1, not {total:g}")
        return self


class ExampleSettings(Section):
    dti: Share
    age: PositiveInt
    defaulted_by_now: OpenShare
    defaulted_in_a_year: OpenShare
    paths: Paths

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.defaulted_in_a_year <= self.defaulted_by_now:
            raise ValueError("defaulted_in_a_year should be above defaulted_by_now")
        return self


class BiasSettings(Section):
    tapes: Annotated[int, Field(ge=2)]
    loans: PositiveInt
    months: Annotated[int, Field(ge=12)]
    default_hazard: OpenShare
    prepay_hazard: NonNegativeFloat
    dti_sd: OpenShare


class DonchevSettings(Section):
    paths: Paths
    seed: Seed
    coefficients: Coefficients
    appendix_coefficients: Coefficients
    baseline: BaselineSettings
    rate: RateSettings
    unemployment: UnemploymentSettings
    recovery: RecoverySettings
    declines: list[Decline]
    featured_decline: Decline
    horizons: list[Annotated[int, Field(ge=1, le=360)]]
    pool: PoolSettings
    deal: NoteStructure
    example: ExampleSettings
    rate_series: list[str]
    bias: BiasSettings
