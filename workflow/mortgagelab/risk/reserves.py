"""Discounted expected credit losses, and the allowances of CECL and IFRS 9."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.reserves import StagingSettings
from mortgagelab.errors import notice
from mortgagelab.factors.loans import Loans, history_for
from mortgagelab.hazards.arrears import DEFAULT_STATUSES, STATES
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import to_months
from mortgagelab.simulation.engine import expect
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import LATER_COLUMNS, balance_on_schedule
from mortgagelab.simulation.starting import months_to_maturity, original_values, rate_ceiling

YEAR = 12
ALLOWANCES = {"cecl": "CECL", "ifrs9": "IFRS 9"}
_AMOUNTS = ["loss_12m", "loss_lifetime", "loss_undiscounted"]
_SEGMENT_AMOUNTS = [
    *("balance", "loss_12m", "loss_undiscounted", "cecl", "ifrs9", "irb_expected_loss"),
    *("risk_weighted_assets", "irb_capital", "economic_capital"),
]


def lifetime_months(pool: pd.DataFrame) -> int:
    """Until the last loan matures, whatever the simulation's horizon."""
    return int(months_to_maturity(pool).max())


def credit_losses(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    insurance: PrimaryInsurance,
    discount_rate: float | None = None,
) -> pd.DataFrame:
    """For each loan along one path: PDs, expected losses in money, and `lgd`, the undiscounted
    share of today's balance that a default in the first year costs. Losses are discounted from the
    sale of the house, by default at the loan's own rate along the path."""
    loans, months = Loans.locate(pool, economy), lifetime_months(pool)
    totals = expect(loans, economy, models, months, insurance, discount_rate=discount_rate).loans
    table = pd.DataFrame(totals)
    given_default = (table.loss_12m_undiscounted / table.pd_12m).fillna(table.loss_at_once)
    table["lgd"] = given_default / pool.balance.to_numpy()
    return table[["pd_12m", "pd_lifetime", "lgd", *_AMOUNTS, "loss_at_once"]]


def origination_pd(pool: pd.DataFrame, history: MacroHistory, models: LoanModels) -> FloatArray:
    """The coming year's PD as it could be foreseen at origination: the loan has kept to its first
    schedule, its house has its first value, and the economy stands still.

    Age is today's, so that the seasoning that a lender expected is no rise in risk.
    """
    economy = replace(history_for(pool, history, int(pool.month.max())), observed_until=0)
    made = np.minimum(to_months(pool.origination), pool.month)
    index = economy.index_rate[made - economy.first_month, 0]
    reset = np.minimum(index + pool.margin, rate_ceiling(pool))
    scheduled = balance_on_schedule(pool, pool.age)
    foreseen = pool.drop(columns=list(LATER_COLUMNS), errors="ignore").assign(
        month=made,
        pace=0,
        delinquency=np.nan,
        # A loan that has outlived its first schedule has only today's balance.
        balance=scheduled.where(scheduled > 0, pool.balance),
        rate=pool.original_rate.mask(pool.age > pool.fixed_months, reset).fillna(pool.rate),
        value_per_index_point=original_values(pool) / pool.origin_price,
    )
    return expect(Loans.locate(foreseen, economy), economy, models, YEAR).loans["pd_12m"]


def assign_stages(loans: pd.DataFrame, rule: StagingSettings) -> pd.DataFrame:
    """IFRS 9 stages and reasons, from delinquency, pd_12m, pd_12m_origination and any status."""
    status = loans.get("status", pd.Series(None, loans.index, object))
    if unknown := int((loans.delinquency.isna() & status.isna()).sum()):
        notice(f"Loans with no payment status are staged by their PD alone: {unknown:,}.")
    now, then = loans.pd_12m, loans.pd_12m_origination
    impaired = status.isin([*DEFAULT_STATUSES, "nonperforming"]) | (now > 1 - 1e-9)
    rules = {
        "impaired": (3, impaired | (loans.delinquency >= rule.stage_3_payments)),
        "in arrears": (2, loans.delinquency >= rule.stage_2_payments),
        "forbearance or bankruptcy": (2, status.notna()),
        "PD rose": (
            2,
            (now >= rule.pd_ratio * then) & (now - then >= rule.pd_increase) & (now > then),
        ),
    }
    stages, tests = zip(*rules.values(), strict=True)
    return pd.DataFrame(
        {
            "stage": np.select(tests, stages, 1),
            "stage_reason": np.select(tests, list(rules), "performing"),
        },
        index=loans.index,
    )


def weigh_reserves(
    pool: pd.DataFrame,
    outcomes: Sequence[pd.DataFrame],
    weights: Sequence[float],
    pd_at_origination: FloatArray,
    rule: StagingSettings,
) -> pd.DataFrame:
    """Each loan's stage and allowances, from one table of `credit_losses` for each scenario."""
    weighted = sum(w * outcome for w, outcome in zip(weights, outcomes, strict=True))
    loans = pool[["loan_id", "balance", "delinquency"]].reset_index(drop=True)
    loans = loans.assign(pd_12m_origination=pd_at_origination).join(weighted)
    states = pool.filter(["payment_state", "status"]).reset_index(drop=True)
    loans = loans.join(assign_stages(loans.join(states), rule))
    return (
        loans.drop(columns=["lgd", "loss_at_once", "loss_reverted"], errors="ignore")
        .assign(
            cecl=_cecl(loans),
            ifrs9=loans.loss_12m.where(loans.stage == 1, loans.loss_lifetime),
            downturn_lgd=np.max([outcome.lgd for outcome in outcomes], axis=0),
        )
        .join(states)
    )


def scenario_totals(
    pool: pd.DataFrame, outcome: pd.DataFrame, stages: pd.Series, rule: StagingSettings
) -> dict[str, float]:
    """The pool's amounts had one scenario all the weight, with each loan's stage held."""
    ifrs9 = outcome.loss_12m.where(stages == 1, outcome.loss_lifetime).sum()
    allowances = {"ifrs9": ifrs9, "cecl": _cecl(outcome).sum()}
    return {"balance": pool.balance.sum(), **outcome[_AMOUNTS].sum(), **allowances}


def _cecl(losses: pd.DataFrame) -> pd.Series:
    return losses.get("loss_reverted", losses.loss_lifetime)


def reserve_segments(loans: pd.DataFrame, pool: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """The allowances and capital of `loans`, summed by stage, by `groups` and by vintage."""
    groups = groups.reset_index(drop=True).assign(vintage=pool.origination.dt.year.to_numpy())
    if "payment_state" in loans:
        groups.insert(0, "payment_state", pd.Categorical(loans.payment_state, STATES))
    groups.insert(0, "stage", loans.stage.astype(str) + ": " + loans.stage_reason)
    return sum_by_segment(loans, groups, _SEGMENT_AMOUNTS)


def sum_by_segment(loans: pd.DataFrame, groups: pd.DataFrame, amounts: list[str]) -> pd.DataFrame:
    """The whole pool, then each column of `groups`, whose segments add up to the pool."""
    tables = {}
    for name, group in groups.assign(all="all")[["all", *groups]].items():
        segments = loans.groupby(group.set_axis(loans.index), observed=True, dropna=False)
        table = segments[amounts].sum()
        table.insert(0, "loans", segments.size().to_numpy())
        table.index = ["unknown" if pd.isna(label) else str(label) for label in table.index]
        tables[name] = table
    return pd.concat(tables, names=["by", "segment"]).reset_index()
