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
from mortgagelab.simulation.engine import expect
from mortgagelab.simulation.kernel import FLOWS
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import ProjectedMonth, traced_months
from mortgagelab.simulation.weighing import BY_MONTH

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Expectation:
    # loan_id, balance, default_probability, prepay_probability, expected_default and expected_loss
    # as shares of the loan's starting balance, and its payment_state at the start
    loans: pd.DataFrame
    # By month since the start, in money: interest, principal, prepayment, default and loss,
    # the last booked in the month of default
    months: pd.DataFrame
    # [month, CASH_FLOWS], as the Monte Carlo books them: recovery and loss come at the sale
    cash_flows: FloatArray | None = None


@dataclass(frozen=True)
class ExpectedMonth:
    """For each loan, the probabilities, seen from the start, of what it does in one month."""

    step: ProjectedMonth
    defaults: FloatArray
    prepays: FloatArray
    paying: FloatArray  # those that prepay included
    loss_if_default: FloatArray | float  # in money


def expect_along(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int | IntArray,
    insurance: PrimaryInsurance | None = None,
) -> Expectation:
    """Follow each loan for its number of months. Without `insurance`, losses are not computed."""
    _LOG.info("Following %s loans", f"{len(pool):,}")
    result = expect(Loans.locate(pool, economy), economy, models, months, insurance)
    loans, balance = result.loans, pool.balance.to_numpy()
    table = pool[["loan_id", "balance"]].assign(
        default_probability=loans["pd_lifetime"],
        prepay_probability=loans["prepay_probability"],
        expected_default=loans["defaulted_balance"] / balance,
        expected_loss=loans["loss_undiscounted"] / balance,
        payment_state=models.arrears.state_names(pool),
    )
    flows = pd.DataFrame(result.by_month[: result.months], columns=BY_MONTH)
    flows = flows[[*FLOWS, "default"]].assign(loss=flows.loss_by_default)
    flows.insert(0, "month", flows.index + 1)
    return Expectation(table, flows, result.by_month[:, :-1])


def expected_months(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int | IntArray,
    insurance: PrimaryInsurance | None = None,
) -> Iterator[ExpectedMonth]:
    """What `expect_along` sums, a month at a time."""
    survival, loans = np.ones(len(pool)), Loans.locate(pool, economy)
    steps = traced_months(loans, economy, models, int(np.max(months)), 0, insurance)
    for elapsed, (step, loss) in enumerate(steps):
        survival = survival * (elapsed < months) * step.before_maturity
        defaults, prepays = survival * step.default, survival * step.prepay
        yield ExpectedMonth(step, defaults, prepays, survival - defaults, loss)
        survival = survival - defaults - prepays
