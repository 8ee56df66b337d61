"""Primary and pool mortgage insurance (Stein et al. 2011, section 2.9)."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray, Numeric
from mortgagelab.config.insurance import PoolInsurance, PrimaryInsurance
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.factors.loans import NEVER, Loans

# The first part of a claim that each government programme pays, for the loan's whole life
GUARANTEES = {"fha": 1.0, "va": 0.25, "usda": 0.9}
NO_INSURANCE = PrimaryInsurance(ends_at_ltv=0, ends_at_term_share=0, claim_costs=0, rescission=0)


def primary_payment(gross_claim: Numeric, net_loss: Numeric, coverage: Numeric) -> Numeric:
    """The covered share of the claim, but no more than what was lost after the house was sold."""
    return np.minimum(coverage * gross_claim, net_loss)


def policy_in_force(
    age: Numeric, term: Numeric, balance: Numeric, original_value: Numeric, terms: PrimaryInsurance
) -> BoolArray:
    """A policy ends part-way through the loan's term, or once enough has been paid down."""
    paid_down = balance <= terms.ends_at_ltv * original_value
    return (age < terms.ends_at_term_share * term) & ~paid_down


def cover_terms(loans: Loans, terms: PrimaryInsurance) -> dict[str, np.ndarray]:
    """Each loan's `cover` as a share of the claim, the age `insured_until` which it lasts for a
    borrower who is up to date, and the chance of `rescission`."""
    guaranteed = pd.Series(loans.get("guarantor", None)).map(GUARANTEES).to_numpy(float)
    private = np.where(loans.get("mi_cancelled", 0) == 1, 0, loans["mi_coverage"])
    # No private policy covers a whole claim, so a coverage of 100% stands for a government's.
    for_life = ~np.isnan(guaranteed) | (private >= 1)
    chance = loans.get("rescission_chance", np.nan)
    # The law does not end a policy that the lender pays for (12 USC 4905).
    lasts = for_life | (loans.get("lender_paid_mi", 0) == 1)
    return {
        "cover": np.where(np.isnan(guaranteed), private, guaranteed),
        "insured_until": np.where(lasts, NEVER, _scheduled_end(loans, private > 0, terms)),
        "rescission": np.where(np.isnan(chance), ~for_life * terms.rescission, chance),
    }


def _scheduled_end(loans: Loans, insured: BoolArray, terms: PrimaryInsurance) -> IntArray:
    """The first age at which the original schedule ends the policy (12 USC 4902), by bisection.
    The law's end by LTV is for the borrower's own homes, so an investor's runs to the midpoint."""
    own = loans.take(np.flatnonzero(insured))
    term = own["term_months"]
    waiting = np.minimum(own["interest_only_months"], term - 1)
    value = np.where(own["investor"] == 1, np.nan, own["original_value"])
    low, high = np.zeros(len(own), np.int64), term.copy()
    while (low < high).any():
        age = (low + high) // 2
        owed = scheduled_balance(
            own["original_balance"], own["original_rate"], term - waiting, age - waiting
        )
        lasts = policy_in_force(age, term, owed, value, terms) & (low < high)
        low, high = np.where(lasts, age + 1, low), np.where(lasts, high, age)
    ends = np.zeros(len(loans), np.int64)
    ends[insured] = low
    return ends


def pool_payments(
    claims: FloatArray, path: IntArray, pool_balance: float, terms: PoolInsurance
) -> FloatArray:
    """What the pool policy pays on each claim. Claims come in order of time within each path."""
    filed = pd.Series(claims).groupby(path).cumsum().to_numpy()

    def paid_on(total: FloatArray) -> FloatArray:
        return np.clip(total - terms.deductible * pool_balance, 0, terms.limit * pool_balance)

    return paid_on(filed) - paid_on(filed - claims)
