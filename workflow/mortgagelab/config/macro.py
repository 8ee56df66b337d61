"""Settings for reading the economic series."""

from pydantic import NonNegativeInt

from mortgagelab.config.base import Section, UserPath


class MacroSettings(Section):
    dir: UserPath | None
    max_carry_months: NonNegativeInt
