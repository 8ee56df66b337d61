"""Monthly paths of the economy: history, a scenario or a block of simulated futures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray, Numeric

# Factors look back this far: burnout over two years, the price trend over one.
LOOKBACK_MONTHS = 24
RATE_STEP, HIGHEST_STEP = 0.00125, 160  # the loan rates for which chances to refinance are counted


def refinancing_chance(rate: Numeric, market_rate: Numeric) -> Numeric:
    """A month's, in years: none for a saving of up to half a point, and whole from 1.5 points."""
    return np.minimum(np.maximum(rate - market_rate - 0.005, 0), 0.01) * (100 / 12)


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
    earlier_mortgage_rates: tuple[float, ...] = ()  # of the months before the first

    @property
    def months(self) -> int:
        return self.mortgage_rate.shape[0]

    @property
    def paths(self) -> int:
        return self.mortgage_rate.shape[1]

    @property
    def last_month(self) -> int:
        return self.first_month + self.months - 1

    def chances_until(self, step: IntArray, column: IntArray, path: IntArray | int) -> FloatArray:
        """The chances to refinance a rate, summed from the earliest known month to a column.
        A negative column is one of the earlier months."""
        steps, row = np.unique(step, return_inverse=True)
        rates = RATE_STEP * steps[:, None]
        past = np.array([1, *self.earlier_mortgage_rates])  # at 100% there is none: sums start at 0
        earlier = np.cumsum(refinancing_chance(rates, past), axis=1)
        own = self.mortgage_rate[: np.asarray(column).max(initial=0) + 1]
        later = np.cumsum(refinancing_chance(rates[..., None], own), axis=1)
        before = earlier[row, (earlier.shape[1] + column).clip(0, earlier.shape[1] - 1)]
        return before + np.where(column >= 0, later[row, column.clip(0), path], 0)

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
