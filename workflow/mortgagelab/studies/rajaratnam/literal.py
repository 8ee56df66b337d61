"""Sections 2.1 and 3 exactly as printed, misprints included, for the stated reading."""

from collections.abc import Sequence

import numpy as np

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.contracts.amortisation import level_payment
from mortgagelab.deals.pool_flows import Prepayment


def printed_long_rate(short: Numeric, years: float, speed: float, volatility: float) -> Numeric:
    """Not the CIR yield: B has the short rate where gamma belongs, and A is B to the power of
    0.0784, which is the square of the paper's speed."""
    gamma = np.sqrt(speed**2 + 2 * volatility**2)
    b = 2 * np.expm1(gamma * years) / ((gamma + speed) * np.expm1(short * years) + 2 * gamma)
    return (-(speed**2) * np.log(b) + b * short) / years


def printed_prices(
    sizes: Sequence[float],
    coupon: float,
    defaults: FloatArray,
    prepayment: Prepayment,
    discount: FloatArray,
) -> FloatArray:
    """[tranche, path]. The next balance omits the month's defaults, so that a defaulted share
    misses one payment and stays in the pool."""
    (months, paths), size = defaults.shape, np.array(sizes)[:, None]
    junior = size.sum() - size.cumsum(axis=0)
    balance, value = np.full(paths, size.sum()), np.zeros((len(size), paths))
    for month in range(months):
        paying, owed = (1 - defaults[month]) * balance, np.clip(balance - junior, 0, size)
        scheduled = level_payment(paying, coupon, months - month) - paying * coupon / 12
        prepaid = (paying - scheduled) * prepayment(month, balance / size.sum())
        balance = balance - scheduled - prepaid
        interest = owed * (1 - defaults[month]) * coupon / 12
        value += discount[month] * (interest + owed - np.clip(balance - junior, 0, size))
    return value
