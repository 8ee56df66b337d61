"""The shipped estimates of the housing cycle, one for each of several cut-off years."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mortgagelab.errors import InputError
from mortgagelab.macro.cycle import Cycle
from mortgagelab.months import format_month, month_number
from mortgagelab.stored import Record, Stored

BUST_YEARS = 3
_EACH = Field(min_length=len(Cycle._fields), max_length=len(Cycle._fields))
_Row = Annotated[list[float], _EACH]


class CycleEstimate(Record):
    until: int  # the last year that it saw
    country_years: int
    point: _Row  # for Cycle.at
    error_root: Annotated[list[_Row], _EACH]  # the Cholesky factor of the point's covariance
    unemployment_per_fall: float  # its rise per unit fall of log prices, both over BUST_YEARS

    @property
    def central(self) -> Cycle:
        return Cycle.at(np.array(self.point))

    def draw(self, paths: int, random: np.random.Generator) -> Cycle:
        """Parameters for each path, from the distribution of the estimate's error."""
        errors = np.array(self.error_root) @ random.standard_normal((len(self.point), paths))
        return Cycle.at(np.array(self.point)[:, None] + errors)


class LongHistory(Stored):
    credit: str
    estimates: list[CycleEstimate]  # earliest first

    def known_by(self, month: int) -> CycleEstimate:
        """The latest estimate that saw nothing after a month."""
        known = [e for e in self.estimates if month_number(e.until, 12) <= month]
        if not known:
            raise InputError(
                f"The long-history economy has no estimate as early as {format_month(month)}: the "
                f"first is of {self.estimates[0].until}. Set economy.model to stein."
            )
        return known[-1]
