"""The change in the allowances between two dates, cause by cause."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.reserves import ReserveSettings
from mortgagelab.errors import quietly
from mortgagelab.factors.loans import FactorBasis
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.risk.outlook import Outlook
from mortgagelab.risk.reserves import ALLOWANCES, origination_pd, weigh_reserves
from mortgagelab.simulation.models import LoanModels

# A pool's columns by what sets them. All others describe the loan and its payment status.
_TIME = ["month", "age", "balance", "rate", "remaining_months", "deferred_balance", "mi_cancelled"]
_ECONOMY = [
    *("price_region", "labour_region", "origin_price", "origin_unemployment"),
    *("value_per_index_point", "lending_standard"),
]
_MODEL = [
    *("market_spread", "rate_step", "premium_at_origination", "judicial", "by_status", "rolls"),
    *("default_multiplier", "prepay_multiplier", "severity_multiplier"),
]
_STATUS_SCALES = ["default_status_scale", "prepay_status_scale"]
_AMOUNTS = ["balance", *ALLOWANCES]


@dataclass(frozen=True)
class Basis:
    """All that turns a pool into allowances."""

    outlook_for: Callable[[pd.DataFrame], Outlook]
    models: LoanModels
    insurance: PrimaryInsurance
    settings: ReserveSettings
    factors: FactorBasis | None = None

    def value(self, pool: pd.DataFrame) -> pd.DataFrame:
        """The table of `weigh_reserves`."""
        with quietly():
            outlook, settings = self.outlook_for(pool), self.settings
            outcomes = outlook.losses(pool, self.models, self.insurance, settings)
            foreseen = origination_pd(pool, outlook.history, self.models)
            return weigh_reserves(pool, outcomes, settings.weights, foreseen, settings.staging)


@dataclass(frozen=True)
class Position:
    """A pool and its reported allowances, which are in the same order, with their basis."""

    pool: pd.DataFrame
    loans: pd.DataFrame
    basis: Basis


def roll_forward(
    opening: Position, closing: Position, defaulted: Collection[str] = ()
) -> pd.DataFrame:
    """From the opening to the closing allowances, in money. Each step keeps those before it, so
    the steps sum to the change. `defaulted` holds the ids of the loans known to have defaulted.
    """
    stays, later = shared_rows(opening.pool, closing.pool)
    left, new = opening.loans.drop(index=stays), closing.loans.drop(index=later)
    failed = opening.pool.loan_id[left.index].isin(defaulted)
    stops = _revalue(opening, closing, stays, later)
    restated, *moved = np.diff([stop[_AMOUNTS].sum() for stop in stops], axis=0)
    restaged = int((stops[0].stage != stops[-1].stage).sum())

    def line(cause: str, step: str, loans: pd.DataFrame, sign: int = 1) -> tuple[object, ...]:
        return cause, step, len(loans), *(sign * loans[_AMOUNTS].sum() + 0.0)

    rows = [
        line("opening", "Opening allowance", opening.loans),
        line("run-off", "Loans that defaulted and left", left[failed], -1),
        line("run-off", "Other loans that left", left[~failed], -1),
        ("run-off", "Ageing and repayments", len(stays), *moved[0]),
        ("economy", "Economy and forecasts", len(stays), *moved[1]),
        ("stage moves", "Arrears and stage moves", restaged, *moved[2]),
        ("model", "Models and settings", len(stays), *(moved[3] + restated)),
        line("new loans", "New loans", new),
        line("closing", "Closing allowance", closing.loans),
    ]
    return pd.DataFrame(rows, columns=["cause", "step", "loans", *_AMOUNTS])


def stage_moves(opening: Position, closing: Position) -> pd.DataFrame:
    """The number of loans from each opening stage, by what became of them."""
    stays, later = shared_rows(opening.pool, closing.pool)
    ends = pd.Series("left", opening.loans.index)
    ends.iloc[stays] = "stage_" + closing.loans.stage.iloc[later].astype(str).to_numpy(object)
    new = "stage_" + closing.loans.stage.drop(index=later).astype(str)
    starts = np.append("stage " + opening.loans.stage.astype(str), ["new"] * len(new))
    counts = pd.crosstab(starts, np.append(ends, new))
    counts = counts.reindex(
        index=["stage 1", "stage 2", "stage 3", "new"],
        columns=["stage_1", "stage_2", "stage_3", "left"],
        fill_value=0,
    )
    return counts.rename_axis(index="from", columns=None).reset_index()


def shared_rows(one: pd.DataFrame, other: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The rows, in each pool, of the loans that both hold."""
    found = pd.Index(other.loan_id).get_indexer(one.loan_id)
    return np.flatnonzero(found >= 0), found[found >= 0]


def _revalue(
    opening: Position, closing: Position, stays: np.ndarray, later: np.ndarray
) -> list[pd.DataFrame]:
    """The loans that stayed: as reported at the opening, as its basis values them now, and then
    after each of the four steps. The first two differ if the program has changed since."""
    first, then = (t.iloc[stays].reset_index(drop=True) for t in (opening.loans, opening.pool))
    last, now = (t.iloc[later].reset_index(drop=True) for t in (closing.loans, closing.pool))
    if then.empty:
        return [first] * 6

    old = opening.basis
    start = old.value(then)

    def in_opening_stages(loans: pd.DataFrame) -> pd.DataFrame:
        return loans.assign(ifrs9=loans.loss_12m.where(start.stage == 1, loans.loss_lifetime))

    dated = ChangingColumns(
        basis=old.factors
    ).added_to  # the old models' market rate, month by month
    weighted = old.settings.model_copy(update={"scenarios": closing.basis.settings.scenarios})
    updated = replace(old, outlook_for=closing.basis.outlook_for, settings=weighted)
    aged = then.assign(**now.filter(_TIME))
    repriced = aged.assign(**now.filter(_ECONOMY))
    reported = then.assign(**now.drop(columns=_MODEL, errors="ignore"))
    # A scale by status belongs to the model, unless the status itself has changed.
    same_status = then.delinquency.fillna(-1) == now.delinquency.fillna(-1)
    for name in reported.filter(_STATUS_SCALES):
        reported[name] = reported[name].mask(same_status, then.get(name, np.nan))
    return [
        first,
        start,
        in_opening_stages(old.value(aged)),
        in_opening_stages(updated.value(dated(repriced))),
        updated.value(dated(reported)),
        last,
    ]
