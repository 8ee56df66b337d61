"""Settings for the backtests."""

from typing import Annotated

from pydantic import BeforeValidator, PositiveInt

from mortgagelab.config.base import Section, month_or


class BacktestSettings(Section):
    split: Annotated[str, BeforeValidator(month_or("auto"))]
    horizon_months: PositiveInt
    cohort_every_months: PositiveInt
