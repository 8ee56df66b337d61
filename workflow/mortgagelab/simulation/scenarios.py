"""A pool's expected results along one path of the economy (Stein et al. 2011, section 2.17)."""

import numpy as np
import pandas as pd

from mortgagelab.config.insurance import PoolInsurance
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.severity.insurance import pool_payments


def last_month_needed(pool: pd.DataFrame, horizon_months: int) -> int:
    """Severity looks ahead to the sale of a house whose loan defaults in the last month."""
    return int(pool.month.max()) + horizon_months + JUDICIAL_LIQUIDATION_MONTHS


def summarise_scenario(loans: pd.DataFrame, policy: PoolInsurance) -> dict[str, float]:
    """Exits as shares of the loans, and amounts as shares of the pool's starting balance.

    The pool policy is applied to the expected losses, as if they were certain.
    """
    balance = loans.balance.sum()
    defaulted = loans.expected_default * loans.balance
    lost = loans.expected_loss * loans.balance
    claims = np.minimum(lost, policy.loan_limit * defaulted).sum() * (1 - policy.rescission)
    (covered,) = pool_payments(np.array([claims]), np.zeros(1, np.int64), balance, policy)
    return {
        "loans": len(loans),
        "balance": balance,
        "default_rate": loans.default_probability.mean(),
        "prepay_rate": loans.prepay_probability.mean(),
        "defaulted_balance": defaulted.sum() / balance,
        "severity": lost.sum() / defaulted.sum() if defaulted.any() else np.nan,
        "pool_insurance": covered / balance,
        "expected_loss": (lost.sum() - covered) / balance,
    }
