"""Monthly paths of the economy: history, a scenario or a block of simulated futures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgagelab.arrays import FloatArray

# Factors look back this far: burnout over two years, the price trend over one.
LOOKBACK_MONTHS = 24


@dataclass(frozen=True)
class Economy:
    """Regional series are [region, month, path] and national rates [month, path].

    Regions are "US", state codes and five-digit metro codes. Month 0 is `first_month`.
    """

    first_month: int
    price_regions: tuple[str, ...]
    labour_regions: tuple[str, ...]
    prices: FloatArray
    unemployment: FloatArray
    mortgage_rate: FloatArray
    index_rate: FloatArray  # what adjustable rates are tied to
    treasury_10y: FloatArray
    # The last month that is history. Events such as the pandemic happen in no later one.
    observed_until: int = 0

    @property
    def months(self) -> int:
        return self.mortgage_rate.shape[0]

    @property
    def paths(self) -> int:
        return self.mortgage_rate.shape[1]

    @property
    def last_month(self) -> int:
        return self.first_month + self.months - 1

    @cached_property
    def second_lowest_mortgage_rate(self) -> FloatArray:
        """[month, window, path]: over the last `window` months. 100% if there are not two."""
        rates = self.mortgage_rate
        lowest = np.ones_like(rates)
        second = np.ones((self.months, LOOKBACK_MONTHS + 1, self.paths), rates.dtype)
        for back in range(LOOKBACK_MONTHS):
            earlier = np.ones_like(rates)
            earlier[back:] = rates[: max(self.months - back, 0)]
            second[:, back + 1] = np.minimum(second[:, back], np.maximum(lowest, earlier))
            lowest = np.minimum(lowest, earlier)
        return second
