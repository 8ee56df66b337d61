"""The constant default rate at which each note starts to lose."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.deal import DealSettings
from mortgagelab.deals.pool_flows import Collateral, PoolFlows, project_pool
from mortgagelab.deals.speeds import monthly_rate
from mortgagelab.deals.valuation import SMALLEST_LOSS, value_notes
from mortgagelab.errors import notice

_COLUMNS = ["break_even_cdr", "break_even_defaults", "break_even_loss"]
_STEPS, _ROUNDS = 50, 3  # each round cuts the interval into this many steps


def implied_collateral(flows: PoolFlows) -> tuple[Collateral, FloatArray]:
    """One loan that behaves like the mean of flows with defaults but no advances, and its SMM."""
    interest, principal, prepaid, default, recovery, loss = (
        part.mean(axis=1) for part in flows.amounts()
    )
    paying = flows.balance - np.cumsum(principal + prepaid + default) + principal + prepaid

    def share(part: FloatArray, whole: FloatArray, when_gone: float) -> FloatArray:
        left = whole > SMALLEST_LOSS * flows.balance
        return np.where(left, np.minimum(part / np.where(left, whole, 1), 1), when_gone)

    lag = np.arange(len(default)) @ (recovery + loss - default) / default.sum()
    pool = Collateral(
        flows.balance,
        rate=12 * share(interest, paying, 0),
        amortisation=share(principal, paying, 1),
        severity=loss.sum() / default.sum(),
        liquidation_months=round(lag),
    )
    return pool, share(prepaid, paying - principal, 1)


def break_even_rates(deal: DealSettings, flows: PoolFlows) -> pd.DataFrame:
    """For each note, the highest constant annual default rate that costs it nothing, and the
    pool's lifetime defaults and loss at that rate, as shares of its balance.

    Yield, amortisation, prepayment, severity and time to liquidation are the means of `flows`.
    A note that survives the default of every loan has no such rate.
    """
    notes = np.arange(len(deal.notes))
    if not flows.default.any():
        notice("No loan defaults on any path, so break-even rates have no severity to go by.")
        return pd.DataFrame(np.nan, notes, _COLUMNS)
    pool, prepayment = implied_collateral(flows)

    def run(annual: FloatArray) -> PoolFlows:
        rates = np.tile(monthly_rate(annual), (len(prepayment), 1))
        index = None if flows.index_rate is None else flows.index_rate.mean(axis=1, keepdims=True)
        return replace(
            project_pool(pool, rates, prepayment, survivors_prepay=True), index_rate=index
        )

    for note, loss in zip(deal.notes, value_notes(deal, run(np.zeros(1))).loss[:, 0], strict=True):
        if loss:
            notice(
                f"Note {note.name} of the deal loses {loss:.2%} even if no loan defaults, because "
                "the pool's interest does not cover the coupons. Check deal.notes."
            )
    # A grid, not bisection: a trigger can spare a note at one rate that a lower rate would hit.
    low, high = np.zeros(len(notes)), np.ones(len(notes))
    for _ in range(_ROUNDS):
        grid = np.linspace(low, high, _STEPS + 1, axis=1)
        losses = value_notes(deal, run(grid.ravel())).loss
        hit = losses.reshape(len(notes), *grid.shape)[notes, notes] > 0
        first = hit.argmax(axis=1)
        low = grid[notes, np.maximum(first - 1, 0)]
        high = np.where(hit.any(axis=1), grid[notes, first], high)
    at_rate = run(low)
    totals = [part.sum(axis=0) / pool.balance for part in (at_rate.default, at_rate.loss)]
    rates = np.where(hit.any(axis=1), [low, *totals], np.nan)
    return pd.DataFrame(rates.T, columns=_COLUMNS)
