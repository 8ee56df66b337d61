"""Discounted expected credit losses, and the allowances of CECL and IFRS 9."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.reserves import StagingSettings
from mortgagelab.errors import notice
from mortgagelab.factors.loans import Loans, history_for
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import to_months
from mortgagelab.simulation.expectation import expected_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import months_to_maturity, project

YEAR = 12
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
    end of the month of default, by default at the loan's own rate along the path."""
    discount, sums = np.ones(len(pool)), np.zeros((3, len(pool)))
    for elapsed, month in enumerate(
        expected_months(pool, economy, models, lifetime_months(pool), insurance)
    ):
        rate = month.step.situation.rate if discount_rate is None else discount_rate
        discount = discount / (1 + rate / YEAR)
        loss = month.defaults * month.loss_if_default
        sums = sums + np.array([month.defaults, loss * discount, loss])
        if elapsed == 0:
            at_once = np.asarray(month.loss_if_default)
        if elapsed < YEAR:
            first_year = sums
    pd_12m, loss_12m, undiscounted_12m = first_year
    given_default = np.divide(undiscounted_12m, pd_12m, out=at_once.copy(), where=pd_12m > 0)
    return pd.DataFrame(
        {
            "pd_12m": pd_12m,
            "pd_lifetime": sums[0],
            "lgd": given_default / pool.balance.to_numpy(),
            "loss_12m": loss_12m,
            "loss_lifetime": sums[1],
            "loss_undiscounted": sums[2],
            "loss_at_once": at_once,
        }
    )


def origination_pd(pool: pd.DataFrame, history: MacroHistory, models: LoanModels) -> FloatArray:
    """The coming year's PD, were each loan up to date and the economy still as at its origination.

    Age is today's, so that the seasoning that a lender expected is no rise in risk.
    """
    economy = history_for(pool, history, int(pool.month.max()))
    made = np.minimum(to_months(pool.origination), pool.month)
    state = pool.assign(month=made, delinquency=np.nan)
    remaining = np.asarray(months_to_maturity(pool))
    survival, probability = np.ones(len(pool)), np.zeros(len(pool))
    for elapsed in range(YEAR):
        step = next(project(Loans.locate(state, economy), economy, models, 1))
        survival = survival * (elapsed < remaining)
        probability += survival * step.default
        survival = survival * (1 - step.default - step.prepay)
        state["age"] += 1
        state["balance"] = np.maximum(state.balance - step.principal, 0)
        state["rate"] = step.situation.rate
    return probability


def assign_stages(loans: pd.DataFrame, rule: StagingSettings) -> pd.DataFrame:
    """IFRS 9 stages and their reasons, from delinquency, pd_12m and pd_12m_origination."""
    if unknown := int(loans.delinquency.isna().sum()):
        notice(f"Loans with no payment status are staged by their PD alone: {unknown:,}.")
    now, then = loans.pd_12m, loans.pd_12m_origination
    tests = [
        loans.delinquency >= rule.stage_3_payments,
        loans.delinquency >= rule.stage_2_payments,
        (now >= rule.pd_ratio * then) & (now - then >= rule.pd_increase) & (now > then),
    ]
    return pd.DataFrame(
        {
            "stage": np.select(tests, [3, 2, 2], 1),
            "stage_reason": np.select(tests, ["impaired", "in arrears", "PD rose"], "performing"),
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
    outcomes = [_impaired_default_now(pool, outcome, rule) for outcome in outcomes]
    weighted = sum(w * outcome for w, outcome in zip(weights, outcomes, strict=True))
    loans = pool[["loan_id", "balance", "delinquency"]].reset_index(drop=True)
    loans = loans.assign(pd_12m_origination=pd_at_origination).join(weighted)
    loans = loans.join(assign_stages(loans, rule))
    return loans.drop(columns=["lgd", "loss_at_once"]).assign(
        cecl=loans.loss_lifetime,
        ifrs9=loans.loss_12m.where(loans.stage == 1, loans.loss_lifetime),
        downturn_lgd=np.max([outcome.lgd for outcome in outcomes], axis=0),
    )


def scenario_totals(
    pool: pd.DataFrame, outcome: pd.DataFrame, stages: pd.Series, rule: StagingSettings
) -> dict[str, float]:
    """The pool's amounts had one scenario all the weight, with each loan's stage held."""
    outcome = _impaired_default_now(pool, outcome, rule)
    ifrs9 = outcome.loss_12m.where(stages == 1, outcome.loss_lifetime).sum()
    return {"balance": pool.balance.sum(), **outcome[_AMOUNTS].sum(), "ifrs9": ifrs9}


def reserve_segments(loans: pd.DataFrame, pool: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """The allowances and capital of `loans`, summed by stage, by `groups` and by vintage."""
    groups = groups.reset_index(drop=True).assign(vintage=pool.origination.dt.year.to_numpy())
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


def _impaired_default_now(
    pool: pd.DataFrame, outcome: pd.DataFrame, rule: StagingSettings
) -> pd.DataFrame:
    certain = outcome.assign(
        pd_12m=1.0,
        pd_lifetime=1.0,
        lgd=outcome.loss_at_once / pool.balance.to_numpy(),
        **dict.fromkeys(_AMOUNTS, outcome.loss_at_once),
    )
    impaired = pd.Series(pool.delinquency.to_numpy() >= rule.stage_3_payments)
    return outcome.mask(impaired, certain, axis="index")
