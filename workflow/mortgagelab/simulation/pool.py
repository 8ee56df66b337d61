"""A pool: described loans with the month, age, balance and rate that they start from."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import IntArray
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.errors import InputError, notice
from mortgagelab.months import format_month, to_months
from mortgagelab.tape.tables import period_ends


def outstanding_pool(panel: pd.DataFrame, described: pd.DataFrame, month: int) -> pd.DataFrame:
    """The loans that were reported as still running at the end of a month."""
    rows = panel[period_ends(panel) == month]
    state = pd.DataFrame(
        {
            "loan_id": rows.loan_id,
            "month": month,
            "age": rows.age.astype(np.int64),
            # Vendors mask some balances as zero or blank; the last known one stands.
            "balance": rows.closing_balance.where(rows.closing_balance > 0, rows.balance),
            "rate": rows.rate,
            "delinquency": rows.delinquency.astype(float),
            "by_status": True,
        }
    )
    pool = state.merge(described, on="loan_id")
    pool = pool[(pool.outcome == "active") | (to_months(pool.last_period) > month)]
    unreported = (to_months(described.first_period) <= month) & (
        to_months(described.last_period) > month
    )
    if in_gap := int(
        (unreported & described.first_period.notna() & ~described.loan_id.isin(pool.loan_id)).sum()
    ):
        notice(f"Loans with no report for {format_month(month)} are not in the pool: {in_gap:,}.")
    return _runnable(pool, f"at {format_month(month)}")


def entering_pool(rows: pd.DataFrame, described: pd.DataFrame) -> pd.DataFrame:
    """Loans as they stood at the start of the given panel rows, one row for each."""
    state = pd.DataFrame(
        {
            "loan_id": rows.loan_id,
            "month": to_months(rows.period) - 1,
            "age": (rows.age - rows.months).astype(np.int64),
            "balance": rows.balance,
            "rate": rows.rate,
            "delinquency": np.nan,
            "by_status": False,
        }
    )
    return state.dropna(subset=["balance", "rate"]).merge(described, on="loan_id")


def origination_pool(described: pd.DataFrame) -> pd.DataFrame:
    """Every loan as it stood before its first payment, each in a month of its own."""
    return _runnable(
        _on_schedule(described, to_months(described.first_payment) - 1), "at origination"
    )


def scheduled_pool(described: pd.DataFrame, month: int) -> pd.DataFrame:
    """For a tape of originations alone: the loans made by a month, had all paid as agreed."""
    notice(
        f"The tape has no balances or exits, so every loan made by {format_month(month)} is taken "
        "as outstanding then, at its scheduled balance."
    )
    pool = _on_schedule(described[to_months(described.origination) <= month], month)
    return _runnable(pool[pool.age < pool.term_months], f"at {format_month(month)}")


def _on_schedule(loans: pd.DataFrame, month: IntArray | int) -> pd.DataFrame:
    age = np.maximum(month - to_months(loans.first_payment) + 1, 0)
    waiting = np.minimum(loans.interest_only_months, loans.term_months - 1)
    balance = scheduled_balance(
        loans.original_balance, loans.original_rate, loans.term_months - waiting, age - waiting
    )
    return loans.assign(
        month=month,
        age=age,
        balance=balance,
        rate=loans.original_rate,
        delinquency=np.nan,
        by_status=False,
    )


def _runnable(pool: pd.DataFrame, when: str) -> pd.DataFrame:
    known = (pool.balance > 0) & pool.rate.notna()
    if not known.any():
        raise InputError(
            f"No loan with a balance and a rate is outstanding {when}. Set an earlier as_of."
        )
    if lacking := int((~known).sum()):
        notice(f"Loans with no balance or no rate {when} are not in the pool: {lacking:,}.")
    return pool[known].reset_index(drop=True)
