"""Expected defaults, prepayments and losses along one path of the economy, with no sampling."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.losses import expected_losses
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import ProjectedMonth, project

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Expectation:
    # loan_id, balance, default_probability, prepay_probability, and expected_default and
    # expected_loss as shares of the loan's starting balance
    loans: pd.DataFrame
    # By month since the start, in money: interest, principal, prepayment, default and loss,
    # the last booked in the month of default
    months: pd.DataFrame


@dataclass(frozen=True)
class ExpectedMonth:
    """For each loan, the probabilities, seen from the start, of what it does in one month."""

    step: ProjectedMonth
    defaults: FloatArray
    prepays: FloatArray
    paying: FloatArray  # those that prepay included
    loss_if_default: FloatArray | float  # in money


def expected_months(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int | IntArray,
    insurance: PrimaryInsurance | None = None,
) -> Iterator[ExpectedMonth]:
    """Follow each loan for its number of months. Without `insurance`, losses are not computed."""
    loans, survival = Loans.locate(pool, economy), np.ones(len(pool))
    longest = int(np.max(months))
    for elapsed, step in enumerate(project(loans, economy, models, longest)):
        if elapsed % 12 == 0:
            _LOG.info("Month %d of %d", elapsed + 1, longest)
        survival = survival * (elapsed < months) * step.before_maturity
        defaults, prepays = survival * step.default, survival * step.prepay
        loss = expected_losses(step.situation, models.severity, insurance) if insurance else np.nan
        yield ExpectedMonth(step, defaults, prepays, survival - defaults, loss)
        survival = survival - defaults - prepays


def expect_along(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int | IntArray,
    insurance: PrimaryInsurance | None = None,
) -> Expectation:
    """The totals of `expected_months`, by loan and by month."""
    defaulted, prepaid, defaulted_balance, lost = np.zeros((4, len(pool)))
    flows = []
    for elapsed, month in enumerate(expected_months(pool, economy, models, months, insurance)):
        step, now = month.step, month.step.situation
        defaults, prepays, paying = month.defaults, month.prepays, month.paying
        losses = defaults * month.loss_if_default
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
    table = pool[["loan_id", "balance"]].assign(
        default_probability=defaulted,
        prepay_probability=prepaid,
        expected_default=defaulted_balance / pool.balance,
        expected_loss=lost / pool.balance,
    )
    return Expectation(table, pd.DataFrame(flows))
