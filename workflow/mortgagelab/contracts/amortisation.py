"""The level-payment schedule. Rates are annual, and payments monthly unless `per_year` says so."""

import numpy as np

from mortgagelab.arrays import Numeric

# At a rate of zero the annuity formula is 0/0; this floor gives its limit to nine digits.
_SMALLEST_RATE = 1e-12


def level_payment(balance: Numeric, rate: Numeric, periods: Numeric, per_year: int = 12) -> Numeric:
    """The constant payment that repays the balance in the given number of periods."""
    periodic = np.maximum(rate / per_year, _SMALLEST_RATE)
    return balance * periodic / -np.expm1(-periods * np.log1p(periodic))


def scheduled_balance(
    balance: Numeric, rate: Numeric, periods: Numeric, paid: Numeric, per_year: int = 12
) -> Numeric:
    """What is owed after `paid` of the level payments."""
    growth = np.log1p(np.maximum(rate / per_year, _SMALLEST_RATE))
    left = np.clip(periods - paid, 0, periods)
    return balance * np.expm1(-left * growth) / np.expm1(-periods * growth)


def scheduled_principal(
    balance: Numeric, rate: Numeric, periods_left: Numeric, interest_only: Numeric = False
) -> Numeric:
    """Principal due this month. The last payment clears the loan, even an interest-only one."""
    amortising = level_payment(balance, rate, np.maximum(periods_left, 1)) - balance * rate / 12
    return np.where(periods_left <= 1, balance, np.where(interest_only, 0.0, amortising))


def payment_per_unit(rate: Numeric, amortising_months: Numeric, interest_only: Numeric) -> Numeric:
    """The monthly payment on a new loan of 1, inside or after its interest-only period."""
    amortising = level_payment(1.0, rate, amortising_months)
    return amortising + interest_only * (rate / 12 - amortising)
