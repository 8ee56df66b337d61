"""Settings of Ekhaus's study."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, model_validator

from mortgagelab.config.base import Section, Seed, Share


def _distinct(values: list[float]) -> list[float]:
    if len(set(values)) < len(values):
        raise ValueError("should hold no value twice")
    return values


Ltv = Annotated[float, Field(gt=0, lt=1)]
Budget = Annotated[float, Field(gt=0, le=1)]


class Assistance(Section):
    max_infusions: int = Field(ge=1, le=100)
    payments_per_infusion: PositiveFloat
    probability_at_mean: Share


class Timing(Section):
    quiet_months: int = Field(ge=0)
    whole_months: bool
    lag_months: int = Field(ge=0)


class Reading(Section):
    house_value: PositiveFloat
    balance: PositiveFloat | None
    ltv_width: PositiveFloat | None
    timing: Timing


class RateLine(Section):
    low_ltv: Ltv
    low_rate: Share
    high_rate: Share


class Contagion(Section):
    loans: int = Field(ge=2)
    alpha: PositiveFloat


class OwnPool(Section):
    include: bool
    wait_for: list[Share] = Field(min_length=1)
    redefault_multiplier: PositiveFloat
    iterations: int = Field(ge=2)
    max_loans: PositiveInt


class EkhausSettings(Section):
    iterations: int = Field(ge=2)
    seed: Seed
    loans: PositiveInt
    horizon_months: PositiveInt
    interim_months: PositiveInt
    term_months: PositiveInt
    beta: PositiveFloat
    categories: Annotated[list[Ltv], Field(min_length=1), AfterValidator(_distinct)]
    highest_ltv: Ltv
    rate_line: RateLine
    truncation_months: PositiveInt
    thresholds: Annotated[list[Share], Field(min_length=2), AfterValidator(_distinct)]
    claimed_threshold: Share
    budget: Budget | None
    tight_budgets: list[Budget]
    assistance: Assistance
    example_ltv: Ltv
    contagion: Contagion
    stated: Reading
    implied: Reading
    own_pool: OwnPool

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if max(*self.categories, self.rate_line.low_ltv) >= self.highest_ltv:
            raise ValueError("categories and rate_line.low_ltv should lie below highest_ltv")
        if self.claimed_threshold not in self.thresholds:
            raise ValueError("claimed_threshold should be one of the thresholds")
        if not self.interim_months < self.horizon_months <= self.term_months:
            raise ValueError("horizon_months should exceed interim_months, and not term_months")
        return self
