"""Settings for the backtests."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeInt, PositiveInt

from mortgagelab.config.base import Section, month_or


def _rising(cuts: list[float]) -> list[float]:
    return sorted(set(cuts))


class SegmentSettings(Section):
    ltv: Annotated[list[Annotated[float, Field(gt=0, le=3)]], AfterValidator(_rising)]
    fico: Annotated[list[Annotated[float, Field(ge=300, le=850)]], AfterValidator(_rising)]
    states: NonNegativeInt


class BacktestSettings(Section):
    split: Annotated[str, BeforeValidator(month_or("auto"))]
    horizon_months: PositiveInt
    cohort_every_months: PositiveInt
    segments: SegmentSettings
    bins: Annotated[int, Field(ge=2, le=100)]
    challenger: bool = False
    sub_periods: Annotated[int, Field(ge=2, le=20)]
