"""A pool's expected run-off by quarter, as stress tests report it."""

import pandas as pd

from mortgagelab.simulation.expectation import Expectation

STRESS_TEST_QUARTERS = 9  # the horizon of the Federal Reserve's supervisory stress test
_RUN_OFF = 1e-9  # below this share of the pool, what is left is rounding and has no speed


def quarterly(expectation: Expectation) -> pd.DataFrame:
    """One row for each three months after the start, counted from 1 in `quarter`.

    `balance` is what performs at the start of the quarter. `cpr` and `cdr` are the annual rates
    of prepayment and default, weighted by balance. `loss` is booked in the quarter of default.
    It is in money, as are `principal`, `prepayment` and `default`, which add up to the fall in
    the balance. `cumulative_loss_rate` is a share of the starting balance.
    """
    flows, start = expectation.months, expectation.loans.balance.sum()
    leaving = flows.principal + flows.prepayment + flows.default
    balance = (start - leaving.cumsum().shift(fill_value=0)).clip(lower=0)
    quarter = (flows.month + 2) // 3

    def annual(exits: pd.Series, exposed: pd.Series) -> pd.Series:
        monthly = (exits / exposed).where(exposed > _RUN_OFF * start, 0).clip(0, 1)
        staying = (1 - monthly).groupby(quarter)
        return 1 - staying.prod() ** (12 / staying.size())

    amounts = (
        flows[["loss", "principal", "prepayment", "default"]].groupby(quarter).sum(min_count=1)
    )
    table = pd.DataFrame(
        {
            "balance": balance.groupby(quarter).first(),
            "cpr": annual(flows.prepayment, balance - flows.default - flows.principal),
            "cdr": annual(flows.default, balance),
            **amounts,
            "cumulative_loss_rate": amounts.loss.cumsum() / start,
        }
    )
    return table.rename_axis("quarter").reset_index()


def nine_quarter_loss_rate(quarters: pd.DataFrame) -> float:
    """The loss from defaults in the first nine quarters, as a share of the starting balance."""
    return float(quarters.cumulative_loss_rate.iloc[:STRESS_TEST_QUARTERS].iloc[-1])
