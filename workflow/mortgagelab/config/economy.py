"""Settings for the model of the economy."""

from mortgagelab.config.base import Month, Section


class EconomySettings(Section):
    fit_from: Month
    exclude_years: list[int]
