"""Settings for the factors and for the models fitted to a tape."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt

from mortgagelab.config.base import Section, Share, month_or


class FactorSettings(Section):
    judicial_states: list[str]
    subprime_rate: Literal["by_quarter", "constant"] = "constant"


class FitSettings(Section):
    until: Annotated[str, BeforeValidator(month_or("latest"))]


class BinningSettings(Section):
    bins: Annotated[int, Field(ge=2, le=200)]
    span: Annotated[float, Field(gt=0, le=1)]


class Signs(Section):
    default: dict[str, Literal[-1, 0, 1]] = Field(default_factory=dict)
    prepay: dict[str, Literal[-1, 0, 1]] = Field(default_factory=dict)


class HazardSettings(Section):
    specification: Literal["auto", "prime", "subprime"]
    default_factors: list[str] | None
    prepay_factors: list[str] | None
    curves: list[str]
    ties: Literal["efron", "breslow"]
    max_missing: Share
    choose_curves: bool = True
    signs: Signs = Signs()

    @property
    def named_factors(self) -> list[str]:
        return [*(self.default_factors or []), *(self.prepay_factors or [])]


class CrossCheckSettings(Section):
    max_rows: PositiveInt


class BandSettings(Section):
    width: PositiveFloat
    count: Annotated[int, Field(ge=2, le=1000)]
    ltv: Literal["updated_ltv", "combined_ltv"]
    confidence: Annotated[float, Field(gt=0, lt=1)]


class SeveritySettings(Section):
    factors: list[str] | None
    share_of: Literal["default_balance", "original_balance"] = "default_balance"
    upper: Annotated[float, Field(ge=1)]
    assumed_mean: PositiveFloat
    assumed_sd: PositiveFloat
