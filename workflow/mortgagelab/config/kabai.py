"""Settings of Kabai's study."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveInt,
    model_validator,
)

from mortgagelab.config.base import Section, Share, UserPath, as_list, month_or
from mortgagelab.states import NATION, STATE_NAMES

_LONGEST_LOOKBACK = 120


def _state(code: str) -> str:
    if code.upper() not in STATE_NAMES:
        raise ValueError("should be a state's two letters, such as FL")
    return code.upper()


def _state_or_nation(code: str) -> str:
    return NATION if code.upper() == NATION else _state(code)


def _lookback(value: Any) -> Any:
    if value != "fit" and not (type(value) is int and 0 <= value <= _LONGEST_LOOKBACK):
        raise ValueError(f"should be fit, or a number of months from 0 to {_LONGEST_LOOKBACK}")
    return value


class LoanFilter(Section):
    states: Annotated[list[Annotated[str, AfterValidator(_state)]], BeforeValidator(as_list)]
    first_vintage: int
    last_vintage: int

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first_vintage > self.last_vintage:
            raise ValueError("first_vintage should not be after last_vintage")
        return self


class BehaviourSettings(Section):
    bands_file: UserPath | None
    min_defaults: PositiveInt
    min_band_defaults: PositiveInt
    lookback_months: Annotated[Literal["fit"] | int, BeforeValidator(_lookback)]
    max_lookback_months: Annotated[int, Field(ge=1, le=_LONGEST_LOOKBACK)]


class VintageSettings(Section):
    months: Annotated[int, Field(ge=12, le=480)]
    min_loans: PositiveInt
    houses: PositiveInt


class PriceSettings(Section):
    index: Literal["auto", "fmhpi", "hpi"]
    region: Annotated[str, AfterValidator(_state_or_nation)]
    until: Annotated[str, BeforeValidator(month_or("latest"))]
    mean_block_months: Annotated[float, Field(ge=1)]
    dispersion_a: NonNegativeFloat
    dispersion_b: float


class ImpliedDispersion(Section):
    dispersion_a: NonNegativeFloat = 4e-6
    dispersion_b: float = 0.0


class PricingSettings(Section):
    paths: Annotated[int, Field(ge=100)]
    rate: Annotated[float, Field(gt=0, le=0.5)]
    term_months: Annotated[int, Field(ge=12, le=600)]
    foreclosure_cost: Share
    starting_ltvs: Annotated[
        list[Annotated[float, Field(gt=0, le=2)]],
        Field(min_length=1),
        AfterValidator(lambda values: sorted(set(values))),
    ]


class ReplaySettings(VintageSettings):
    files: Annotated[list[UserPath], BeforeValidator(as_list)]


class KabaiSettings(Section):
    loans: LoanFilter
    behaviour: BehaviourSettings
    backtest: VintageSettings
    prices: PriceSettings
    pricing: PricingSettings
    replay: ReplaySettings
    implied: ImpliedDispersion = ImpliedDispersion()

    def as_implied(self) -> Self:
        """The same study with the implied reading's dispersion of houses."""
        prices = self.prices.model_copy(update=self.implied.model_dump())
        return self.model_copy(update={"prices": prices})
