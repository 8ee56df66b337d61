"""Primary and pool mortgage insurance (Stein et al. 2011, section 2.9)."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray, Numeric
from mortgagelab.config.insurance import PoolInsurance, PrimaryInsurance


def primary_payment(gross_claim: Numeric, net_loss: Numeric, coverage: Numeric) -> Numeric:
    """The covered share of the claim, but no more than what was lost after the house was sold."""
    return np.minimum(coverage * gross_claim, net_loss)


def policy_in_force(
    age: Numeric, term: Numeric, balance: Numeric, original_value: Numeric, terms: PrimaryInsurance
) -> BoolArray:
    """A policy ends part-way through the loan's term, or once enough has been paid down."""
    paid_down = balance <= terms.ends_at_ltv * original_value
    return (age < terms.ends_at_term_share * term) & ~paid_down


def pool_payments(
    claims: FloatArray, path: IntArray, pool_balance: float, terms: PoolInsurance
) -> FloatArray:
    """What the pool policy pays on each claim. Claims come in order of time within each path."""
    filed = pd.Series(claims).groupby(path).cumsum().to_numpy()

    def paid_on(total: FloatArray) -> FloatArray:
        return np.clip(total - terms.deductible * pool_balance, 0, terms.limit * pool_balance)

    return paid_on(filed) - paid_on(filed - claims)
