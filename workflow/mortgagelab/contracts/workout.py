"""Mortgages whose debt falls with the house's value (Kabai 2013, sections 2 to 4).

FRM      the fixed-rate mortgage, which never adjusts
ABM      adjustable balance: the FRM's balance, capped at the house's value
ABM-NPL  the same cap on a balance of its own, so that no principal is lost, only put off
CWM      continuous workout: the FRM's balance, scaled by any fall in prices since origination
"""

from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.contracts.amortisation import level_payment, scheduled_balance

PRODUCTS = ("FRM", "ABM", "ABM-NPL", "CWM")


@dataclass(frozen=True)
class Schedule:
    """Periods by paths, for a loan that neither defaults nor prepays."""

    owed: FloatArray  # before the period's payment, after any adjustment
    payment: FloatArray
    interest: FloatArray

    @property
    def principal(self) -> FloatArray:
        return self.payment - self.interest


def workout_schedule(
    product: str,
    balance: Numeric,
    rate: Numeric,
    periods: Numeric,
    value: Numeric,
    index: FloatArray,
    per_year: int = 12,
) -> Schedule:
    """A product's payments along price paths (equations 9 to 13).

    `index` is periods by paths: the price level at each payment over that at origination, when
    the house was worth `value`. Each of the loan's terms is one number, or one for each path.
    """
    paid = np.arange(len(index))[:, None]
    scheduled = scheduled_balance(balance, rate, periods, paid, per_year)
    annuity = level_payment(1.0, rate, np.maximum(periods - paid, 1), per_year)
    periodic = rate / per_year
    if product == "FRM":
        owed = np.broadcast_to(scheduled, np.broadcast_shapes(scheduled.shape, index.shape))
    elif product == "ABM":
        owed = np.minimum(scheduled, value * index)
    elif product == "ABM-NPL":
        owed = _capped_own_balance(balance, value * index, annuity - periodic) * (paid < periods)
    elif product == "CWM":
        owed = scheduled * np.minimum(index, 1.0)
    else:
        raise ValueError(f"The product is {product!r}, but should be one of {', '.join(PRODUCTS)}.")
    return Schedule(owed, owed * annuity, owed * periodic)


def ltv_triggered_payment(fixed: Schedule, estimated_value: FloatArray) -> FloatArray:
    """A CWM that cuts the FRM's payment only above an LTV of 1. It is the ABM (appendix B)."""
    return fixed.payment / np.maximum(fixed.owed / estimated_value, 1.0)


def _capped_own_balance(balance: Numeric, cap: FloatArray, repaid_share: FloatArray) -> FloatArray:
    owed = []
    for limit, share in zip(cap, repaid_share, strict=True):
        owed.append(np.minimum(balance, limit))
        balance = balance - owed[-1] * share
    return np.stack(owed)
