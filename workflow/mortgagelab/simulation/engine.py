"""The engine's expectations along one path, for scenarios, reserves and backtests alike."""

from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.factors.definitions import Situation
from mortgagelab.factors.loans import Loans
from mortgagelab.hazards.arrears import MOST_PAYMENTS
from mortgagelab.macro.economy import Economy
from mortgagelab.severity.insurance import NO_INSURANCE
from mortgagelab.simulation import kernel
from mortgagelab.simulation.kernel_inputs import KernelClaims, KernelPool
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.readings import Series
from mortgagelab.simulation.starting import start_loans


@dataclass(frozen=True)
class Expected:
    """Amounts are in money. Losses are NaN if no insurance terms were given."""

    loans: dict[str, FloatArray]  # kernel.BY_LOAN
    months: int  # that the longest loan was followed
    by_month: FloatArray  # [month, kernel.BY_MONTH], up to the last sale
    trace: dict[str, FloatArray]  # kernel.TRACED, each [month, loan]; empty unless asked for


def economy_arrays(economy: Economy) -> list[FloatArray]:
    """In the order of Series."""
    names = "prices", "unemployment", "mortgage_rate", "second_lowest_mortgage_rate", "index_rate"
    return [getattr(economy, name) for name in names]


def expect(
    pool: Loans,
    economy: Economy,
    models: LoanModels,
    months: int | IntArray,
    insurance: PrimaryInsurance | None = None,
    *,
    discount_rate: float | None = None,
    path: int = 0,
    trace: bool = False,
) -> Expected:
    """Follow each loan from its own month. Losses are discounted from the sale of the house, by
    default at the loan's own rate along the path."""
    pool = start_loans(pool, models.severity, models.arrears)
    inputs = KernelPool.build(pool, economy, models)
    insured = pool if insurance else pool.take(np.arange(0))
    claims = KernelClaims.build(
        Situation.at_start(insured, economy), models.severity, insurance or NO_INSURANCE
    )
    limits = np.minimum(months, pool["remaining"]).astype(np.int64)
    longest = int(limits.max(initial=0))
    by_loan = np.zeros((len(pool), len(kernel.BY_LOAN)))
    by_month = np.zeros((longest + pool["sale_months"].max(initial=0), len(kernel.BY_MONTH)))
    traced = np.zeros((len(kernel.TRACED), longest * trace, len(pool)))
    kernel.expect_loans(
        *(inputs.loans, inputs.schedules, inputs.segments, inputs.spans),
        Series(*(np.array(a[..., path], float, order="C") for a in economy_arrays(economy))),
        limits,
        *(claims.claims, claims.severity, claims.segments, claims.spans),
        -1.0 if discount_rate is None else float(discount_rate),
        *(by_loan, by_month, traced, np.zeros(2 * MOST_PAYMENTS)),
    )
    if not insurance:
        by_loan[:, [name.startswith("loss") for name in kernel.BY_LOAN]] = np.nan
        by_month[:, kernel.BY_MONTH.index("recovery") :] = traced[-1] = np.nan
    return Expected(
        dict(zip(kernel.BY_LOAN, by_loan.T, strict=True)),
        longest,
        by_month,
        dict(zip(kernel.TRACED, traced, strict=True)),
    )
