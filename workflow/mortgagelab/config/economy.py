"""Settings for the model of the economy."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from mortgagelab.config.base import Month, Section, Share, UserPath


def _rising(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] >= band[1]:
        raise ValueError("should be a low rate and then a higher one")
    return band


class EconomySettings(Section):
    model: Literal["long-history", "stein"] = "long-history"
    fit_from: Month
    exclude_years: list[int]
    rate_shift: Annotated[float, Field(ge=0, le=0.5)]
    slowest_reversion: Annotated[float, Field(gt=0, le=1)]
    regional_loading_sd: Annotated[float, Field(gt=0, le=100)]
    regional_half_life_years: Annotated[float, Field(ge=1)]
    unemployment_threshold: Share
    unemployment_band: Annotated[tuple[Share, Share], AfterValidator(_rising)]
    unemployment_band_pull: Share
    unemployment_follows_prices: bool
    backtest_every_years: Annotated[int, Field(ge=0, le=100)] = 2
    long_history_workbook: UserPath | None = None
