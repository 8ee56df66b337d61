"""Settings for reading the economic series and for their models."""

from pydantic import NonNegativeInt

from mortgagelab.config.base import Month, Section, UserPath


class MacroSettings(Section):
    dir: UserPath | None
    max_carry_months: NonNegativeInt


class EconomySettings(Section):
    fit_from: Month
    exclude_years: list[int]
