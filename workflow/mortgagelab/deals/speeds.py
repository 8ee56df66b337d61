"""The market's curves of prepayment and default. A loan's age is 1 in its first month."""

import numpy as np

from mortgagelab.arrays import Numeric

_SEASONING_MONTHS = 30
# Richard and Roll's multipliers, January to December
_SEASONS = np.array([0.94, 0.76, 0.74, 0.95, 0.98, 0.92, 0.98, 1.1, 1.18, 1.22, 1.23, 0.98])


def monthly_rate(annual: Numeric) -> Numeric:
    """SMM from CPR, or MDR from CDR."""
    return 1 - (1 - np.minimum(annual, 1)) ** (1 / 12)


def psa_cpr(age: Numeric, speed: Numeric = 100) -> Numeric:
    """The annual prepayment rate at `speed` percent of the PSA benchmark."""
    return speed / 100 * 0.06 * _seasoning(age)


def sda_cdr(age: Numeric, speed: Numeric = 100) -> Numeric:
    """The annual default rate at `speed` percent of the Standard Default Assumption."""
    return speed / 100 * np.interp(age, [0, 30, 60, 120], [0, 0.006, 0.006, 0.0003])


def richard_roll_cpr(
    age: Numeric, calendar_month: Numeric, rate_gap: Numeric, pool_factor: Numeric
) -> Numeric:
    """The annual prepayment rate, with the constants of Rajaratnam (2009), section 2.1.

    `calendar_month` is 0 in January, `rate_gap` is the pool's coupon less the long rate, and
    `pool_factor` the share of the original balance that is left.
    """
    incentive = 0.28 + 0.14 * np.arctan(-8.571 + 430 * rate_gap)
    burnout = 0.3 + 0.7 * pool_factor
    return incentive * _seasoning(age) * _SEASONS[calendar_month % 12] * burnout


def _seasoning(age: Numeric) -> Numeric:
    return np.minimum(age / _SEASONING_MONTHS, 1)
