"""Settings for reserves and capital."""

from typing import Annotated

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    ValidationInfo,
)

from mortgagelab.config.base import Section, Share, from_config_folder
from mortgagelab.config.risk import Level
from mortgagelab.config.scenarios import names_file
from mortgagelab.config.validation import SegmentSettings


def _forecast(entry: str, info: ValidationInfo) -> str:
    if entry == "history":
        raise ValueError("a reserve may not see what happened after as_of; name a stress or a file")
    return from_config_folder(entry, info) if names_file(entry) else entry


class WeightedScenario(Section):
    scenario: Annotated[str, AfterValidator(_forecast)]
    weight: Share


def _distribution(scenarios: list[WeightedScenario]) -> list[WeightedScenario]:
    if abs((total := sum(entry.weight for entry in scenarios)) - 1) > 1e-6:
        raise ValueError(f"the weights should add up to 1, not {total:g}")
    if len({entry.scenario for entry in scenarios}) < len(scenarios):
        raise ValueError("should name each scenario once")
    return scenarios


class StagingSettings(Section):
    stage_2_payments: PositiveInt
    stage_3_payments: PositiveInt
    pd_ratio: Annotated[float, Field(ge=1)]
    pd_increase: Share


class CapitalSettings(Section):
    correlation: Level
    level: Annotated[float, Field(gt=0.5, lt=1)]
    pd_floor: Share
    lgd_floor: Share
    scaling: PositiveFloat


class SensitivitySettings(Section):
    house_prices: Annotated[float, Field(ge=0, lt=1)]
    unemployment: Annotated[float, Field(ge=0, le=0.2)]
    interest_rates: Annotated[float, Field(ge=0, le=0.2)]
    prepayment: Share
    default: Share
    severity: Share
    scenario_weight: Share
    loans: Annotated[int, Field(ge=100)]


class ReserveSettings(Section):
    scenarios: Annotated[list[WeightedScenario], AfterValidator(_distribution)]
    discount_rate: Share | None
    forecast_months: NonNegativeInt | None
    reversion_months: NonNegativeInt
    history_years: PositiveInt
    staging: StagingSettings
    capital: CapitalSettings
    segments: SegmentSettings
    sensitivities: SensitivitySettings

    @property
    def weights(self) -> list[float]:
        return [entry.weight for entry in self.scenarios]
