"""A pool's expected results along one path of the economy (Stein et al. 2011, section 2.17)."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.insurance import InsuranceSettings, PoolInsurance
from mortgagelab.errors import quietly
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import history_for
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory, level_of
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import HISTORY, Scenario
from mortgagelab.macro.scenarios import continue_history, follow_points
from mortgagelab.months import parse_month, to_dates
from mortgagelab.severity.insurance import pool_payments
from mortgagelab.simulation.blocks import CASH_FLOWS
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.states import NATION


def scenario_economy(
    scenario: Scenario, pool: pd.DataFrame, history: MacroHistory, model: EconomyModel, months: int
) -> Economy:
    """The economy of the pool's regions, for `months` after each loan's start. Only `history`
    sees anything after the model's as-of month."""
    first = int(pool.month.min())
    # Severity looks ahead to the sale of a house whose loan defaults in the last month.
    last = int(pool.month.max()) + months + JUDICIAL_LIQUIDATION_MONTHS
    if scenario.name == HISTORY:
        # Up to the pool's month, series that end early are carried, as in every other scenario.
        observed = min(last, max(history.last_month, int(pool.month.max())))
        past = history_for(pool, history, observed, min(first, observed))
        return continue_history(model, history, past, last)
    as_of = parse_month(model.as_of)
    known = history.until(as_of)
    return follow_points(
        model, known, history_for(pool, known, as_of, as_of), last, scenario.points_for(history)
    )


def regional_paths(
    scenario: Scenario, pool: pd.DataFrame, history: MacroHistory, model: EconomyModel, months: int
) -> pd.DataFrame:
    """Every state's and each of the pool's metros', by quarter, in the form of a scenario file."""
    first, last = pool.month.min(), pool.month.max()
    regions = {}
    for series, column in (("hpi", "price_region"), ("unemployment", "labour_region")):
        wider = [r for r in history.regions(series) if level_of(r) not in ("metro", "zip3")]
        regions[column] = pd.Series(sorted({*wider, *pool[column].unique()}))
    stand_ins = pd.DataFrame(regions).fillna(NATION)
    stand_ins = pd.concat([stand_ins.assign(month=month) for month in (first, last)])
    with quietly():
        economy = scenario_economy(scenario, stand_ins, history, model, months)
    shown = np.arange(first, last + months + 1, 3)
    dates = pd.Index(to_dates(shown), name="month")

    def by_region(values: FloatArray, names: tuple[str, ...]) -> pd.DataFrame:
        columns = pd.Index(names, name="region")
        return pd.DataFrame(values[:, shown - economy.first_month, 0].T, dates, columns)

    prices = by_region(economy.prices, economy.price_regions)
    jobless = by_region(economy.unemployment, economy.labour_regions)
    columns = {
        "price_change": (prices / prices.iloc[0] - 1).stack(),
        "unemployment": jobless.stack(),
    }
    return pd.DataFrame(columns).reset_index()


def regional_losses(pool: pd.DataFrame, loans: pd.DataFrame) -> pd.DataFrame:
    """By state, or else by price region: `expected_loss` as a share of the region's balance.
    `loans` is the table of `expect_along` for the pool."""
    region = pool.state.astype(object).where(pool.state.notna(), pool.price_region)
    amounts = loans[["balance"]].assign(loans=1, loss=loans.expected_loss * loans.balance)
    table = amounts.groupby(region.rename("region"))[["loans", "balance", "loss"]].sum()
    return table.assign(expected_loss=table.pop("loss") / table.balance).reset_index()


def stress_flows(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int,
    insurance: InsuranceSettings,
) -> pd.DataFrame:
    """Expected cash flows by month, as the Monte Carlo books them, and the index rate. The pool
    policy pays the same share of every month's loss."""
    result = expect_along(pool, economy, models, months, insurance.primary)
    flows = pd.DataFrame(result.cash_flows, columns=list(CASH_FLOWS))
    flows = flows.reindex(range(max(len(flows), months)), fill_value=0.0)  # all may mature sooner
    covered = (
        summarise_scenario(result.loans, insurance.pool)["pool_insurance"] * pool.balance.sum()
    )
    paid = flows.loss * covered / (flows.loss.sum() or 1)
    columns = flows.index + int(pool.month.max()) - economy.first_month
    index = economy.index_rate[:, 0].take(columns, mode="clip")
    return flows.assign(loss=flows.loss - paid, recovery=flows.recovery + paid, index_rate=index)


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
