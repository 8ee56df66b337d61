"""A pool's expected results along one path of the economy (Stein et al. 2011, section 2.17)."""

import numpy as np
import pandas as pd

from mortgagelab.config.insurance import PoolInsurance
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import history_for
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import HISTORY, Scenario
from mortgagelab.macro.scenarios import continue_history, follow_points
from mortgagelab.months import parse_month
from mortgagelab.severity.insurance import pool_payments


def scenario_economy(
    scenario: Scenario, pool: pd.DataFrame, history: MacroHistory, model: EconomyModel, months: int
) -> Economy:
    """The economy of the pool's regions, for `months` after each loan's start. Only `history`
    sees anything after the model's as-of month."""
    first = int(pool.month.min())
    # Severity looks ahead to the sale of a house whose loan defaults in the last month.
    last = int(pool.month.max()) + months + JUDICIAL_LIQUIDATION_MONTHS
    if scenario.name == HISTORY:
        observed = min(last, history.last_month)
        past = history_for(pool, history, observed, min(first, observed))
        return continue_history(model, history, past, last)
    as_of = parse_month(model.as_of)
    known = history.until(as_of)
    return follow_points(
        model, known, history_for(pool, known, as_of, as_of), last, scenario.points
    )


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
