"""Expected defaults, prepayments and losses along one path of the economy, with no sampling."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.arrays import IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.losses import expected_losses
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import project


@dataclass(frozen=True)
class Expectation:
    # loan_id, balance, default_probability, prepay_probability, and expected_default and
    # expected_loss as shares of the loan's starting balance
    loans: pd.DataFrame
    # By month since the start, in money: interest, principal, prepayment, default and loss,
    # the last booked in the month of default
    months: pd.DataFrame


def expect_along(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int | IntArray,
    insurance: PrimaryInsurance | None = None,
) -> Expectation:
    """Follow each loan for its number of months. Without `insurance`, losses are not computed."""
    loans = Loans.locate(pool, economy)
    survival = np.ones(len(pool))
    defaulted, prepaid, defaulted_balance, lost = np.zeros((4, len(pool)))
    flows = []
    for elapsed, step in enumerate(project(loans, economy, models, int(np.max(months)))):
        survival = survival * (elapsed < months) * step.before_maturity
        now = step.situation
        defaults, prepays = survival * step.default, survival * step.prepay
        losses = defaults * (
            expected_losses(now, models.severity, insurance) if insurance else np.nan
        )
        paying = survival - defaults
        flows.append(
            {
                "month": elapsed + 1,
                "interest": (paying * now.balance * now.rate).sum() / 12,
                "principal": (paying * step.principal).sum(),
                "prepayment": (prepays * (now.balance - step.principal)).sum(),
                "default": (defaults * now.balance).sum(),
                "loss": losses.sum(),
            }
        )
        defaulted += defaults
        prepaid += prepays
        defaulted_balance += defaults * now.balance
        lost += losses
        survival = paying - prepays
    table = pool[["loan_id", "balance"]].assign(
        default_probability=defaulted,
        prepay_probability=prepaid,
        expected_default=defaulted_balance / pool.balance,
        expected_loss=lost / pool.balance,
    )
    return Expectation(table, pd.DataFrame(flows))
