"""The engine's expectations along one path, for scenarios, reserves and backtests alike."""

from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.compiling import aligned_empty
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.factors.definitions import Situation
from mortgagelab.factors.loans import Loans
from mortgagelab.lanes.vectors import DOUBLE_LANES
from mortgagelab.macro.economy import Economy
from mortgagelab.severity.insurance import NO_INSURANCE
from mortgagelab.simulation.kernel_inputs import KernelClaims, KernelPool
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.readings import series_of
from mortgagelab.simulation.schedule import STATE_FIELDS
from mortgagelab.simulation.sheets import ECONOMY_FIELDS, make_room
from mortgagelab.simulation.starting import start_loans
from mortgagelab.simulation.weighing import BY_LOAN, BY_MONTH, TRACED, expect_loans


@dataclass(frozen=True)
class Expected:
    """Amounts are in money. Losses are NaN if no insurance terms were given."""

    loans: dict[str, FloatArray]  # BY_LOAN
    months: int  # that the longest loan was followed
    by_month: FloatArray  # [month, BY_MONTH], up to the last sale
    trace: dict[str, FloatArray]  # TRACED, each [month, loan]; empty unless asked for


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
    # With room for the whole of the last stretch
    last_sale = longest + pool["sale_months"].max(initial=0)
    by_loan = np.zeros((len(pool), len(BY_LOAN)))
    by_month = np.zeros((len(BY_MONTH), last_sale + DOUBLE_LANES))
    traced = np.zeros((len(TRACED), len(pool) * trace, longest + DOUBLE_LANES))
    expect_loans(
        *vars(inputs).values(),
        series_of(*(values[..., path, None] for values in economy_arrays(economy))),
        limits,
        *vars(claims).values(),
        -1.0 if discount_rate is None else float(discount_rate),
        *(by_loan, by_month, traced),
        aligned_empty((1, ECONOMY_FIELDS, DOUBLE_LANES), float),
        aligned_empty((STATE_FIELDS, DOUBLE_LANES), float),
        make_room(DOUBLE_LANES, float),
    )
    by_month, traced = by_month.T[:last_sale], traced.transpose(0, 2, 1)[:, :longest]
    if not insurance:
        by_loan[:, [name.startswith("loss") for name in BY_LOAN]] = np.nan
        by_month[:, BY_MONTH.index("recovery") :] = traced[-1] = np.nan
    return Expected(
        dict(zip(BY_LOAN, by_loan.T, strict=True)),
        longest,
        by_month,
        dict(zip(TRACED, traced, strict=True)),
    )
