"""The parts of a loss: what the house fetches, how long that takes, and what it costs."""

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from mortgagelab.arrays import IntArray
from mortgagelab.factors.loans import Loans
from mortgagelab.stored import Record

LONGEST_SALE_MONTHS = 48
REO_SALE_MONTHS = 6  # for a house that the lender already owns
TYPICAL_VALUE = 200_000


class SaleModel(Record):
    """The lender is owed the balance, the interest since the last payment and its costs. The house
    fetches its indexed value, less a discount, times a lognormal error. Senior liens come first."""

    # Of the log price, in the median sale of a house of TYPICAL_VALUE, net of selling costs
    discount: NonNegativeFloat
    discount_elasticity: float = Field(
        ge=0, le=1
    )  # its fall as the value rises: cheap houses lose more
    dispersion: PositiveFloat  # of the log price
    # For each month since the last payment
    monthly_cost: NonNegativeFloat  # in money
    monthly_cost_share: NonNegativeFloat  # of the balance
    # The log odds that a default ends with no sale and no loss, and their fall for each month
    # that a loan has already been in default
    cure_log_odds: float
    cure_monthly_decline: NonNegativeFloat
    # From default to the sale. A state that is not listed takes those of its kind of foreclosure.
    months_by_state: dict[str, PositiveInt]
    judicial_months: PositiveInt
    other_months: PositiveInt

    def months_to_sale(self, loans: Loans) -> IntArray:
        usual = np.where(loans["judicial"] == 1, self.judicial_months, self.other_months)
        own = pd.Series(loans["state"], dtype=object).map(self.months_by_state).to_numpy(float)
        return np.where(np.isnan(own), usual, own).clip(max=LONGEST_SALE_MONTHS).astype(np.int64)
